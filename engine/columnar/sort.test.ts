import { expect, test } from "vitest";
import { Arena, memory, withArena } from "../../wasm/index.ts";
import { INT4, TEXT } from "../types/type.ts";
import { Batch } from "./batch.ts";
import { sortedRows } from "./sort.ts";
import { vectorOf } from "./values.ts";

const ROWS = 150_000;
const labels = Array.from({ length: ROWS }, (_, row) =>
  row % 3 === 0 ? "a long common prefix" : `a long common ${row % 2}`,
);
const numbers = labels.map((_, row) => (row % 3 === 0 ? 5 : (row * 7919) % 1009));
const ORDER = [
  { index: 0, type: TEXT, descending: false, nullsFirst: false },
  { index: 1, type: INT4, descending: true, nullsFirst: true },
];

const batchIn = (arena) => Batch.of(ROWS, [vectorOf(labels, TEXT, arena), vectorOf(numbers, INT4, arena)]);

test("a sort of many steps is stable, with large buckets of equal and of unequal keys", () => {
  const expected = [...labels.keys()].sort(
    (a, b) => (labels[a] > labels[b]) - (labels[a] < labels[b]) || numbers[b] - numbers[a],
  );
  withArena((arena) => {
    const { indices } = sortedRows(batchIn(arena), ORDER, arena);
    expect(memory.i32.subarray(indices / 4, indices / 4 + ROWS).join()).toBe(expected.join());
  });
});

test("a checkpoint ends it part of the way", () => {
  let allowed = 30;
  const arena = new Arena(() => {
    if (allowed-- === 0) throw new Error("stopped");
  });
  expect(() => withArena((input) => sortedRows(batchIn(input), ORDER, arena))).toThrow("stopped");
  arena.release();
});
