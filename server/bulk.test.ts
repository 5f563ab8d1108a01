// Loads that are large enough for the worker threads to write. The little memory makes COPY cut many chunks.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { serialize } from "pg-protocol";
import { describe, expect, test } from "vitest";
import { useServer } from "./testing/server.ts";

const server = useServer("--memory", "32MB");

const ROWS = 70_000;
const COLUMNS = "n int NOT NULL CHECK (n <> -1), note text";
const NOTE = "a note that is long enough to fill several chunks";

/** Every thousandth row takes two lines. */
function csv(change: (n: number) => string | undefined = () => undefined): Buffer {
  const line = (n: number): string => change(n) ?? (n % 1000 === 0 ? `${n},"two\nlines"` : `${n},${NOTE}`);
  return Buffer.from(Array.from({ length: ROWS }, (_, index) => `${line(index + 1)}\n`).join(""));
}

async function rows(sql: string): Promise<unknown[][]> {
  return (await (await server.connect()).query({ text: sql, rowMode: "array" })).rows;
}

async function copy(sql: string, data: Buffer): Promise<string> {
  const client = await server.open();
  await client.start();
  const pieces = Array.from({ length: Math.ceil(data.length / 50_001) }, (_, at) =>
    serialize.copyData(data.subarray(at * 50_001, (at + 1) * 50_001)),
  );
  return (await client.exchange(serialize.query(sql), ...pieces, serialize.copyDone())).join("\n");
}

async function exported(sql: string): Promise<Buffer> {
  const client = await server.open();
  await client.start();
  client.send(serialize.query(sql));
  const data: Buffer[] = [];
  for (let got = await client.receive(); got && got.name !== "ReadyForQuery"; got = await client.receive()) {
    if (got.name === "CopyData") data.push(got.body);
  }
  return Buffer.concat(data);
}

function nativeFiles(): string[] {
  const names = readdirSync(join(server.folder, ".colonnade"), { recursive: true, encoding: "utf8" });
  return names.filter((name) => name.endsWith(".native"));
}

describe("a large COPY", { timeout: 60_000 }, () => {
  test("writes files, keeps the order, and fills in the other columns", async () => {
    await rows(`CREATE TABLE filled (${COLUMNS}, id serial, one int DEFAULT 1, twice int GENERATED ALWAYS AS (2 * n))`);
    const data = Buffer.concat([Buffer.from("n,note\n"), csv()]);
    expect(await copy("COPY filled (n, note) FROM STDIN (FORMAT csv, HEADER MATCH)", data)).toContain(`COPY ${ROWS}`);
    expect(nativeFiles()).not.toEqual([]);
    expect(await rows("SELECT count(*)::int FROM filled WHERE id = n AND one = 1 AND twice = 2 * n")).toEqual([[ROWS]]);
    expect((await exported("COPY filled (n, note) TO STDOUT (FORMAT csv)")).equals(csv())).toBe(true);
  });

  test.each(["text", "binary"])("reads the %s format", async (format) => {
    await rows(`CREATE TABLE as_${format} (${COLUMNS})`);
    const data = await exported(
      `COPY (SELECT n, '${NOTE}' FROM generate_series(1, ${ROWS}) n) TO STDOUT (FORMAT ${format})`,
    );
    const ending = Buffer.from(format === "text" ? "\\.\nnot read\n" : "");
    await copy(`COPY as_${format} FROM STDIN (FORMAT ${format})`, Buffer.concat([data, ending]));
    expect((await exported(`COPY as_${format} TO STDOUT (FORMAT ${format})`)).equals(data)).toBe(true);
  });

  test.each([
    ["x,y", "22P02", 'line 50051, column n: "x"'],
    ["1,2,3", "22P04", 'line 50051: "1,2,3"'],
    ["0,\r", "22P04", "line 50051"],
    [",y", "23502", 'line 50051: ",y"'],
    ["-1,y", "23514", 'line 50051: "-1,y"'],
    ["7,y", "23505", "line 50051"],
  ])("fails at the first bad row, %j, and stores nothing", async (line, code, place) => {
    await rows(`CREATE TABLE IF NOT EXISTS keyed (${COLUMNS}, PRIMARY KEY (n))`);
    const reply = await copy(
      "COPY keyed FROM STDIN (FORMAT csv)",
      csv((n) => ({ 50001: line, 69000: "later,fault" })[n]),
    );
    expect(reply).toContain(`ERROR ${code}`);
    expect(reply).toContain(`COPY keyed, ${place}`);
    expect(await rows("TABLE keyed")).toEqual([]);
  });

  test("counts the rows that it skips over all its chunks", async () => {
    await rows(`CREATE TABLE lenient (${COLUMNS})`);
    const data = csv((n) => (n % 60_000 === 5 ? "x,y" : undefined));
    const reply = await copy("COPY lenient FROM STDIN (FORMAT csv, ON_ERROR ignore)", data);
    expect(reply).toContain("2 rows were skipped");
    expect(reply).toContain(`COPY ${ROWS - 2}`);
  });
});

describe("a large INSERT", { timeout: 60_000 }, () => {
  test("writes files from both threads, in the order of its source", async () => {
    await rows("CREATE TABLE source AS SELECT n FROM generate_series(1, 400000) n");
    const before = nativeFiles();
    await rows("CREATE TABLE doubled AS SELECT 2 * n AS n FROM source");
    expect(nativeFiles().filter((name) => !before.includes(name)).length).toBeGreaterThanOrEqual(4);
    const numbered = "SELECT n, row_number() OVER () AS place FROM doubled";
    expect(await rows(`SELECT count(*)::int FROM (${numbered}) t WHERE n = 2 * place`)).toEqual([[400_000]]);
  });

  test.each([
    ["nullif(n, 99999)", "23502"],
    ["CASE n WHEN 99999 THEN -1 ELSE n END", "23514"],
    ["least(n, 99999)", "23505"],
  ])("of %s fails with %s, and stores nothing", async (value, code) => {
    await rows(`CREATE TABLE IF NOT EXISTS checked (${COLUMNS}, UNIQUE (n))`);
    await expect(rows(`INSERT INTO checked SELECT ${value} FROM generate_series(1, 100000) n`)).rejects.toMatchObject({
      code,
    });
    expect(await rows("TABLE checked")).toEqual([]);
  });
});
