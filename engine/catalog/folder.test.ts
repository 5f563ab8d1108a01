import { describe, expect, test } from "vitest";
import { csvFormat } from "../formats/csv/index.ts";
import { emptyCounters, type FileFormat } from "../formats/format.ts";
import type { FilterGroups } from "../plan/filter-groups.ts";
import { MemoryStore } from "../storage/memory-store.ts";
import { FolderCatalog } from "./folder.ts";
import type { Table } from "./relation.ts";
import { type Scanned, type ScanOptions, scanTable } from "./testing/scan.ts";

class Served {
  readonly store: MemoryStore;
  readonly catalog: FolderCatalog;

  constructor(files: Record<string, string>, formats?: readonly FileFormat[], cacheBytes?: number) {
    this.store = new MemoryStore(files);
    this.catalog = new FolderCatalog(this.store, formats, cacheBytes);
  }

  async names(): Promise<string[]> {
    return (await this.catalog.listRelations()).map(({ schema, name }) => `${schema}.${name}`);
  }

  async table(name: string, schema = "public"): Promise<Table> {
    const table = await this.catalog.findRelation(schema, name);
    if (table === undefined) throw new Error(`no table ${name}`);
    return table;
  }

  async scan(name: string, options?: ScanOptions): Promise<Scanned> {
    return scanTable(this.store, await this.table(name), options);
  }
}

const ONE = "a\n1\n";

describe("names", () => {
  test("files are tables, like files are one table, and other folders are schemas", async () => {
    const served = new Served({
      "Sales 2024.v2.CSV": ONE,
      "flights-3m.csv": ONE,
      "notes.txt": ONE,
      "docs/readme.md": "",
      "parts/1.csv": "a,b\n1,2\n",
      "parts/deeper/2.csv": "b,a\n3,4\n",
      "shop/items.csv": "x\n1\n",
      "shop/orders/1.csv": ONE,
      "public/extra.csv": ONE,
      "spark.csv/part-0.csv": ONE,
    });
    const listed = await served.catalog.listRelations();
    expect(await served.names()).toEqual([
      "public.Sales 2024.v2",
      "public.extra",
      "public.flights-3m",
      "public.parts",
      "public.spark",
      "shop.items",
      "shop.orders",
    ]);
    for (const { schema, name } of listed) expect(await served.table(name, schema)).toMatchObject({ schema, name });
    expect((await served.table("1", "parts")).estimatedRows).toBe(1);
    for (const name of ["shop", "notes", "docs", "flights", "sales 2024.v2", "shop/items", "..", ""]) {
      expect(await served.catalog.findRelation("public", name)).toBeUndefined();
    }
  });

  test("a folder that holds a table format is a schema", async () => {
    const served = new Served({ "lake/a.csv": ONE, "lake/events/day=1/b.csv": ONE });
    expect(await served.names()).toEqual(["lake.a", "lake.events"]);
  });

  test("hidden files are no part of anything", async () => {
    const hidden = [".x.csv", "~$x.csv", "t/_SUCCESS", "t/.1.csv", "t/_temporary/2.csv", "node_modules/x.csv"];
    const served = new Served({ "t/1.csv": ONE, ...Object.fromEntries(hidden.map((key) => [key, ONE])) });
    expect(await served.names()).toEqual(["public.t"]);
    expect((await served.scan("t")).rows).toEqual([["1"]]);
  });

  test("entries of one stem all stay reachable", async () => {
    const served = new Served({ "t.csv": ONE, "t.tsv": "a\n2\n", "t/x.csv": "a\n3\n" });
    expect(await served.names()).toEqual(["public.t", "public.t.tsv", "public.t/"]);
    const scans = await Promise.all(["t", "t.csv", "t.tsv", "t/"].map((name) => served.scan(name)));
    expect(scans.map(({ rows }) => rows[0][0])).toEqual(["1", "1", "2", "3"]);
  });

  test("a long name is cut as the parser cuts it", async () => {
    const served = new Served({ [`${"n".repeat(80)}.csv`]: ONE });
    expect((await served.scan("n".repeat(63))).rows).toEqual([["1"]]);
  });
});

