import { rmSync } from "node:fs";
import { join } from "node:path";
import type pg from "pg";
import { beforeAll, describe, expect, test } from "vitest";
import { warehouseFiles, writeFiles } from "../engine/formats/iceberg/testing/warehouse.ts";
import { decodeUtf8 } from "../engine/types/bytes.ts";
import { useServer } from "./testing/server.ts";
import { textRows } from "./testing/text-rows.ts";

const server = useServer();
const FILES = warehouseFiles();

beforeAll(() => writeFiles(server.folder, FILES));

async function rows(sql: string, client?: pg.Client): Promise<string[]> {
  return textRows(client ?? (await server.connect()), sql);
}

/** A copy of a table's files under another name, each of which `edit` may replace. */
function copy(from: string, to: string, edit: (path: string, bytes: Uint8Array) => Uint8Array | string): void {
  const own = Object.entries(FILES).filter(([path]) => path.startsWith(`${from}/`));
  writeFiles(
    join(server.folder, to),
    Object.fromEntries(own.map(([path, bytes]) => [path.slice(from.length), edit(path, bytes)])),
  );
}

function inMetadata(from: string | RegExp, to: string): (path: string, bytes: Uint8Array) => Uint8Array | string {
  return (path, bytes) => (path.endsWith(".json") ? decodeUtf8(bytes).replace(from, to) : bytes);
}

describe("columns", () => {
  test("of every type", async () => {
    expect(await rows("TABLE types")).toEqual([
      "t|-7|1152921504606846977|1.5|NaN|-12.30|1969-12-31|10:30:00|2024-01-02 03:04:05.000006|2024-01-02 00:00:00+00|" +
        'more than sixteen characters: é|80000000-0000-0000-0000-000000000001|\\x00ff|\\x6162|{1,NULL}|{"k": 1}|{"x": 1}',
      Array(17).fill("NULL").join("|"),
    ]);
    expect(await rows("SELECT count(*) FROM empty")).toEqual(["0"]);
  });

  test("are not pruned by their own values", async () => {
    const client = await server.connect();
    const { fields } = await client.query("TABLE types");
    const values = (await rows("TABLE types", client))[0].split("|");
    const conditions = fields.map(({ name }, at) => `"${name}" = '${values[at]}'`);
    expect(await rows(`SELECT small FROM types WHERE ${conditions.join(" AND ")}`, client)).toEqual(["-7"]);
  });

  test("go by id through renames, drops and promotions", async () => {
    expect(await rows("SELECT id, swapped, a, gone, ratio, point, path[1] FROM evolved ORDER BY id")).toEqual([
      '1|a1|b1|NULL|0.5|{"y": null, "east": 1}|{"x": 3, "north": 4}',
      '1099511627776|s2|a2|new|0.1|{"y": "six", "east": 5}|NULL',
    ]);
    expect(await rows("SELECT id FROM evolved WHERE gone IS NULL AND id < 2 AND ratio = 0.5")).toEqual(["1"]);
  });

  test("of a file without ids go by the name mapping", async () => {
    expect(await rows('SELECT number, "inner" FROM imported')).toEqual(['1|{"y": 1}', "2|NULL"]);
  });

  test("have their default in older files", async () => {
    const sql = "SELECT DISTINCT id >= 120, level, since, exact FROM java_v3 ORDER BY 1";
    expect(await rows(sql)).toEqual(["f|5|2020-02-29|NULL", "t|NULL|NULL|NULL"]);
  });
});

describe.each(["java_v1", "java_v2", "java_v3"])("%s", (table) => {
  const expected = Object.entries<number[]>(JSON.parse(decodeUtf8(FILES[`${table}/_expected.json`])));

  test("has the rows that Iceberg's own reader finds, in each snapshot", async () => {
    const client = await server.connect();
    const sources = expected.map(([id, ids]) => [`iceberg_scan('${table}', snapshot_id => ${id})`, ids] as const);
    for (const [source, ids] of [...sources, [table, expected[expected.length - 1][1]] as const]) {
      expect(await rows(`SELECT id FROM ${source} ORDER BY id`, client)).toEqual(ids.map(String));
      expect(await rows(`SELECT count(*) FROM ${source}`, client)).toEqual([String(ids.length)]);
      expect(await rows(`SELECT id FROM ${source} LIMIT 35`, client)).toHaveLength(35);
      const late = ids.filter((id) => id > 25 && id < 70).map(String);
      expect(await rows(`SELECT id FROM ${source} WHERE id > 25 AND id < 70 ORDER BY id`, client)).toEqual(late);
    }
  });
});

describe("pruning", () => {
  test.each([
    ["year", "at >= '1971-01-01'", 2],
    ["month", "at = '1970-07-19 23:30'", 3],
    ["day", "at <= '1969-12-31 23:30'", 3],
    ["hour", "at > '1970-07-19 23:59:59.999999'", 2],
    ["bucket", "id = -3", 2],
    ["bucket_amount", "amount IN (14.2, NULL)", 2],
    ["truncate", "id BETWEEN -1 AND 0", 2],
    ["prefix", "word LIKE 'apr%'", 2],
    ["prefix", "word IS NULL", 2],
    ["identity", "word = 'b/é' OR word IS NULL", 2],
  ])("by %s for %s", async (transform, condition, skipped) => {
    const client = await server.connect();
    const sql = `SELECT id FROM by_${transform} WHERE ${condition} ORDER BY id`;
    const unpruned = `SELECT id FROM (SELECT id, ${condition} AS wanted FROM by_${transform} OFFSET 0 LIMIT 99) t WHERE wanted ORDER BY id`;
    const found = await rows(sql, client);
    expect(found).toEqual(await rows(unpruned, client));
    expect(found).not.toEqual([]);
    expect((await rows(`EXPLAIN ANALYZE ${sql}`, client)).join("\n")).toMatch(
      new RegExp(`Skipped: ${skipped} of \\d files`),
    );
  });

  test("by bounds spares the files", async () => {
    copy("evolved", "holed", (path, bytes) => (path.endsWith(".parquet") ? "gone" : bytes));
    expect(await rows("SELECT count(*) FROM holed WHERE id = 77")).toEqual(["0"]);
  });
});

