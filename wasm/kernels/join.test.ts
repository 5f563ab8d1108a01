import fc from "fast-check";
import { expect, test } from "vitest";
import { kernels, Lane } from "../index.ts";
import { columnsOf, compareCells, read, readIds, useBuffers } from "../testing/buffers.ts";

const { put, room, zeroed } = useBuffers();
const sides = columnsOf([Lane.i8, Lane.i16, Lane.i32, Lane.i64]);

/** Numbers the keys from -2 to 2. */
function denseIds({ lane, cells }) {
  const ids = room(Lane.i32, cells.length);
  kernels.joinDenseIds(lane, put(lane, cells), -2n, 5, cells.length, ids);
  return ids;
}

test("chains, pairs and padding make a left join, in any size of lot", () => {
  fc.assert(
    fc.property(sides, sides, fc.integer({ min: 1, max: 300 }), (left, right, capacity) => {
      const usable = right.cells.map((cell, row) => right.flags[row] && cell >= -2n && cell <= 2n);
      const [heads, next] = [room(Lane.i32, 5), room(Lane.i32, usable.length)];
      kernels.joinChain(denseIds(right), put(Lane.bit, usable), usable.length, heads, next);
      const rows = left.cells.length;
      const firsts = denseIds(left);
      kernels.joinHeads(firsts, put(Lane.bit, left.flags), rows, heads);

      const found = [];
      const [cursor, matched] = [zeroed(4), zeroed(32)];
      const [lefts, rights, paddedLefts, paddedRights, real] = Array.from({ length: 5 }, () =>
        room(Lane.i32, capacity + rows),
      );
      for (let from = 0; from < rows; [from] = readIds(cursor, 1)) {
        const pairs = kernels.joinPairs(firsts, rows, next, 0, cursor, capacity, lefts, rights);
        kernels.maskSetRows(lefts, pairs, matched);
        const count = kernels.joinPad(
          lefts,
          rights,
          pairs,
          matched,
          from,
          readIds(cursor, 1)[0],
          paddedLefts,
          paddedRights,
          real,
        );
        const [a, b] = [readIds(paddedLefts, count), readIds(paddedRights, count)];
        found.push(...read(Lane.bit, real, count).map((isReal, at) => `${a[at]} ${isReal ? b[at] : null}`));
      }

      const expected = left.cells.flatMap((cell, row) => {
        const matches = [...usable.keys()].filter(
          (other) => left.flags[row] && usable[other] && right.cells[other] === cell,
        );
        return (matches.length > 0 ? matches : [null]).map((other) => `${row} ${other}`);
      });
      expect(found).toEqual(expected);
    }),
  );
});

test("a key filter passes every key, and no other value if its range fits", () => {
  fc.assert(
    fc.property(
      columnsOf([Lane.i8, Lane.i16, Lane.i32]),
      fc.integer({ min: 6, max: 16 }),
      ({ lane, cells, flags }, bitsLog2) => {
        const keys = cells.filter((_, row) => flags[row]).sort(compareCells);
        fc.pre(keys.length > 0);
        const [least, span] = [keys[0], keys.at(-1) - keys[0]];
        const [values, filter, mask] = [put(lane, cells), zeroed(2 ** bitsLog2 / 8), room(Lane.bit, cells.length)];
        kernels.keyFilterAdd(lane, values, put(Lane.bit, flags), cells.length, least, span, bitsLog2, filter);
        kernels.keyFilterTest(lane, values, cells.length, least, span, bitsLog2, filter, mask);
        const passed = read(Lane.bit, mask, cells.length);
        const mayErr = (cell) => span >= 2n ** BigInt(bitsLog2) && cell >= least && cell <= least + span;
        expect(passed).toEqual(cells.map((cell, row) => keys.includes(cell) || (mayErr(cell) && passed[row])));
      },
    ),
  );
});
