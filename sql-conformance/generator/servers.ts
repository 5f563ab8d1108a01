// The three servers that hold the same tables: Postgres, and Colonnade on one thread and on several.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Client } from "pg";
import { startServer } from "../colonnade/server.ts";
import { startCluster } from "../postgres/cluster.ts";
import { connect } from "./compare.ts";
import { Random } from "./random.ts";
import { loadTable, type Table, writeParquet } from "./tables.ts";

/** A connection to each server. */
export interface Clients {
  readonly postgres: Client;
  readonly subjects: readonly { readonly threads: number; readonly client: Client }[];
}

const THREADS = [1, 3];
const POSTGRES_SETTINGS = `SET statement_timeout = '2s'; SET work_mem = '64MB';
  SET max_parallel_workers_per_gather = 0; SET random_page_cost = 1`;

export class Servers {
  private readonly cleanups: (() => unknown)[] = [];
  private readonly subjectPorts: number[] = [];
  private readonly postgresPort: number;

  constructor(postgresPort: number) {
    this.postgresPort = postgresPort;
  }

  async start(tables: readonly Table[], seed: number): Promise<void> {
    const folder = mkdtempSync(join(tmpdir(), "colonnade-generated-"));
    this.cleanups.push(() => rmSync(folder, { recursive: true }), startCluster(this.postgresPort).stop);
    const postgres = await this.open(this.postgresPort);
    for (const table of tables) {
      writeParquet(table, folder, new Random(seed, table.rows));
      await loadTable(table, postgres);
    }
    for (const threads of THREADS) {
      const server = await startServer(["serve", folder, "--threads", String(threads)]);
      this.cleanups.push(server.stop);
      this.subjectPorts.push(server.port);
    }
  }

  async connect(): Promise<Clients> {
    const postgres = await this.open(this.postgresPort);
    await postgres.query(POSTGRES_SETTINGS);
    const subjects = THREADS.map(async (threads, at) => ({ threads, client: await this.open(this.subjectPorts[at]) }));
    return { postgres, subjects: await Promise.all(subjects) };
  }

  async stop(): Promise<void> {
    while (this.cleanups.length > 0) await this.cleanups.pop()?.();
  }

  private async open(port: number): Promise<Client> {
    const client = await connect(port);
    this.cleanups.push(() => client.end());
    // A lost connection also fails the query that is waiting on it, which ends the run.
    return client.on("error", () => {});
  }
}
