import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { afterAll, describe, expect, test } from "vitest";
import { useServer } from "./testing/server.ts";
import { textRows } from "./testing/text-rows.ts";

const beside = mkdtempSync(join(tmpdir(), "colonnade-files-"));
mkdirSync(join(beside, "lake"));
writeFileSync(join(beside, "private.csv"), "a\n1\n");
afterAll(() => rmSync(beside, { recursive: true }));

const server = useServer("--mount", `lake=${join(beside, "lake")}`);

/** The rows of the last statement. */
async function run(...statements: string[]): Promise<string[]> {
  const client = await server.connect();
  let rows: string[] = [];
  for (const statement of statements) rows = await textRows(client, statement);
  return rows;
}

function fails(code: string, ...statements: string[]): Promise<void> {
  return expect(run(...statements), statements.join()).rejects.toMatchObject({ code });
}

function contents(path: string): Buffer {
  return readFileSync(join(server.folder, path));
}

describe("reading", () => {
  test("unites the files of a pattern by name", async () => {
    await run(
      "COPY (SELECT 1 a, 'x' b) TO 'sales/2026-1.parquet'",
      "COPY (SELECT true c, 5000000000 a) TO 'sales/2026-2.parquet'",
      "COPY (SELECT 3 a) TO 'sales/old/2025.parquet'",
    );
    expect(await run("SELECT * FROM 'sales/2026-*.parquet'")).toEqual(["1|x|NULL", "5000000000|NULL|t"]);
    expect(await run("SELECT count(*) FROM 'sales/**/*.parquet', 'sales'")).toEqual(["9"]);
    const both = "ARRAY['sales/old/*', 'sales/2026-[1].parquet']";
    expect(await run(`SELECT a, filename FROM read_parquet(${both}, filename = true)`)).toEqual([
      "3|sales/old/2025.parquet",
      "1|sales/2026-1.parquet",
    ]);
    await fails("58P01", "SELECT * FROM 'sales/none*'");
    await fails("22023", "SELECT * FROM read_parquet('sales', nonsense => 1)");
  });

  test("makes columns of partitions, in a mount too", async () => {
    await run("COPY (SELECT 1 a) TO 'lake/h/y=1/f.parquet'", "COPY (SELECT 2 a) TO 'lake/h/y=2/f.parquet'");
    expect(await run("SELECT * FROM 'lake/h/*/*' WHERE y = 2")).toEqual(["2|2"]);
    expect(await run("SELECT * FROM read_parquet('lake/h/*/*', hive_partitioning := false)")).toEqual(["1", "2"]);
    expect(await run("SELECT * FROM read_files('lake/h', filename => 'f') LIMIT 1")).toEqual([
      "1|1|lake/h/y=1/f.parquet",
    ]);
  });

  test("a view keeps its columns, sees new files, and lends its owner's rights", async () => {
    await run("COPY (SELECT 1 a, 2 b) TO 'v/2.parquet'", "CREATE VIEW seen AS SELECT * FROM 'v/*.parquet'");
    await run("COPY (SELECT 0 c, 4 b, 3 a) TO 'v/1.parquet'", "CREATE ROLE guest", "GRANT SELECT ON seen TO guest");
    expect(await run("SET ROLE guest", "SELECT * FROM seen")).toEqual(["3|4", "1|2"]);
    await fails("42501", "SET ROLE guest", "SELECT * FROM 'v/absent.parquet'");
    await fails("42501", "SET ROLE guest", "CREATE TEMP VIEW own AS SELECT * FROM 'v/1.parquet'");
    await fails("42501", "SET ROLE guest", "CREATE TEMP TABLE t (a text)", "COPY t FROM 'v/1.parquet' (FORMAT text)");
    await fails("42501", "SET ROLE guest", "COPY seen TO 'guest.csv'");
  });

  test("a repeated INSERT reads the file anew", async () => {
    const insert = "INSERT INTO t SELECT * FROM 'again.csv'";
    const write = (value: number): string => `COPY (SELECT ${value} a) TO 'again.csv' (OVERWRITE)`;
    const steps = [1, 2, 3].flatMap((value) => [write(value), insert]);
    expect(await run("CREATE TEMP TABLE t (a int)", ...steps, "TABLE t")).toEqual(["1", "2", "3"]);
  });
});

