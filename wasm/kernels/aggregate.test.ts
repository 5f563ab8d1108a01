import fc from "fast-check";
import { expect, test } from "vitest";
import { kernels, Lane } from "../index.ts";
import { columnsOf, compareCells, read, readIds, useBuffers } from "../testing/buffers.ts";
import { Choice, FoldOp } from "./aggregate.ts";

const { put, room, zeroed } = useBuffers();
const GROUPS = 3;

/** A column's buffers, with or without groups and NULLs, and the valid cells of each group. */
function inputs(lanes) {
  return fc.tuple(columnsOf(lanes), fc.boolean(), fc.boolean()).map(([{ lane, cells, flags }, grouped, nullable]) => {
    const ids = cells.map((_, row) => (grouped ? (row * row) % GROUPS : 0));
    const members = (group) => cells.filter((_, row) => ids[row] === group && (!nullable || flags[row]));
    return {
      lane,
      cells,
      values: put(lane, cells),
      rows: [grouped ? put(Lane.i32, ids) : 0, nullable ? put(Lane.bit, flags) : 0, cells.length],
      groups: Array.from({ length: GROUPS }, (_, group) => members(group)),
    };
  });
}

test("aggregateCount", () => {
  fc.assert(
    fc.property(inputs([Lane.i8]), ({ rows, groups }) => {
      const counts = zeroed(GROUPS * 8);
      kernels.aggregateCount(...rows, counts);
      expect(read(Lane.i64, counts, GROUPS)).toEqual(groups.map((group) => BigInt(group.length)));
    }),
  );
});

test.each([
  ["sum", 0n, (a, b) => BigInt.asIntN(64, a + b)],
  ["min", 2n ** 63n - 1n, (a, b) => [a, b].sort(compareCells)[0]],
  ["max", -(2n ** 63n), (a, b) => [a, b].sort(compareCells)[1]],
])("aggregateFold %s of integers", (name, start, fold) => {
  fc.assert(
    fc.property(inputs([Lane.i8, Lane.i16, Lane.i32, Lane.i64]), ({ lane, values, rows, groups }) => {
      const [states, seen] = [put(Lane.i64, Array(GROUPS).fill(start)), zeroed(GROUPS)];
      kernels.aggregateFold(FoldOp[name], lane, false, values, ...rows, states, seen);
      expect(read(Lane.i64, states, GROUPS)).toEqual(groups.map((group) => group.reduce(fold, start)));
      expect(read(Lane.i8, seen, GROUPS)).toEqual(groups.map((group) => BigInt(group.length > 0)));
    }),
  );
});

test("aggregateFold sums wide", () => {
  fc.assert(
    fc.property(inputs([Lane.i64, Lane.i128]), ({ lane, values, rows, groups }) => {
      const states = zeroed(GROUPS * 16);
      kernels.aggregateFold(FoldOp.sum, lane, true, values, ...rows, states, zeroed(GROUPS));
      const sums = groups.map((group) => group.reduce((a, b) => BigInt.asIntN(128, a + b), 0n));
      expect(read(Lane.i128, states, GROUPS)).toEqual(sums);
    }),
  );
});

test.each([
  ["min", NaN, -1],
  ["max", -Infinity, 1],
])("aggregateFold %s of floats ranks NaN highest and keeps the later zero", (name, start, sign) => {
  fc.assert(
    fc.property(inputs([Lane.f32, Lane.f64]), ({ lane, values, rows, groups }) => {
      const states = put(lane, Array(GROUPS).fill(start));
      kernels.aggregateFold(FoldOp[name], lane, false, values, ...rows, states, zeroed(GROUPS));
      const best = (group) => group.reduce((a, b) => (compareCells(a, b) === sign ? a : b), start);
      expect(read(lane, states, GROUPS)).toEqual(groups.map(best));
    }),
  );
});

test("aggregateSumFloats adds in order and reports an overflow", () => {
  fc.assert(
    fc.property(inputs([Lane.f32, Lane.f64]), ({ lane, values, rows, groups }) => {
      let overflows = false;
      const add = (a, b) => {
        const sum = lane === Lane.f32 ? Math.fround(a + b) : a + b;
        overflows ||= Number.isFinite(a) && Number.isFinite(b) && !Number.isFinite(sum);
        return sum;
      };
      const expected = groups.map((group) => group.reduce(add, 0));
      const sums = zeroed(GROUPS * 8);
      const fits = kernels.aggregateSumFloats(lane, values, ...rows, sums, zeroed(GROUPS));
      expect(fits ? read(lane, sums, GROUPS) : "overflow").toEqual(overflows ? "overflow" : expected);
    }),
  );
});

test("decimal sums take the largest scale, and list what they cannot add", () => {
  const texts = ["1.5", "-0.125", "NaN", "7", "9".repeat(38), "-7"];
  const [sums, scales, listed, spelled] = [zeroed(32), zeroed(2), room(Lane.i32, 6), room(Lane.bytes, 2)];
  const groups = put(Lane.i32, [0, 0, 0, 1, 1, 1]);
  const count = kernels.aggregateSumDecimals(put(Lane.bytes, texts), groups, 0, 6, sums, scales, zeroed(2), listed);
  expect(readIds(listed, count)).toEqual([2, 4]);
  kernels.aggregateSpellDecimals(sums, scales, 2, zeroed(82), spelled);
  expect(read(Lane.bytes, spelled, 2)).toEqual(["1.375", "0"]);
});

test.each([
  ["first", (group) => group[0]],
  ["least", (group) => group.toSorted(compareCells)[0]],
  ["greatest", (group) => group.toSorted(compareCells).at(-1)],
])("aggregateChoose %s", (name, choose) => {
  fc.assert(
    fc.property(inputs([Lane.bytes]), ({ cells, values, rows, groups }) => {
      const [places, picked] = [room(Lane.i32, GROUPS), room(Lane.i32, GROUPS)];
      const count = kernels.aggregateChoose(Choice[name], true, values, ...rows, 0, 0, places, zeroed(GROUPS), picked);
      const picks = readIds(picked, count);
      expect(readIds(places, GROUPS).map((place) => cells[picks[place]])).toEqual(groups.map(choose));
    }),
  );
});

test("aggregateChooseInteger picks the last or first of the best rows", () => {
  const choices = fc.tuple(fc.boolean(), fc.constantFrom(0n, -1n), fc.constantFrom(1, 3));
  fc.assert(
    fc.property(columnsOf([Lane.i64]), choices, ({ cells, flags }, [ties, flip, nullRank]) => {
      const rows = [...cells.keys()];
      const groupIds = put(
        Lane.i32,
        rows.map((row) => BigInt(row % GROUPS)),
      );
      const [best, places, picked] = [room(Lane.i64, GROUPS), room(Lane.i32, GROUPS), room(Lane.i32, GROUPS)];
      const keys = [put(Lane.i64, cells), flip, nullRank, groupIds, put(Lane.bit, flags), rows.length] as const;
      const count = kernels.aggregateChooseInteger(ties, ...keys, best, 0, places, zeroed(GROUPS), picked);
      const worth = (row: number): bigint =>
        flags[row] ? BigInt(cells[row]) ^ flip : BigInt(nullRank - 2) * 2n ** 64n;
      const ranked = rows.toSorted((a, b) => compareCells(worth(b), worth(a)) || (ties ? b - a : a - b));
      const picks = readIds(picked, count);
      expect(readIds(places, count).map((place) => picks[place])).toEqual(
        rows.slice(0, GROUPS).map((group) => ranked.find((row) => row % GROUPS === group)),
      );
    }),
  );
});
