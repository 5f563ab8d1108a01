import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { afterAll, beforeAll, expect, test } from "vitest";
import { type Server, startServer } from "../colonnade/server.ts";

const folder = mkdtempSync(join(tmpdir(), "colonnade-writers-"));
const ROUNDS = 5;
let server: Server;
let clients: pg.Client[];

beforeAll(async () => {
  server = await startServer(["serve", folder, "--threads", "1"]);
  clients = Array.from({ length: 6 }, () => new pg.Client({ host: server.host, port: server.port, user: "ann" }));
  await Promise.all(clients.map((client) => client.connect()));
});

afterAll(async () => {
  await Promise.all(clients.map((client) => client.end()));
  await server.stop();
  rmSync(folder, { recursive: true });
});

/** The first value that each run returns, in order. */
async function fromAll(sql: string, values?: (round: number) => unknown[]): Promise<number[]> {
  const found: number[] = [];
  const runs = clients.map(async (client) => {
    for (let round = 0; round < ROUNDS; round++) {
      found.push(...(await client.query({ text: sql, values: values?.(round), rowMode: "array" })).rows.flat());
    }
  });
  await Promise.all(runs);
  return found.sort((a, b) => a - b);
}

function upTo(last: number): number[] {
  return Array.from({ length: last }, (_, at) => at + 1);
}

test("lone updates of one row all take effect, each once", async () => {
  await clients[0].query("CREATE TABLE counter AS SELECT 0 AS n");
  expect(await fromAll("UPDATE counter SET n = n + 1 RETURNING n")).toEqual(upTo(clients.length * ROUNDS));
});

test("lone upserts of the same new keys insert once and then update", async () => {
  await clients[0].query("CREATE TABLE hits (k int PRIMARY KEY, n int)");
  const upsert = "INSERT INTO hits VALUES ($1, 1) ON CONFLICT (k) DO UPDATE SET n = hits.n + 1 RETURNING n";
  const expected = upTo(clients.length).flatMap((n) => upTo(ROUNDS).map(() => n));
  expect(await fromAll(upsert, (round) => [round])).toEqual(expected);
});

test("a unique index on an expression holds between writers", async () => {
  await clients[0].query("CREATE TABLE signs (n int); CREATE UNIQUE INDEX ON signs (abs(n))");
  const insert = "INSERT INTO signs VALUES ($1) ON CONFLICT DO NOTHING RETURNING abs(n)";
  expect(await fromAll(insert, (round) => [round + 1])).toEqual(upTo(ROUNDS));
});

test("a serial column gives each writer's rows numbers of their own", async () => {
  await clients[0].query("CREATE TABLE tickets (id serial PRIMARY KEY)");
  expect(await fromAll("INSERT INTO tickets DEFAULT VALUES RETURNING id")).toEqual(upTo(clients.length * ROUNDS));
});

test.each([
  ["an update of the same row", "UPDATE pair SET n = 2", "UPDATE pair SET n = 3", "40001"],
  ["an insert of the same key", "INSERT INTO pair VALUES (2)", "INSERT INTO pair VALUES (2)", "23505"],
  ["a new constraint", "INSERT INTO pair VALUES (-1)", "ALTER TABLE pair ADD CHECK (n > 0)", "40001"],
  ["another change of the columns", "ALTER TABLE pair ADD a int", "ALTER TABLE pair RENAME n TO m", "40001"],
])("a transaction block loses to %s", async (_, loser, winner, code) => {
  const [first, second] = clients;
  await first.query("DROP TABLE IF EXISTS pair; CREATE TABLE pair (n int UNIQUE); INSERT INTO pair VALUES (1)");
  await first.query(`BEGIN; ${loser}`);
  await second.query(winner);
  await expect(first.query("COMMIT")).rejects.toMatchObject({ code });
});

test("an advisory lock keeps transactions apart", async () => {
  await clients[0].query("CREATE TABLE guarded AS SELECT 0 AS n");
  const raise = "BEGIN; SELECT pg_advisory_xact_lock(1, 2); UPDATE guarded SET n = n + 1; COMMIT";
  await Promise.all(clients.map((client) => client.query(raise)));
  expect((await clients[0].query("TABLE guarded")).rows).toEqual([{ n: clients.length }]);
});

test("a session's advisory lock outlasts its transaction, and a wait for it can time out", async () => {
  const [holder, other] = clients;
  await holder.query("SELECT pg_advisory_lock(7)");
  await expect(
    other.query("SET LOCAL statement_timeout = 50; SELECT pg_advisory_lock_shared(7)"),
  ).rejects.toMatchObject({ code: "57014" });
  expect((await holder.query("SELECT pg_advisory_unlock(7) AS held")).rows).toEqual([{ held: true }]);
  expect((await other.query("SELECT pg_try_advisory_lock(7) AS got")).rows).toEqual([{ got: true }]);
});

test("a statement that is run again reads a file as it is then", async () => {
  await clients[0].query("CREATE TABLE loaded (n bigint)");
  for (const lines of ["1", "20\n30", "400"]) {
    writeFileSync(join(folder, "feed.csv"), `n\n${lines}\n`);
    await clients[0].query("INSERT INTO loaded SELECT * FROM feed");
  }
  expect((await clients[0].query("SELECT sum(n) FROM loaded")).rows).toEqual([{ sum: "451" }]);
});
