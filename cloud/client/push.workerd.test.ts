import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { warehouseFiles, writeFiles } from "../../engine/formats/iceberg/testing/warehouse.ts";
import { useServerWith } from "../../server/testing/server.ts";
import { textRows } from "../../server/testing/text-rows.ts";
import { folderOf, integerFile } from "../testing/files.ts";
import { useCloudServer, useTier } from "../testing/tier.ts";

/** Deletes of every kind, a changed schema, and a data file outside its table. */
const ICEBERG_FOLDERS = /^(java_v2|java_v3|evolved|imported|_imports)\//;

const tier = useTier();
const cloud = useCloudServer(tier);
const local = useServerWith({});

async function rows(sql: string): Promise<string[]> {
  return textRows(await cloud.connect(), sql);
}

async function callsOf(method: string): Promise<number> {
  return (await tier.observed()).calls[`DATA_BUCKET.${method}`] ?? 0;
}

test("every table of a folder has the same name, columns and rows in the cloud", async () => {
  const parquet = (name: string): Buffer =>
    readFileSync(new URL(`../../engine/formats/parquet/fixtures/${name}.parquet`, import.meta.url));
  const files = {
    ...Object.fromEntries(Object.entries(warehouseFiles()).filter(([path]) => ICEBERG_FOLDERS.test(path))),
    "nested.parquet": parquet("nested"),
    "flat.parquet": parquet("flat-v2"),
    "flat.csv": "a;b\n1,5;2026-01-01\n",
    "widened/1.csv": "n\n1\n",
    "widened/2.csv": "n\n1.5\n",
    "shop/Odd näme #1?.csv": 'x,y\n1,"a,b"\n',
    "shop/other.tsv": "z\tw\nt\tf\n",
    "hive/y=1/r=a%2Fb/0.parquet": integerFile(3, { v: (row) => row }),
    "hive/y=2/r=__HIVE_DEFAULT_PARTITION__/0.parquet": integerFile(2, { v: () => null }),
    "arrow.arrows": readFileSync(new URL("../../engine/formats/arrow/fixtures/zstd.arrows", import.meta.url)),
    "records/1.json": '[{"n": 1, "inner": {"a": [1]}}]',
    "records/2.json": '[{"n": 1.5, "inner": null}]',
    "lines.jsonl.gz": gzipSync('{"at": "2026-01-01"}\n'),
    "packed.csv.gz": gzipSync("a,b\n1,x\n"),
    "notes.txt": "no table",
  };
  writeFiles(local.folder, files);
  const embedded = "SELECT n, 'n' || n AS name, ARRAY[n, 1]::vector(2) AS v FROM generate_series(1, 5) n";
  await (await local.connect()).query(`COPY (${embedded}) TO 'embedded.lance'`);
  expect(await tier.push(local.folder)).toMatch(/^public.hive: 5 rows, 2 files, .*, partitioned by y and r$/m);
  const [here, there] = [await local.connect(), await cloud.connect()];
  const inUserSchemas = "table_schema NOT IN ('pg_catalog', 'information_schema')";
  const tables = await textRows(
    here,
    `SELECT format('%I.%I', table_schema, table_name) FROM information_schema.tables WHERE ${inUserSchemas}`,
  );
  expect(tables.length).toBeGreaterThan(10);
  const columns = `SELECT table_schema, table_name, column_name, udt_name FROM information_schema.columns
    WHERE ${inUserSchemas} ORDER BY 1, 2, ordinal_position`;
  const nearest = "SELECT n, v <-> '[4,0]' FROM embedded WHERE n <> 4 ORDER BY 2, 1 LIMIT 3";
  for (const sql of [...tables.map((table) => `TABLE ${table}`), columns, nearest]) {
    expect(await textRows(there, sql), sql).toEqual(await textRows(here, sql));
  }
});

test("a table of many files is pruned by the column that is detected", async () => {
  const count = 20;
  const file = (at: number): [string, string] => [`days/${1000 + at}.csv`, `day,id\n${at % 10},${at % 3}\n`];
  const folder = folderOf(Object.fromEntries(Array.from({ length: count }, (_, at) => file(at))));
  expect(await tier.push(folder)).toContain("partitioned by day");
  expect(await rows("SELECT count(*) FROM days WHERE day IN (3, 9)")).toEqual(["4"]);
  const plan = await rows("EXPLAIN ANALYZE SELECT id FROM days WHERE day = 9");
  expect(plan.join("\n")).toContain(`Skipped: ${count - 2} of ${count} files`);
});

