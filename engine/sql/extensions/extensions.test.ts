import { expect, test } from "vitest";
import { fingerprint } from "../ast.ts";
import { parseSql } from "../parse.ts";

async function trees(text: string): Promise<string[]> {
  return (await parseSql(text)).map(({ node }) => fingerprint(node));
}

test.each([
  [
    `SELECT * FROM read_csv(['a', 'b'], names = ['x'], types => {'it''s': 'INT', b: 'TEXT'}, c := '{}'::text[])`,
    `SELECT * FROM read_csv(ARRAY['a', 'b'], names = ARRAY['x'], types => '{"it''s":"INT","b":"TEXT"}', c := '{}'::text[])`,
  ],
  [
    "SELECT * FROM 'a/*.csv' f, ('it''s' JOIN t USING (k))",
    "SELECT * FROM read_files('a/*.csv') f, (read_files('it''s') JOIN t USING (k))",
  ],
  [
    "SELECT extract(day FROM '1'), a IS DISTINCT FROM 'b' FROM 'c'; COPY t FROM 'd'",
    "SELECT extract(day FROM '1'), a IS DISTINCT FROM 'b' FROM read_files('c'); COPY t FROM 'd'",
  ],
  [
    `CREATE TABLE t ("T" TIMESTAMP, s SYMBOL CAPACITY 8 CACHE) TIMESTAMP("T") PARTITION BY DAY WITH (fillfactor = 9) DEDUP UPSERT KEYS("T", S)`,
    `CREATE TABLE t ("T" TIMESTAMP, s SYMBOL) WITH (fillfactor = 9, timestamp = '"T"', partition_by = 'DAY', dedup_upsert_keys = '"T", s')`,
  ],
  [
    "CREATE TABLE t AS (TABLE u) TIMESTAMP(ts) BYPASS WAL",
    "CREATE TABLE t WITH (timestamp = 'ts', wal = false) AS (TABLE u)",
  ],
  ["ALTER TABLE s.t DEDUP DISABLE", "ALTER TABLE s.t RESET (dedup_upsert_keys)"],
  [`SHOW PARTITIONS FROM s."it's"`, `SELECT * FROM table_partitions('s."it''s"')`],
  ["SELECT * FROM a lt JOIN b ON x = y", "SELECT * FROM a AS lt JOIN b ON x = y"],
  ["SELECT * FROM a asof JOIN b ON asof.x = y", "SELECT * FROM a AS asof JOIN b ON asof.x = y"],
  [
    "SELECT * FROM lt JOIN latest ON a = lt JOIN 'c' ON true",
    "SELECT * FROM lt JOIN latest ON a = lt JOIN read_files('c') ON true",
  ],
  [
    "SELECT timestamp(3) '1h', '\u0001 5m' /* 1d */ FROM 'f'",
    "SELECT timestamp(3) '1h', '\u0001 5m' FROM read_files('f')",
  ],
])("%s", async (extended, plain) => {
  expect(await trees(extended)).toEqual(await trees(plain));
});

test("each statement keeps the text that was written", async () => {
  const written = ["SELECT 'é' FROM t SAMPLE BY 1h", "SHOW PARTITIONS FROM t", "t LATEST ON ts PARTITION BY k"];
  expect((await parseSql(written.join(";\n"))).map(({ text }) => text.trim())).toEqual(written);
});

test("a statement that is cut short anywhere parses or has a syntax error", async () => {
  const statements = [
    "SELECT a FROM (t x timestamp(ts) LT JOIN u ON (k) TOLERANCE 5s) LATEST ON ts PARTITION BY k SAMPLE BY 1d FROM 'a' FILL(1) ALIGN TO CALENDAR WITH OFFSET 'b'",
    "CREATE TABLE s.t (a SYMBOL CAPACITY 8), INDEX(a) TIMESTAMP(ts) PARTITION BY DAY WAL DEDUP UPSERT KEYS(ts, a)",
    "ALTER TABLE t CONVERT PARTITION TO PARQUET LIST 'a', 'b' WITH (compression = 'zstd')",
  ];
  for (const text of statements) {
    await parseSql(text);
    for (let length = 1; length < text.length; length++) {
      await parseSql(text.slice(0, length)).catch((error) => expect(error.code, text.slice(0, length)).toBe("42601"));
    }
  }
});
