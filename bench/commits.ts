// Single-row commits from many connections, beside Postgres 18. Both flush each commit before they answer.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startServer } from "../sql-conformance/colonnade/server.ts";
import { startCluster } from "../sql-conformance/postgres/cluster.ts";
import { freePort } from "../sql-conformance/postgres/port.ts";
import { DrainingClient } from "./draining-client.ts";
import { THREADS } from "./engines.ts";
import { median, printComparison, printComparisonHeading } from "./table.ts";

const CONNECTIONS = 16;
const ROUNDS = 3;
const ROUND_MS = Number(process.env.BENCH_ROUND_MS ?? 2000);

interface Case {
  readonly name: string;
  readonly key: string;
  commit(client: DrainingClient, id: number): Promise<unknown>;
}

const PREPARED = "INSERT INTO events VALUES ($1, now(), $2, $3)";

function prepared(client: DrainingClient, id: number): Promise<unknown> {
  return client.execute("insert", [String(id), `sensor ${id % 100}`, String(id / 8)]);
}

const CASES: readonly Case[] = [
  { name: "prepared", key: "", commit: prepared },
  { name: "prepared, primary key", key: "PRIMARY KEY", commit: prepared },
  {
    name: "values in the text",
    key: "",
    commit: (client, id) => client.run(`INSERT INTO events VALUES (${id}, now(), 'sensor ${id % 100}', ${id / 8})`),
  },
];

class Load {
  private readonly clients: readonly DrainingClient[];
  private readonly commit: Case["commit"];
  private committed = 0;

  private constructor(clients: readonly DrainingClient[], commit: Case["commit"]) {
    this.clients = clients;
    this.commit = commit;
  }

  static async open(port: number, { key, commit }: Case): Promise<Load> {
    const clients = await Promise.all(Array.from({ length: CONNECTIONS }, () => DrainingClient.open(port)));
    await clients[0].run(`CREATE TABLE events (id int8 ${key}, at timestamptz, sensor text, value float8)`);
    for (const client of clients) await client.prepare("insert", PREPARED);
    return new Load(clients, commit);
  }

  /** In thousands of commits a second. */
  async round(): Promise<number> {
    const [start, before] = [performance.now(), this.committed];
    const run = async (client: DrainingClient): Promise<void> => {
      while (performance.now() < start + ROUND_MS) await this.commit(client, this.committed++);
    };
    await Promise.all(this.clients.map(run));
    return (this.committed - before) / (performance.now() - start);
  }

  /** Returns whether the table has every row. */
  async close(): Promise<boolean> {
    const { rows } = await this.clients[0].run("SELECT DISTINCT id FROM events");
    await this.clients[0].run("DROP TABLE events");
    for (const client of this.clients) client.close();
    return rows === this.committed;
  }
}

/** The servers take turns, and the first round of each only warms it up. */
async function measure(ports: readonly number[], each: Case): Promise<string[]> {
  const loads = await Promise.all(ports.map((port) => Load.open(port, each)));
  const rates = loads.map((): number[] => []);
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [index, load] of loads.entries()) rates[index].push(await load.round());
  }
  printComparison(
    each.name,
    rates.map((all) => median(all.slice(1))),
  );
  const whole = await Promise.all(loads.map((load) => load.close()));
  return whole.includes(false) ? [`commits, ${each.name}: rows are missing`] : [];
}

export async function measureCommits(): Promise<string[]> {
  const folder = mkdtempSync(join(tmpdir(), "colonnade-bench-"));
  const postgres = startCluster(await freePort(), undefined, { durable: true });
  const server = await startServer(["serve", folder, "--threads", String(THREADS)]);
  try {
    printComparisonHeading(`Single-row commits from ${CONNECTIONS} connections, in thousands a second`, "Postgres");
    const faults: string[] = [];
    for (const each of CASES) faults.push(...(await measure([server.port, postgres.port], each)));
    return faults;
  } finally {
    await server.stop();
    postgres.stop();
    rmSync(folder, { recursive: true });
  }
}
