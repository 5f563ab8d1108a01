import { afterEach, beforeEach, describe, expect, it } from "vitest";
import { heap } from "../../../wasm/index.ts";
import { valueReader } from "../../columnar/values.ts";
import { validityOf } from "../../columnar/vector.ts";
import type { FilterGroups } from "../../plan/filter-groups.ts";
import { MemoryStore } from "../../storage/memory-store.ts";
import { listOf } from "../../types/structured/shape.ts";
import type { Value } from "../../types/value.ts";
import { ColumnCache } from "../column-cache.ts";
import { emptyCounters, type ScanCounters } from "../format.ts";
import { parquetFormat } from "./index.ts";
import { fixture, openBytes, readColumns, type ScanOptions, segmentsOf, type TestFile } from "./testing/scan.ts";

let cache: ColumnCache;
let usedBefore: number;

beforeEach(() => {
  cache = new ColumnCache(2 ** 28);
  usedBefore = heap.usedBytes;
});

afterEach(async () => {
  // A read that was started ahead frees its memory when it ends.
  await new Promise((resolve) => setTimeout(resolve));
  while (cache.evictOne());
  expect(heap.usedBytes).toBe(usedBefore);
});

/** Scans through the cache, and decodes the columns in `decoded`. */
async function countersOf(
  opened: TestFile,
  options: ScanOptions,
  decoded = options.positions ?? [],
): Promise<ScanCounters> {
  const counters = emptyCounters();
  for await (const { batch } of segmentsOf(opened, { cache, counters, ...options })) {
    for (const position of decoded) batch.column(position);
  }
  return counters;
}

const clustered = (): Promise<TestFile> => openBytes(fixture("clustered.parquet"));
const idsBetween = (low: number, high: number): FilterGroups => [[{ column: 0, op: "between", value: [low, high] }]];

describe("reading", () => {
  it("takes only the columns asked for, with one read for neighbours", async () => {
    const opened = await clustered();
    const one = await countersOf(opened, { positions: [0], retain: false });
    const all = await countersOf(opened, { retain: false });
    expect([one.reads, all.reads]).toEqual([3, 3]);
    expect(one.bytesRead).toBeLessThan(all.bytesRead / 4);
    expect(await countersOf(opened, { positions: [] })).toMatchObject({ reads: 0 });
  });

  it("takes a row group's offset indexes in one read", async () => {
    const { reads } = await countersOf(await clustered(), { filter: idsBetween(500, 520) });
    // The others are for the filter's column index and for the pages.
    expect(reads).toBe(3);
  });

  it("is one row group ahead, unless there is a limit", async () => {
    const opened = await clustered();
    for (const [limit, reads] of [
      [null, 2],
      [1000, 1],
    ] as const) {
      const counters = emptyCounters();
      for await (const _ of segmentsOf(opened, { counters, limit })) break;
      expect(counters.reads).toBe(reads);
    }
  });

  it("starts with the rows that a limit wants, and goes on if asked", async () => {
    const opened = await clustered();
    const rows: number[] = [];
    for await (const { batch } of segmentsOf(opened, { limit: 410 })) rows.push(batch.rows);
    expect(rows).toEqual([400, 10, 390, 400]);
    expect(await readColumns(opened, { limit: 410 })).toEqual(await readColumns(opened));
  });

  it("fails, rather than mix versions, when the file is replaced", async () => {
    const store = new MemoryStore();
    const open = async (name: string): Promise<TestFile> => ({
      store,
      file: await parquetFormat.open(store, store.put("t", fixture(name))),
    });
    const old = await open("clustered.parquet");
    await countersOf(old, { positions: [0] });
    const replaced = await open("duckdb-v1.parquet");
    expect(await readColumns(replaced, { cache, positions: [0] })).toEqual([["sad", "ok"]]);
    await expect(readColumns(old, { cache })).rejects.toMatchObject({ code: "40001" });
  });
});

describe("the cache", () => {
  it.each([null, idsBetween(500, 520)])("serves a repeated scan without a read: %j", async (filter) => {
    const opened = await clustered();
    const cold = await readColumns(opened, { cache, filter });
    const counters = emptyCounters();
    expect(await readColumns(opened, { cache, filter, counters })).toEqual(cold);
    expect(counters).toMatchObject({ reads: 0, cacheHits: (filter ? 1 : 3) * cold.length });
  });

  it("serves a filter from whole row groups that were decoded before", async () => {
    const opened = await clustered();
    await countersOf(opened, { positions: [0, 5] });
    const filter = idsBetween(500, 520);
    await countersOf(opened, { positions: [5], filter, cache: new ColumnCache(0) });
    expect(await countersOf(opened, { positions: [0, 5], filter })).toMatchObject({ reads: 0, cacheHits: 2 });
  });

  it("keeps the stored bytes of a column that was never decoded", async () => {
    const opened = await clustered();
    await countersOf(opened, {}, [0]);
    const counters = emptyCounters();
    expect(await readColumns(opened, { cache, counters })).toEqual(await readColumns(opened));
    expect(counters).toMatchObject({ reads: 0, cacheHits: 3 });
  });

  it("tells the stored pages of a column from its stored chunk", async () => {
    const opened = await clustered();
    // All but one row of a row group take all of its pages.
    await countersOf(opened, { limit: 399 }, [0]);
    expect(await readColumns(opened, { cache })).toEqual(await readColumns(opened));
  });

  it("gets nothing from a scan that does not retain", async () => {
    await countersOf(await clustered(), { retain: false }, [0, 5, 8]);
    expect(cache.evictOne()).toBe(false);
  });
});

describe("a large row group", () => {
  const largeRow = (row: number): Value[] => [
    BigInt(row),
    row % 1000 === 0 ? null : `n${Math.floor(row / 50_000)}`,
    listOf(new Array(Math.floor(row / 9000) % 3).fill(Math.floor(row / 7000))),
  ];

  it.each(["large", "large-indexed", "large-pages"])("is cut into fragments: %s", async (name) => {
    const opened = await openBytes(fixture(`${name}.parquet`));
    expect(opened.file.fragments(null, 7, emptyCounters()).map(({ ordinal }) => ordinal)).toEqual([7, 8]);
    let first = 0;
    for await (const { batch } of segmentsOf(opened, { retain: false })) {
      const readers = opened.file.columns.map(({ type }, position) => valueReader(batch.column(position), type));
      const sample = Array.from({ length: 101 }, (_, step) => Math.round((step * (batch.rows - 1)) / 100));
      const actual = sample.map((at) => readers.map((read) => read(at)));
      expect(actual).toEqual(sample.map((at) => largeRow(first + at)));
      first += batch.rows;
    }
    expect(first).toBe(300_000);
  });

  it("decodes a page once for all the fragments in it", async () => {
    const validities: number[] = [];
    for await (const { batch } of segmentsOf(await openBytes(fixture("large-pages.parquet")), {
      positions: [1],
      retain: false,
    })) {
      validities.push(validityOf(batch.column(1)));
    }
    expect(validities[1] - validities[0]).toBe(150_016 / 8);
  });
});
