import { describe, expect, test } from "vitest";
import { csvFormat } from "../formats/csv/index.ts";
import type { FileFormat } from "../formats/format.ts";
import type { FilterGroups } from "../plan/filter-groups.ts";
import { MemoryStore } from "../storage/memory-store.ts";
import { FolderCatalog } from "./folder.ts";
import { partitionColumn } from "./partition-values.ts";
import type { Table } from "./relation.ts";
import { type Scanned, scanTable } from "./testing/scan.ts";

/** As of a format whose files state their types. */
const FIXED_TYPES: readonly FileFormat[] = [{ ...csvFormat(), unite: undefined }];

async function scan(store: MemoryStore, filter?: FilterGroups, formats?: readonly FileFormat[]): Promise<Scanned> {
  const catalog = new FolderCatalog(store, formats, undefined, { isRemote: true });
  return scanTable(store, (await catalog.findRelation("public", "t")) as Table, { filter });
}

describe("a partitioned folder", () => {
  test("has a column for each level, after those of its files", async () => {
    const store = new MemoryStore({
      "t/_SUCCESS": "",
      "t/year=2023/city=S%C3%A3o Paulo%2F100%/0.csv": "a\n1\n",
      "t/year=2024/city=__HIVE_DEFAULT_PARTITION__/0.csv": "a,b\n2.5,x\n",
      "t/year=2024/city=__HIVE_DEFAULT_PARTITION__/.0.csv": "hidden\n1\n",
      "t/year=2025/0.csv": "a\n3\n",
      "t/_temporary/year=2026/0.csv": "a\n4\n",
    });
    expect(await scan(store)).toMatchObject({
      columns: ["a numeric", "b text", "year int4", "city text"],
      rows: [
        ["1", null, "2023", "São Paulo/100%"],
        ["2.5", "x", "2024", null],
        ["3", null, "2025", null],
      ],
    });
  });

  test("has one column for a key that its files hold too", async () => {
    const store = new MemoryStore({ "t/k=1/0.csv": "k,a\n1,5\n", "t/k=2/0.csv": "k,a\n2,6\n" });
    expect((await scan(store)).columns).toEqual(["k int4", "a int4"]);
  });

  test("is pruned without opening its files, even broken ones", async () => {
    const store = new MemoryStore(
      Object.fromEntries([1, 2, 3, 4, 5].map((k) => [`t/k=${k}/0.csv`, k === 2 ? '"' : `a\n${k}\n`])),
    );
    const filter: FilterGroups = [[{ column: 1, op: "eq", value: 3 }]];
    expect(await scan(store, filter, FIXED_TYPES)).toMatchObject({
      matchingRows: [["3", "3"]],
      counters: { files: 5, filesSkipped: 4 },
    });
    expect(store.reads.filter(({ key }) => /k=[24]/.test(key))).toEqual([]);
    await expect(scan(store)).rejects.toThrow('"t/k=2/0.csv"');
  });

  test("refuses to round a file that is wider than those sampled", async () => {
    const store = new MemoryStore({ "t/k=1/0.csv": "a\n1\n", "t/k=2/0.csv": "a\n1.5\n", "t/k=3/0.csv": "a\n1\n" });
    await expect(scan(store, undefined, FIXED_TYPES)).rejects.toMatchObject({ code: "42804" });
  });
});

test.each([
  ["k", ["1", "-2", "NULL"], "int4"],
  ["k", ["1", "3000000000"], "int8"],
  ["k", ["1", "2.50"], "numeric"],
  ["k", ["1.1", "1.10"], "text"],
  ["zip", ["00501", "10001"], "text"],
  ["month", ["07", "12"], "int4"],
  ["k", ["true", "False"], "bool"],
  ["k", ["2024-02-29"], "date"],
  ["k", ["2023-02-29"], "text"],
  ["k", ["2024-01-01 10:00:00.5"], "timestamp"],
  ["k", ["2024-01-01 10:00:00Z"], "timestamptz"],
  ["k", ["__HIVE_DEFAULT_PARTITION__"], "text"],
])("the key %s with %j is %s", (key, texts, type) => {
  expect(partitionColumn(key, texts).type.name).toBe(type);
});
