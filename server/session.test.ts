// What transcripts cannot show of a session: time, memory, files that change, and plans.
import { renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { serialize } from "pg-protocol";
import { describe, expect, onTestFinished, test } from "vitest";
import { WireClient } from "../sql-conformance/wire/client.ts";
import { useServer } from "./testing/server.ts";

const server = useServer("--memory", "48MB");

/** About 70 MB. */
const LARGE = "SELECT i, repeat('x', 1000) AS wide FROM generate_series(1, 70000) AS i";

async function started(): Promise<WireClient> {
  const client = await WireClient.open(server.running.port);
  onTestFinished(() => void client.socket.destroy());
  await client.start();
  return client;
}

function putFile(name: string, contents: string): void {
  writeFileSync(join(server.folder, ".new"), contents);
  renameSync(join(server.folder, ".new"), join(server.folder, name));
}

describe("a cursor over more rows than fit in memory", () => {
  test.each(["CURSOR", "CURSOR WITH HOLD"])("is read and rewound as a %s", async (kind) => {
    const client = await server.connect();
    await client.query(`BEGIN; DECLARE c ${kind} FOR ${LARGE}`);
    if (kind.endsWith("HOLD")) await client.query("COMMIT");
    expect((await client.query("MOVE ALL c")).rowCount).toBe(70_000);
    expect((await client.query("FETCH PRIOR c")).rows).toMatchObject([{ i: 70_000 }]);
    await client.query("MOVE BACKWARD ALL c");
    expect((await client.query("FETCH 2 c")).rows).toMatchObject([{ i: 1 }, { i: 2 }]);
  });

  test("is spilled with SCROLL, and gives its memory back", async () => {
    const client = await server.connect();
    await client.query(`BEGIN; DECLARE c SCROLL CURSOR FOR ${LARGE}`);
    expect((await client.query("MOVE ALL c")).rowCount).toBe(70_000);
    for (const i of [45_000, 1, 69_999]) {
      expect((await client.query(`FETCH ABSOLUTE ${i} c`)).rows).toEqual([{ i, wide: "x".repeat(1000) }]);
    }
    await client.query("ROLLBACK");
    expect((await client.query(`CREATE TEMP TABLE t AS ${LARGE} LIMIT 10000`)).rowCount).toBe(10_000);
  });

  test("is not run again if that could give other rows", async () => {
    const client = await server.connect();
    await client.query(`BEGIN; DECLARE c CURSOR FOR SELECT random(), * FROM (${LARGE}) AS large; MOVE 30000 c`);
    await expect(client.query("FETCH FIRST c")).rejects.toMatchObject({ code: "55000" });
  });
});

describe("a file that changes", () => {
  test("does not reach a held cursor", async () => {
    const client = await server.connect();
    putFile("held.csv", "a\n1\n2\n");
    await client.query("DECLARE c CURSOR WITH HOLD FOR TABLE held");
    putFile("held.csv", "a\n30\n");
    expect((await client.query("FETCH ALL c")).rows).toEqual([{ a: 1 }, { a: 2 }]);
  });

  test("fails a repeatable read that has not read its rows yet", async () => {
    const client = await server.connect();
    putFile("versions.csv", "a\n1\n2\n");
    await client.query("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT FROM versions LIMIT 0");
    putFile("versions.csv", "a\n30\n");
    await expect(client.query("TABLE versions")).rejects.toMatchObject({ code: "40001" });
    await client.query("ROLLBACK");
    expect((await client.query("TABLE versions")).rows).toEqual([{ a: 30 }]);
  });
});

describe("COPY", () => {
  test.each(["FROM PROGRAM 'true'", "TO PROGRAM 'true'"])("%s is refused", async (end) => {
    const client = await server.connect();
    await expect(client.query(`CREATE TEMP TABLE t (a int); COPY t ${end}`)).rejects.toMatchObject({ code: "42501" });
  });

  test.each(["text", "csv", "binary"])("carries many blocks of %s out and in again", async (format) => {
    const client = await started();
    const rows =
      "SELECT i, nullif(i % 7, 0) / 4.0 AS n, repeat(E'é\\n\"', i % 40) AS s FROM generate_series(1, 10000) AS i";
    await client.exchange(serialize.query(`CREATE TEMP TABLE t AS ${rows} LIMIT 0`));
    client.send(serialize.query(`COPY (${rows}) TO STDOUT (FORMAT ${format})`));
    const data: Buffer[] = [];
    for (let got = await client.receive(); got && got.name !== "ReadyForQuery"; got = await client.receive()) {
      if (got.name === "CopyData") data.push(got.body);
    }
    expect(data).toHaveLength(format === "binary" ? 10_001 : 10_000);
    const copy = serialize.query(`COPY t FROM STDIN (FORMAT ${format})`);
    const reply = await client.exchange(copy, Buffer.concat(data.map(serialize.copyData)), serialize.copyDone());
    expect(reply).toContain("CommandComplete COPY 10000");
    expect(await client.exchange(serialize.query(`TABLE t EXCEPT ALL ${rows}`))).toContain("CommandComplete SELECT 0");
  });

  test.each([
    ["CopyFail", [serialize.copyFail("no more")], "57014 COPY from stdin failed: no more"],
    ["a timeout while it waits", [], "57014 canceling statement due to statement timeout"],
  ])("stores nothing after %s", async (_, ending, error) => {
    const client = await started();
    await client.exchange(serialize.query("CREATE TEMP TABLE t (a int)"));
    const copy = serialize.query(`SET LOCAL statement_timeout = ${ending.length > 0 ? 0 : 200}; COPY t FROM STDIN`);
    const reply = await client.exchange(copy, serialize.copyData(Buffer.from("1\n")), ...ending);
    expect(reply.at(-2)).toBe(`ErrorResponse ERROR ${error}`);
    expect(await client.exchange(serialize.copyDone(), serialize.query("TABLE t"))).toContain(
      "CommandComplete SELECT 0",
    );
  });

  test("another message in its data ends the connection", async () => {
    const client = await started();
    const reply = await client.exchange(
      ...["CREATE TEMP TABLE t (a int); COPY t FROM STDIN", "SELECT 1"].map(serialize.query),
    );
    expect(reply.slice(-2)).toEqual([expect.stringMatching(/^ErrorResponse FATAL 08P01/), "Closed"]);
  });
});

describe("timeouts", () => {
  test.each([
    ["SET idle_in_transaction_session_timeout = 20; BEGIN", "25P03"],
    ["SET idle_session_timeout = 20", "57P05"],
  ])("%s drops a silent client", async (sql, code) => {
    const client = await started();
    await client.exchange(serialize.query(sql));
    expect(await client.until("Closed")).toEqual([expect.stringContaining(`FATAL ${code}`), "Closed"]);
  });

  test("that of a transaction spares a session outside one, and a statement that runs", async () => {
    const client = await server.connect();
    await client.query("SET idle_in_transaction_session_timeout = 20");
    await sleep(60);
    await expect(client.query("BEGIN; SELECT pg_sleep(0.06); COMMIT")).resolves.toHaveLength(3);
  });

  test("statement_timeout starts again for each statement of a query", async () => {
    const client = await server.connect();
    await client.query("SET statement_timeout = '1s'");
    await expect(client.query("SELECT pg_sleep(0.1);".repeat(11))).resolves.toHaveLength(11);
  });
});

describe("EXPLAIN", () => {
  test("ends its first line with the estimates that postgres_fdw scans for", async () => {
    const client = await server.connect();
    putFile("three.csv", "a,b\n1,x\n2,y\n3,z\n");
    const firstLine = async (sql: string): Promise<string> => (await client.query(sql)).rows[0]["QUERY PLAN"];
    await client.query("PREPARE p AS SELECT a FROM three LIMIT $1");
    expect(await firstLine("EXPLAIN TABLE three")).toMatch(/ {2}\(cost=0\.00\.\.\d+\.\d\d rows=3 width=36\)$/);
    expect(await firstLine("EXPLAIN EXECUTE p (2)")).toMatch(/ rows=2 width=4\)$/);
    expect(await firstLine("EXPLAIN (COSTS OFF) TABLE three")).not.toContain("cost=");
  });

  test("gives JSON", async () => {
    const client = await server.connect();
    const { rows } = await client.query("EXPLAIN (ANALYZE, FORMAT JSON) VALUES ($1::int), (2)", [1]);
    const Plan = { "Plan Rows": 2, "Actual Rows": 2, "Total Cost": expect.any(Number) };
    expect(rows).toMatchObject([{ "QUERY PLAN": [{ Plan, "Execution Time": expect.any(Number) }] }]);
  });
});

test("now() counts microseconds", async () => {
  const client = await server.connect();
  const fractions = new Set<string>();
  for (let i = 0; i < 5; i++)
    fractions.add((await client.query("SELECT to_char(now(), 'US') AS us")).rows[0].us.slice(3));
  expect(fractions.size).toBeGreaterThan(1);
});
