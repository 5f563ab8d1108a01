// A catalog query that is run for table after table is answered from one run for them all.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parquetWriteBuffer } from "hyparquet-writer";
import type { Client } from "pg";
import { beforeAll, expect, test, vi } from "vitest";
import { CATALOG_WALK_STEPS_MIN } from "../engine/limits.ts";
import { useServer } from "./testing/server.ts";

const server = useServer();
const NAMES = Array.from({ length: CATALOG_WALK_STEPS_MIN + 8 }, (_, n) => `t${n}`);
const FROM = "FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid";
const COLUMNS = `SELECT attname ${FROM} WHERE relname = $1 ORDER BY attnum DESC`;

function write(table: string, columns: string[]): void {
  const columnData = columns.map((name) => ({ name, data: [1], type: "INT32" as const }));
  writeFileSync(join(server.folder, `${table}.parquet`), new Uint8Array(parquetWriteBuffer({ columnData })));
}

async function cells(client: Client, text: string, ...values: unknown[]): Promise<unknown[]> {
  return (await client.query({ text, values, rowMode: "array" })).rows.flat();
}

async function walked(): Promise<Client> {
  const client = await server.connect();
  for (const name of NAMES) await cells(client, COLUMNS, name);
  return client;
}

beforeAll(() => {
  for (const [n, name] of NAMES.entries()) write(name, ["id", `of_${name}`, ...(n % 2 ? ["odd"] : [])]);
});

test.each([
  COLUMNS,
  `SELECT * FROM (SELECT attname, generate_series(1, attnum) n ${FROM} WHERE $1 = relname) x WHERE n > 1 ORDER BY 1, 2`,
  `SELECT count(*) ${FROM} WHERE relname = $1`,
  `SELECT attname ${FROM} WHERE relname = $1 ORDER BY attnum DESC LIMIT 1`,
  `SELECT attname, $1::name ${FROM} WHERE relname = $1 ORDER BY 1`,
  `SELECT attname ${FROM} WHERE attrelid = to_regclass($1) ORDER BY 1`,
  `SELECT 1 / (relname <> 'pg_class')::int FROM pg_class WHERE relname = $1`,
])("gives what a statement for each table gives: %s", async (sql) => {
  const client = await server.connect();
  for (const name of [...NAMES, "missing", "", null]) {
    const alone = await cells(client, sql.replaceAll("$1", name === null ? "NULL" : `'${name}'`));
    expect(await cells(client, sql, name)).toEqual(alone);
  }
});

test("a relation that is made or changed shows at once", async () => {
  const client = await walked();
  await client.query("CREATE TEMP TABLE made (a int)");
  expect(await cells(client, COLUMNS, "made")).toEqual(["a"]);
});

test("a file that is rewritten in place shows soon", async () => {
  const client = await walked();
  write("t0", ["other"]);
  await vi.waitFor(async () => expect(await cells(client, COLUMNS, "t0")).toEqual(["other"]), 30_000);
});

test("no other CSV file is scanned", async () => {
  writeFileSync(join(server.folder, "unread.csv"), "a\n1\n");
  expect(await cells(await walked(), "SELECT reltuples FROM pg_class WHERE relname = 'unread'")).toEqual([-1]);
});
