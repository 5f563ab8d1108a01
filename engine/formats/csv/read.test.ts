import fc from "fast-check";
import { expect, test } from "vitest";
import { heap } from "../../../wasm/index.ts";
import { FileTable } from "../../catalog/file-table.ts";
import { scanTable } from "../../catalog/testing/scan.ts";
import type { FilterGroups } from "../../plan/filter-groups.ts";
import { MemoryStore } from "../../storage/memory-store.ts";
import { ColumnCache } from "../column-cache.ts";
import { csvFormat } from "./index.ts";
import { readCsvText } from "./testing/read.ts";

const SMALL_STEPS = { stepBytes: 256, chunkBytes: 1000 };

function numbered(count: number, field: (index: number) => string): string {
  return `n,v\n${Array.from({ length: count }, (_, index) => `${index},${field(index)}\n`).join("")}`;
}

function quoted(value: string | null): string {
  if (value === null) return "";
  return /^[a-z]+$/.test(value) ? value : `"${value.replaceAll('"', '""')}"`;
}

test("any text comes back, wherever the steps and chunks end", async () => {
  const unit = fc.constantFrom("a", "b", ",", ";", '"', "\n", "\r", " ", "é", "😀", "x".repeat(70));
  const value = fc.option(fc.string({ unit, maxLength: 6 }));
  const layout = fc.record({
    ending: fc.constantFrom("\n", "\r\n", "\r"),
    endsLastLine: fc.boolean(),
    encoding: fc.constantFrom("utf8" as const, "utf16le" as const),
    pace: fc.record({ stepBytes: fc.integer({ min: 1, max: 200 }), chunkBytes: fc.integer({ min: 1, max: 900 }) }),
  });
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(value, value), { size: "medium" }), layout, async (values, chosen) => {
      const rows = values.map((pair, index) => [String(index), ...pair]);
      const lines = ["\ufeffn,a,b", ...values.map((pair, index) => [index, ...pair.map(quoted)].join())];
      const text = lines.join(chosen.ending) + (chosen.endsLastLine ? chosen.ending : "");
      expect((await readCsvText(Buffer.from(text, chosen.encoding), chosen)).rows).toEqual(rows);
    }),
    { numRuns: 100 },
  );
});

test("any bytes are either read or refused, and leave no memory behind", async () => {
  const byte = fc.constantFrom(...Buffer.from('01.,;-e"\n\r\t é'), 0, 0xff);
  const before = heap.usedBytes;
  await fc.assert(
    fc.asyncProperty(fc.array(byte, { maxLength: 30 }), async (bytes) => {
      const outcome = await readCsvText(Uint8Array.from(bytes)).then(
        () => "read",
        (error) => error.code ?? error,
      );
      expect(["read", "22P04", "22021"]).toContain(outcome);
    }),
    { numRuns: 500 },
  );
  expect(heap.usedBytes).toBe(before);
});

test.each([
  ["2.5", "numeric"],
  ["3000000000", "int8"],
  ["oops", "text"],
])("a last value of %s makes the column %s", async (last, type) => {
  const { columns, rows } = await readCsvText(
    numbered(3000, (index) => (index < 2999 ? "1" : last)),
    { pace: SMALL_STEPS },
  );
  expect([columns[1], rows[0][1], rows[2999][1]]).toEqual([`v ${type}`, "1", last]);
});

test("repeated values and NULLs survive dictionary coding", async () => {
  const field = (index: number): string => (index % 7 === 0 ? "" : `k${index % 300}`);
  const { rows } = await readCsvText(numbered(5000, field));
  expect(rows.map((row) => row[1] ?? "")).toEqual(Array.from({ length: 5000 }, (_, index) => field(index)));
});

test("chunks are skipped, or vouched for, by their bounds", async () => {
  const filter: FilterGroups = [[{ column: 0, op: "between", value: [1000, 1999] }]];
  const { rows, matchingRows, counters } = await readCsvText(numbered(5000, String), { filter, pace: SMALL_STEPS });
  const matches = ([n]: (string | null)[]): boolean => Number(n) >= 1000 && Number(n) <= 1999;
  expect(rows.filter(matches)).toHaveLength(1000);
  expect(rows.length).toBeLessThan(1300);
  expect(matchingRows.length).toBeGreaterThan(700);
  expect(matchingRows.every(matches)).toBe(true);
  expect(counters.reads).toBe(counters.rowGroups - counters.rowGroupsSkipped);
});

test("statistics are those of the column's type", async () => {
  const store = new MemoryStore();
  const object = store.put("t.csv", 'i,d,t\n-3,1999-12-31,""\n"",,\n8,2000-01-03,x\n');
  const file = await csvFormat().open(store, object);
  expect([0, 1, 2].map((column) => file.statistics(column))).toMatchObject([
    { min: -3, max: 8, nullCount: 1 },
    { min: -1, max: 2, nullCount: 1 },
    { nullCount: 1 },
  ]);
});

test("columns are cached only if the scan retains them", async () => {
  const store = new MemoryStore();
  const file = await csvFormat().open(
    store,
    store.put(
      "t.csv",
      numbered(100, (index) => `v${index % 3}`),
    ),
  );
  const table = new FileTable("public", "t", [file]);
  const cache = new ColumnCache(2 ** 20);
  const scans = [];
  for (const retain of [false, true, true]) scans.push(await scanTable(store, table, { cache, retain }));
  expect(scans.map(({ counters }) => [counters.reads, counters.cacheHits])).toEqual([
    [1, 0],
    [1, 0],
    [0, 2],
  ]);
  expect(scans[2].rows).toEqual(scans[0].rows);
  while (cache.evictOne());
});
