import fc from "fast-check";
import { expect, test } from "vitest";
import { kernels, Lane } from "../index.ts";
import { cellsOf, compareCells, readIds, useBuffers } from "../testing/buffers.ts";

const { put, room, zeroed } = useBuffers();

/** A key of -1 matches nothing. */
const sides = fc.array(fc.record({ key: fc.integer({ min: -1, max: 2 }), time: cellsOf(Lane.i64) }), {
  minLength: 1,
  maxLength: 200,
  size: "max",
});

test("the nearest row is the one that a search of all rows finds", () => {
  fc.assert(
    fc.property(sides, sides, fc.boolean(), fc.boolean(), (left, right, forward, strict) => {
      const [flip, sign] = forward ? [-1n, -1] : [0n, 1];
      const ids = (numbers: readonly number[]): number => put(Lane.i32, numbers.map(BigInt));
      const headsOf = (rows: typeof left): number =>
        ids(rows.map(({ key }) => (key < 0 ? -1 : right.findIndex((other) => other.key === key))));
      const timesOf = (rows: typeof left): number =>
        put(
          Lane.i64,
          rows.map(({ time }) => time),
        );
      const order = [...right.keys()].sort((a, b) => sign * compareCells(right[a].time, right[b].time));
      const [keys, found, rows] = [headsOf(right), headsOf(left), right.length];
      const [ends, hints, laidTimes, laidRows] = [
        zeroed(rows * 4),
        zeroed(16),
        room(Lane.i64, rows),
        room(Lane.i32, rows),
      ];

      const count = kernels.nearestNumber(keys, rows, ends);
      kernels.nearestLayOut(keys, timesOf(right), flip, ids(order), rows, ends, laidTimes, laidRows);
      expect(kernels.nearestIsSorted(laidTimes, ends, count)).toBe(1);
      kernels.nearestFind(found, timesOf(left), flip, strict, left.length, keys, ends, hints, laidTimes, laidRows);

      const expected = left.map(({ key, time }) => {
        const fits = (row: number): boolean =>
          key >= 0 && right[row].key === key && sign * compareCells(time, right[row].time) >= Number(strict);
        return order.findLast(fits) ?? -1;
      });
      expect(readIds(found, left.length)).toEqual(expected);
    }),
  );
});

test("times may fall only from one key to the next", () => {
  const times = put(Lane.i64, [1n, 2n, 0n, 0n]);
  expect(kernels.nearestIsSorted(times, put(Lane.i32, [2n, 4n]), 2)).toBe(1);
  expect(kernels.nearestIsSorted(times, put(Lane.i32, [1n, 4n]), 2)).toBe(0);
});