describe("like files", () => {
  test("are united by column name, and typed as one file", async () => {
    const served = new Served({
      "t/0.csv": "",
      "t/1.csv": "n,amount,code,day\n1,5,+1,\n",
      "t/2.csv": "day,code,amount,n\n2024-01-02,007,2.50,3000000000\n",
      "t/3.csv": "n;amount;code;day\n",
    });
    expect(await served.scan("t")).toMatchObject({
      columns: ["n int8", "amount numeric", "code text", "day date"],
      rows: [
        ["1", "5", "+1", null],
        ["3000000000", "2.50", "007", "2024-01-02"],
      ],
    });
  });

  test("keep an unnamed last column if any of them fills it", async () => {
    const served = new Served({ "t/1.csv": "a,\n1,\n", "t/2.csv": "a,\n2,\n" });
    expect((await served.scan("t")).rows).toEqual([["1"], ["2"]]);
    served.store.put("t/2.csv", "a,\n2,x\n");
    expect((await served.scan("t")).rows).toEqual([
      ["1", null],
      ["2", "x"],
    ]);
  });

  test("of a format with fixed types are converted to a wider one", async () => {
    const served = new Served(
      { "t/1.csv": "n,at,x,y\n1,2024-01-01,true,\n", "t/2.csv": "y,x,at,n\n7,5,2024-01-02 10:00,2.5\n" },
      [{ ...csvFormat(), unite: undefined }],
    );
    const filter: FilterGroups = [[{ column: 2, op: "neq", value: "x" }]];
    expect(await served.scan("t", { filter })).toMatchObject({
      columns: ["n numeric", "at timestamp", "x text", "y int4"],
      rows: [
        ["1", "2024-01-01 00:00:00", "true", null],
        ["2.5", "2024-01-02 10:00:00", "5", "7"],
      ],
      matchingRows: [],
    });
  });

  test("are skipped by statistics, and keep their ordinals", async () => {
    const served = new Served({ "t/1.csv": "a,b\n1,9\n2,9\n", "t/2.csv": "b,a\n1,5\n1,6\n", "t/3.csv": "a,b\n,9\n" });
    const table = await served.table("t");
    const filter: FilterGroups = [[{ column: 0, op: "gt", value: 4 }]];
    expect((await table.fragments(null, emptyCounters())).map(({ ordinal }) => ordinal)).toEqual([0, 1, 2]);
    expect((await table.fragments(filter, emptyCounters())).map(({ ordinal }) => ordinal)).toEqual([1]);
    expect(await served.scan("t", { filter })).toMatchObject({
      matchingRows: [
        ["5", "1"],
        ["6", "1"],
      ],
      counters: { files: 3, filesSkipped: 2 },
    });
    expect(table.statistics(0)).toMatchObject({ min: 1, max: 6, nullCount: 1 });
  });
});

describe("changes", () => {
  test("the next look-up sees them, and reads only what changed", async () => {
    const served = new Served({ "t/1.csv": ONE });
    const { store } = served;
    const first = await served.table("t");
    store.reads.length = 0;
    expect(await served.table("t")).toBe(first);
    store.put("t/2.csv", "a\n2\n");
    await served.table("t");
    expect(new Set(store.reads.map(({ key }) => key))).toEqual(new Set(["t/2.csv"]));
    store.put("t/1.csv", "a\n3\n");
    expect((await served.scan("t")).rows).toEqual([["3"], ["2"]]);
    await expect(scanTable(store, first)).rejects.toMatchObject({ code: "40001" });
    await Promise.all([store.delete("t/1.csv"), store.delete("t/2.csv")]);
    expect(await served.catalog.findRelation("public", "t")).toBeUndefined();
  });

  test("what does not fit the cache is opened again", async () => {
    const served = new Served({ "a.csv": ONE, "b.csv": ONE }, undefined, 1500);
    const first = await served.table("a");
    expect(await served.table("a")).toBe(first);
    await served.table("b");
    expect(await served.table("a")).not.toBe(first);
  });
});

describe("faults", () => {
  test.each(['"a\n', 'a\n1\n"2'])("the broken file %j fails its own table, until it is mended", async (broken) => {
    const served = new Served({ "good.csv": ONE, "t/1.csv": ONE, "t/2.csv": broken });
    expect(await served.names()).toEqual(["public.good", "public.t"]);
    await expect(served.table("t")).rejects.toThrow('"t/2.csv"');
    expect((await served.scan("good")).rows).toEqual([["1"]]);
    served.store.put("t/2.csv", ONE);
    expect((await served.scan("t")).rows).toHaveLength(2);
  });

  test("a failure that may pass names the file, and is not remembered", async () => {
    let failures = 1;
    const csv = csvFormat();
    const open: FileFormat["open"] = (...args) =>
      failures-- > 0 ? Promise.reject(new Error("busy")) : csv.open(...args);
    const served = new Served({ "t.csv": ONE }, [{ ...csv, open }]);
    await expect(served.table("t")).rejects.toThrow('could not read file "t.csv": busy');
    expect((await served.scan("t")).rows).toEqual([["1"]]);
  });

  test.each([
    ["t/2.csv.bz2", "0A000"],
    ["t/_delta_log/0.json", "0A000"],
    ["t/metadata/v1.metadata.json", "XX001"],
    [`t/${"loop/".repeat(20)}2.csv`, "54000"],
  ])("a folder with %s is refused rather than read in part", async (key, code) => {
    await expect(new Served({ "t/1.csv": ONE, [key]: ONE }).table("t")).rejects.toMatchObject({ code });
  });
});
