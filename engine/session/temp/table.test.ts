import { expect, test } from "vitest";
import { heap, withArena } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { decodeFrame, encodeFrame } from "../../columnar/qmcb/index.ts";
import { readValues, vectorOf } from "../../columnar/values.ts";
import { INT8 } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { TempStorage } from "./storage.ts";
import { TempTable } from "./table.ts";

const EMPTY = new TempTable({
  name: "t",
  columns: [{ name: "a", type: INT8 }],
  defaults: [],
  notNull: [],
  keys: [{ name: "t_a_key", positions: [0], primary: false, nullsDistinct: true }],
  checks: [],
  onCommit: "preserve",
});

function appended(table: TempTable, values: Value[]): TempTable {
  return withArena((arena) => {
    const frame = encodeFrame(["a"], Batch.of(values.length, [vectorOf(values, INT8, arena)]));
    return table.appended(frame, decodeFrame(frame, arena).batch);
  });
}

function valuesOf({ contents }: TempTable): Value[] {
  return withArena((arena) =>
    contents.flatMap(({ frame, rows }) => readValues(decodeFrame(frame, arena).batch.column(0), INT8, rows)),
  );
}

test("many small inserts make few fragments, and keep their order", () => {
  const values = Array.from({ length: 30_000 }, (_, index) => BigInt(index) << 33n);
  let table = EMPTY;
  for (let at = 0; at < values.length; at += 20) table = appended(table, values.slice(at, at + 20));
  expect(table.contents.length).toBeLessThan(10);
  expect(table.contents.map(({ ordinal }) => ordinal)).toEqual([...table.contents.keys()]);
  expect(valuesOf(table)).toEqual(values);
});

test("an insert leaves the earlier version as it was, and extends the statistics", () => {
  const first = appended(EMPTY, [5n, null]);
  const second = appended(appended(first, [null]), [-3n]);
  expect(valuesOf(first)).toEqual([5n, null]);
  expect(second.estimatedRows).toBe(4);
  expect(second.statistics(0)).toMatchObject({ min: -3n, max: 5n, nullCount: 2 });
});

test("memory is held for as long as a rollback could need it", () => {
  let reserved = 0;
  const storage = new TempStorage({
    tryReserve(bytes) {
      reserved += bytes;
      return true;
    },
    release(bytes) {
      reserved -= bytes;
    },
  });
  const heapBefore = heap.usedBytes;
  const table = appended(EMPTY, [1n, 2n]);
  const schema = new Map([["t", table]]);
  storage.reserve(1000);
  storage.keepIndex(table, storage.takeIndex(table));
  storage.retain(new Map(), [schema]);
  expect(reserved).toBe(table.contents[0].frame.length);
  expect(heap.usedBytes).toBe(heapBefore);
  storage.retain(new Map(), []);
  expect(reserved).toBe(0);
});
