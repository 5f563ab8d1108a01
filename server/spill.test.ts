// Spilling as an operator of the server sees it: the budget, the folder on disk, and the queue.
import { mkdtempSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { type Server, startServer } from "../sql-conformance/colonnade/server.ts";
import { useServer } from "./testing/server.ts";

const WAIT = { timeout: 30_000 };
const scratch = mkdtempSync(join(tmpdir(), "colonnade-test-"));
const spills = join(scratch, "spills");
const server = useServer("--memory", "24MB", "--spill-dir", spills);
afterAll(() => rmSync(scratch, { recursive: true }));

/** 120 bytes a row. */
function rows(count: number): string {
  return `(SELECT i, (i * 7919::int8 % ${count})::int AS k, i || '${"x".repeat(100)}' AS wide FROM generate_series(1, ${count}) i)`;
}

const SORT = `SELECT k, wide FROM ${rows(200_000)} t ORDER BY k`;

function filesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, withFileTypes: true }).flatMap((entry) =>
    entry.isFile() ? [entry.name] : [],
  );
}

async function ownServer(...flags: string[]): Promise<{ running: Server; client: pg.Client }> {
  const running = await startServer(["serve", server.folder, "--threads", "1", "--memory", "24MB", ...flags]);
  onTestFinished(() => void running.stop());
  const client = new pg.Client({ host: running.host, port: running.port, user: "test" }).on("error", () => {});
  await client.connect();
  return { running, client };
}

test("a sort and a join of twice the budget finish, and leave no file", async () => {
  const client = await server.connect();
  const count = 420_000;
  const sorted = await client.query(`SELECT k, wide FROM ${rows(count)} t ORDER BY k OFFSET ${count - 1}`);
  expect(sorted.rows).toMatchObject([{ k: count - 1 }]);
  const joined = await client.query(
    `SELECT count(*)::int FROM ${rows(count)} a JOIN ${rows(count)} b ON a.k = b.i - 1 WHERE a.wide <> b.wide OR a.i = b.i`,
  );
  expect(joined.rows).toEqual([{ count }]);
  expect(filesIn(spills)).toEqual([]);
});

test("queries that do not fit together all finish, beside a suspended one", async () => {
  const idle = await server.connect();
  await idle.query(`BEGIN; DECLARE c NO SCROLL CURSOR FOR ${SORT}; FETCH 1 c`);
  expect(filesIn(spills)).not.toEqual([]);
  const clients = await Promise.all(Array.from({ length: 4 }, () => server.connect()));
  const answers = await Promise.all(clients.map((client) => client.query(`${SORT} OFFSET 199999`)));
  expect(answers.map((answer) => answer.rows[0].k)).toEqual(clients.map(() => 199_999));
  await idle.query("ROLLBACK");
  await vi.waitFor(() => expect(filesIn(spills)).toEqual([]), WAIT);
});

test("a query can time out in the queue, and a trivial one never joins it", async () => {
  const [waiting, ...running] = await Promise.all(Array.from({ length: 3 }, () => server.connect()));
  const heavy = `SELECT count(*) FROM (${"SELECT DISTINCT x % 9 + 1 x FROM (".repeat(16)}`;
  const sleeper = `${heavy}SELECT generate_series(1, 9) x, pg_sleep(600)${") t".repeat(17)}`;
  const pids = await Promise.all(
    running.map(async (client) => (await client.query("SELECT pg_backend_pid() p")).rows[0].p),
  );
  const cancelled = running.map((client) => expect(client.query(sleeper)).rejects.toMatchObject({ code: "57014" }));
  const asleep = "SELECT FROM pg_stat_activity WHERE state = 'active' AND pid = ANY ($1)";
  await vi.waitFor(async () => expect((await waiting.query(asleep, [pids])).rowCount).toBe(2), WAIT);
  expect((await waiting.query("SELECT x FROM generate_series(1, 3) x ORDER BY x DESC")).rows[0]).toEqual({ x: 3 });
  await waiting.query("SET statement_timeout = 500");
  const quick = sleeper.replace("600", "0");
  await expect(waiting.query(quick)).rejects.toMatchObject({ code: "57014" });
  await waiting.query("RESET statement_timeout");
  await waiting.query("SELECT pg_cancel_backend(pid) FROM unnest($1::int[]) pid", [pids]);
  await Promise.all(cancelled);
  expect((await waiting.query(quick)).rows).toEqual([{ count: "9" }]);
});

test("the state of array_agg counts against the budget", async () => {
  const client = await server.connect();
  await expect(client.query(`SELECT cardinality(array_agg(wide)) FROM ${rows(200_000)} t`)).rejects.toMatchObject({
    code: "53200",
  });
  const grouped = `SELECT sum(n)::int FROM (SELECT cardinality(array_agg(wide)) n FROM ${rows(200_000)} t GROUP BY k % 100) s`;
  expect((await client.query(grouped)).rows).toEqual([{ sum: 200_000 }]);
});

test("beyond --spill-limit a query fails with 53100, and gives its room back", async () => {
  const { client } = await ownServer("--spill-limit", "16MB", "--spill-dir", join(scratch, "limited"));
  await expect(client.query(SORT)).rejects.toMatchObject({ code: "53100" });
  const plan = await client.query(`EXPLAIN ANALYZE SELECT * FROM ${rows(100_000)} t ORDER BY k`);
  expect(JSON.stringify(plan.rows)).toMatch(/Spilled: \d{8} bytes in \d+ files/);
});

test("a --spill-dir that cannot be written fails only the queries that spill", async () => {
  writeFileSync(join(scratch, "file"), "");
  const { client } = await ownServer("--spill-dir", join(scratch, "file"));
  await expect(client.query(SORT)).rejects.toThrow("could not write to spill file");
  expect((await client.query(`${SORT} LIMIT 1`)).rowCount).toBe(1);
});

test("the folder is private, and goes at exit or at the start after a kill", async () => {
  const parent = join(scratch, "killed");
  const suspended = async (): Promise<Server> => {
    const { running, client } = await ownServer("--spill-dir", parent);
    await client.query(`BEGIN; DECLARE c CURSOR FOR ${SORT}; FETCH 1 c`);
    return running;
  };
  const killed = await suspended();
  const [folder] = readdirSync(parent);
  expect(statSync(join(parent, folder)).mode & 0o077).toBe(0);
  const beside = await suspended();
  expect(readdirSync(parent)).toHaveLength(2);
  await beside.stop();
  expect(readdirSync(parent)).toEqual([folder]);
  process.kill(killed.pid, "SIGKILL");
  await killed.stop();
  await ownServer("--spill-dir", parent);
  expect(readdirSync(parent)).toEqual([]);
});
