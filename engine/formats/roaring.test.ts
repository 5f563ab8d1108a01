import { expect, test } from "vitest";
import { withArena } from "../../wasm/index.ts";
import { Batch } from "../columnar/batch.ts";
import { readValues, vectorOf } from "../columnar/values.ts";
import { INT4 } from "../types/type.ts";
import { DeletedRows } from "./deleted-rows.ts";
import { addRoaring64 } from "./roaring.ts";

const CONTAINER = 2 ** 16;

/** One bitmap, of three containers: the run 3 to 5, the array [1, 4], and the bits of every even position. */
const BITMAP = new Uint8Array([
  ...new Uint8Array(Uint32Array.of(1, 0, 0, 12347 + 2 * CONTAINER).buffer),
  0b001,
  ...new Uint8Array(Uint16Array.of(0, 2, 1, 1, 2, CONTAINER / 2 - 1, 1, 3, 2, 1, 4).buffer),
  ...new Uint8Array(CONTAINER / 8).fill(0x55),
]);

function keptOfSix(deleted: DeletedRows, first: number): unknown[] {
  return withArena((arena) => {
    const kept = deleted.drop(Batch.of(6, [vectorOf([0, 1, 2, 3, 4, 5], INT4, arena)]), first, arena);
    return readValues(kept.column(0), INT4, kept.rows);
  });
}

test("each kind of container deletes its rows, wherever a batch starts", () => {
  const deleted = new DeletedRows(2 * CONTAINER + 11);
  addRoaring64(BITMAP, deleted);
  expect(keptOfSix(deleted, 1)).toEqual([0, 1, 5]);
  expect(keptOfSix(deleted, CONTAINER - 1)).toEqual([0, 1, 3, 4]);
  expect(keptOfSix(deleted, 2 * CONTAINER + 5)).toEqual([0, 2, 4]);
});

test("a bitmap that is cut short is refused", () => {
  expect(() => addRoaring64(BITMAP.subarray(0, -1), new DeletedRows(8))).toThrow("malformed");
});