describe("writing", () => {
  test("spells lines as Postgres does, in order", async () => {
    const query = String.raw`(SELECT i, 'a,"\' s, E'{\n}'::json q FROM generate_series(1, 2) i ORDER BY i DESC)`;
    await run(`COPY ${query} TO 'l.csv'`, `COPY ${query} TO 'l.jsonl'`, `COPY ${query} TO 'l.gz' (FORMAT csv)`);
    const lines = '2,"a,""\\","{\n}"\n1,"a,""\\","{\n}"\n';
    expect(String(contents("l.csv"))).toBe(`i,s,q\n${lines}`);
    expect(String(gunzipSync(contents("l.gz")))).toBe(lines);
    expect(String(contents("l.jsonl"))).toBe('{"i":2,"s":"a,\\"\\\\","q":{ }}\n{"i":1,"s":"a,\\"\\\\","q":{ }}\n');
  });

  test("makes one Parquet file of many row groups, or of none", async () => {
    await run(
      "COPY (SELECT i, i * 0.25 n FROM generate_series(1, 300000) i ORDER BY i DESC) TO 'big.parquet' (COMPRESSION zstd)",
      "COPY (SELECT 1 a WHERE false) TO 'empty.parquet'",
    );
    expect(await run("SELECT count(*), sum(n) FROM big")).toEqual(["300000|11250037500.00"]);
    expect(await run("SELECT i FROM big OFFSET 299999")).toEqual(["1"]);
    expect(await run("SELECT a FROM empty")).toEqual([]);
  });

  test("leaves nothing of a failure, and overwrites only when asked", async () => {
    await run("COPY (SELECT 1 a) TO 'once/f.csv'");
    await fails("58P02", "COPY (SELECT 2 a) TO 'once/f.csv'");
    await fails("22012", "COPY (SELECT 1 / (i - 90000) FROM generate_series(1, 99999) i) TO 'once/f.csv' (OVERWRITE)");
    await fails("25006", "BEGIN READ ONLY", "COPY (SELECT 1) TO 'once/g.csv'");
    expect(readdirSync(join(server.folder, "once"))).toEqual(["f.csv"]);
    expect(await run("COPY (SELECT a + 1 a FROM once) TO 'once/f.csv' (OVERWRITE)", "TABLE once")).toEqual(["2"]);
  });

  test.each(["csv", "tsv", "parquet", "jsonl", "out"])("loads what it wrote as .%s", async (extension) => {
    const rows = await run(
      "CREATE TEMP TABLE t (a int, b text, c date, d numeric)",
      "INSERT INTO t VALUES (1, '007', '2026-01-02', 1.5), (2, NULL, NULL, NULL)",
      `COPY t TO 'trip.${extension}'`,
      "TRUNCATE t",
      `COPY t FROM '${join(server.folder, `trip.${extension}`)}'`,
      "TABLE t",
    );
    expect(rows).toEqual(["1|007|2026-01-02|1.5", "2|NULL|NULL|NULL"]);
  });
});

test("no path leaves the folder or reaches the store", async () => {
  await run("CREATE TABLE kept (a text)");
  symlinkSync(beside, join(server.folder, "away"));
  symlinkSync(join(server.folder, ".colonnade"), join(server.folder, "inner"));
  for (const start of [
    "..",
    "lake/../..",
    beside,
    "/store",
    ".colonnade",
    "x/../.colonnade",
    "away",
    "inner",
    "s3://b",
  ]) {
    await fails("42501", `SELECT * FROM read_csv('${start}/*')`);
    await fails("42501", `COPY kept FROM '${start}/private.csv'`);
    await fails("42501", `COPY kept TO '${start}/new.csv' (OVERWRITE)`);
  }
});