describe("snapshots", () => {
  test("are listed, and read with the columns of their time", async () => {
    const client = await server.connect();
    const listed = "SELECT sequence_number, operation, is_current, refs FROM iceberg_snapshots('evolved')";
    expect(await rows(listed, client)).toEqual(["1|append|f|{first}", "2|append|f|{}", "3|overwrite|t|{main}"]);
    const [time] = await rows("SELECT min(committed_at) FROM iceberg_snapshots('public.evolved')", client);
    for (const choice of ["ref => 'first'", `as_of => '${time}'`]) {
      expect(await rows(`SELECT id, a, b, gone FROM iceberg_scan('evolved', ${choice})`, client)).toEqual([
        "1|a1|b1|old",
      ]);
    }
  });

  test.each([
    ["iceberg_scan('evolved', snapshot_id => 1)", "42704"],
    ["iceberg_scan('evolved', as_of => '1999-01-01')", "42704"],
    ["iceberg_scan('evolved', ref => 'first', snapshot_id => 1)", "22023"],
    ["iceberg_scan('evolved', version => 1)", "42883"],
    ["iceberg_scan('../evolved')", "42P01"],
    ["iceberg_snapshots('pg_catalog.pg_class')", "42809"],
  ])("%s is refused", async (source, code) => {
    await expect(rows(`SELECT * FROM ${source}`)).rejects.toMatchObject({ code });
  });

  test("need the right to read the table", async () => {
    const client = await server.connect();
    await client.query("CREATE ROLE guest; SET ROLE guest");
    await expect(rows("SELECT * FROM iceberg_scan('evolved', ref => 'first')", client)).rejects.toMatchObject({
      code: "42501",
    });
  });

  test("a commit is seen by the next statement, and a hint settles which file is current", async () => {
    copy("evolved", "growing", (_, bytes) => bytes);
    const versions = Object.keys(FILES)
      .filter((path) => /^evolved\/.*json$/.test(path))
      .map((path) => path.slice("evolved/metadata/".length));
    const client = await server.connect();
    writeFiles(server.folder, { "growing/metadata/version-hint.text": versions[1] });
    expect(await rows("SELECT count(*) FROM growing", client)).toEqual(["1"]);
    rmSync(join(server.folder, "growing/metadata/version-hint.text"));
    expect(await rows("SELECT count(*) FROM growing", client)).toEqual(["2"]);
  });
});

test("a table deep in a schema answers to its path", async () => {
  copy("evolved", "lake/sales.db/events", (_, bytes) => bytes);
  const sql = `SELECT count(*) FROM lake."sales.db.events", iceberg_scan('lake/sales.db/events/')`;
  expect(await rows(sql)).toEqual(["4"]);
});

describe("faults", () => {
  const cut = (ending: RegExp) => (path: string, bytes: Uint8Array) =>
    ending.test(path) ? bytes.subarray(0, -20) : bytes;
  const flipped = (path: string, bytes: Uint8Array): Uint8Array =>
    path.endsWith(".puffin") ? bytes.with(30, ~bytes[30]) : bytes;

  test.each([
    ["metadata", cut(/metadata\.json$/), "XX001", /metadata\.json.*invalid JSON/],
    ["list", cut(/snap-.*avro$/), "XX001", /snap-.*ends too early/],
    ["manifest", cut(/-m\d\.avro$/), "XX001", /-m\d\.avro.*end of file/],
    ["data", cut(/parquet$/), "XX001", /parquet.*end of file/],
    ["vector", flipped, "XX001", /puffin.*checksum/],
    ["version", inMetadata('"format-version":3', '"format-version":4'), "0A000", /metadata\.json.*version 4/],
    ["type", inMetadata(/"timestamptz_ns"/g, '"geometry"'), "0A000", /metadata\.json.*geometry/],
    ["nesting", inMetadata(/^/, "[".repeat(1e6)), "XX001", /metadata\.json/],
    [
      "escape",
      inMetadata(/"manifest-list":"[^"]*/g, '"manifest-list":"file:/elsewhere/list.avro'),
      "42501",
      /elsewhere.*outside/,
    ],
    ["dots", inMetadata(/metadata\/snap-/g, "../../snap-"), "42501", /outside/],
  ])("of the %s name the file and leave the rest working, until it is mended", async (name, edit, code, message) => {
    copy("java_v3", `broken_${name}`, edit);
    const client = await server.connect();
    await expect(rows(`TABLE broken_${name}`, client)).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
    const listed = `SELECT count(*) FROM information_schema.columns WHERE table_name IN ('imported', 'broken_${name}')`;
    expect(Number((await rows(listed, client))[0])).toBeGreaterThanOrEqual(2);
    copy("java_v3", `broken_${name}`, (_, bytes) => bytes);
    expect(await rows(`TABLE broken_${name}`, client)).toEqual(await rows("TABLE java_v3", client));
  });
});