test("a second push sends only what changed, and the table changes all at once", async () => {
  const folder = folderOf({ "parts/a.csv": "n\n1\n", "parts/b.csv": "n\n2\n", "parts/c.csv": "n\n4\n" });
  await tier.push(folder);
  expect(await tier.push(folder)).toMatch(/\(unchanged\)\nUploaded 0 B; 12 B was there already/);
  writeFiles(folder, { "parts/a.csv": "n\n8\n", "parts/c.csv": "n\n16\n" });
  await tier.inject([{ on: "put .*parts/c.csv", effect: "fail" }]);
  expect(await tier.run("cloud", "push", folder)).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("parts/c.csv"),
  });
  expect(await rows("SELECT sum(n) FROM parts")).toEqual(["7"]);
  await tier.inject([]);
  expect(await tier.push(folder)).toContain("Uploaded 5 B; 8 B was there already");
  expect(await rows("SELECT sum(n) FROM parts")).toEqual(["26"]);
});

test("a large file goes in parts, and an interrupted upload goes on where it stopped", async () => {
  const folder = folderOf({ "large.csv": `text\n${`${"x".repeat(1023)}\n`.repeat(18 * 1024)}` });
  await tier.inject([{ on: "uploadPart", effect: "fail", skip: 2 }]);
  expect((await tier.run("cloud", "push", folder)).status).toBe(1);
  await tier.restartObject("MASTER_DO", "master");
  await tier.inject([{ on: "complete", effect: "lose-reply", times: 1 }]);
  const { status, stderr } = await tier.run("cloud", "push", folder);
  expect([status, await callsOf("uploadPart")]).toEqual([0, 1]);
  expect(stderr).toMatch(/\[#{30}\] 100% {2}18.0 MB of 18.0 MB\n$/);
  expect(await rows("SELECT count(*), sum(length(text)) FROM large")).toEqual([`${18 * 1024}|${18 * 1024 * 1023}`]);
});

test("a push outlasts failed calls and lost replies", async () => {
  const folder = folderOf(Object.fromEntries([1, 2, 3, 4].map((at) => [`shaky${at}.csv`, `n\n${at}\n`])));
  const faults = (["fail", "lose-reply"] as const).map((effect) => ({ on: ".", effect, chance: 0.06 }));
  await tier.inject(faults);
  await tier.push(folder);
  expect((await tier.observed()).struck).toBeGreaterThan(3);
  await tier.inject([]);
  expect(await rows("TABLE shaky1 UNION ALL TABLE shaky2 UNION ALL TABLE shaky3 UNION ALL TABLE shaky4")).toEqual([
    ..."1234",
  ]);
});

test("a table that cannot be read is named and left out, and the others are pushed", async () => {
  const { status, stderr } = await tier.run("cloud", "push", folderOf({ "bad.parquet": "no", "good.csv": "n\n1\n" }));
  expect([status, stderr]).toEqual([1, expect.stringMatching(/bad.parquet.*left out: public.bad/s)]);
  expect(await rows("SELECT n, to_regclass('bad') FROM good")).toEqual(["1|NULL"]);
});

test("files in a bucket are registered where they lie, and one that then changes gives an error", async () => {
  const bucket = await tier.bucket();
  await bucket.put("lake/events/day=1/0.parquet", integerFile(4, { n: (row) => row }));
  await bucket.put("lake/events/day=2/0.parquet", integerFile(4, { n: (row) => 10 * row }));
  await bucket.put("lake/people.csv", "name\nann\n");
  await bucket.put("lake/unwanted.csv", "name\nbo\n");
  const copies = (await tier.keys("colonnade/files/")).length;
  const register = (): Promise<unknown> =>
    tier.run("cloud", "register", "lake", "--table", "events", "--table", "people");
  expect(await register()).toMatchObject({ status: 0 });
  expect(await rows("SELECT day, sum(n), to_regclass('unwanted') FROM events GROUP BY 1 ORDER BY 1")).toEqual([
    "1|6|NULL",
    "2|60|NULL",
  ]);
  expect(await tier.keys("colonnade/files/")).toHaveLength(copies);
  await bucket.put("lake/people.csv", "name\ncyd\n");
  await expect(rows("TABLE people")).rejects.toMatchObject({
    code: "40001",
    hint: expect.stringContaining("register"),
  });
  await register();
  expect(await rows("TABLE people")).toEqual(["cyd"]);
});

test("binding more buckets loses no table", async () => {
  await tier.push(folderOf({ "before.csv": "n\n1\n" }));
  await tier.start({ buckets: 4 });
  const files = Object.fromEntries([1, 2, 3, 4, 5, 6].map((at) => [`after/${at}.csv`, `n\n${at}\n`]));
  expect(await tier.push(folderOf({ ...files, "before.csv": "n\n1\n" }))).toContain("4 B was there already");
  expect(await rows("SELECT sum(n) FROM (TABLE before UNION ALL TABLE after)")).toEqual(["22"]);
  const spread = await Promise.all([1, 2, 3].map((at) => tier.keys("colonnade/files/", `DATA_BUCKET_${at}`)));
  expect(spread.flat().length).toBeGreaterThan(0);
});
