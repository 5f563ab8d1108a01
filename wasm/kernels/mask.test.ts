import fc from "fast-check";
import { expect, test } from "vitest";
import { kernels, Lane } from "../index.ts";
import { columnsOf, read, readIds, useBuffers } from "../testing/buffers.ts";
import { MaskOp } from "./mask.ts";

const { put, room, zeroed } = useBuffers();
const masks = columnsOf([Lane.bit]);

test.each([
  ["and", (a, b) => a && b],
  ["or", (a, b) => a || b],
  ["andNot", (a, b) => a && !b],
  ["xor", (a, b) => a !== b],
  ["not", (a) => !a],
])("maskCombine %s", (name, combine) => {
  fc.assert(
    fc.property(masks, ({ cells, flags }) => {
      const result = room(Lane.bit, cells.length);
      kernels.maskCombine(MaskOp[name], put(Lane.bit, cells), put(Lane.bit, flags), cells.length, result);
      expect(read(Lane.bit, result, cells.length)).toEqual(cells.map((cell, row) => combine(cell, flags[row])));
    }),
  );
});

test("maskCount, maskToRows and maskSetRows agree on the set rows", () => {
  fc.assert(
    fc.property(masks, ({ cells }) => {
      const rows = cells.length;
      const set = [...cells.keys()].filter((row) => cells[row]);
      const [mask, listed, rebuilt] = [put(Lane.bit, cells), room(Lane.i32, rows), zeroed(32)];
      expect(kernels.maskCount(mask, rows)).toBe(set.length);
      expect(readIds(listed, kernels.maskToRows(mask, rows, listed))).toEqual(set);
      kernels.maskSetRows(listed, set.length, rebuilt);
      expect(read(Lane.bit, rebuilt, rows)).toEqual(cells);
    }),
  );
});

test("maskCopy moves bits between any positions", () => {
  fc.assert(
    fc.property(masks, fc.nat(), fc.nat(), ({ cells, flags }, a, b) => {
      const [from, to] = [a % cells.length, b % cells.length];
      const target = put(Lane.bit, [...flags, ...flags]);
      kernels.maskCopy(put(Lane.bit, cells), from, cells.length - from, target, to);
      expect(read(Lane.bit, target, to + cells.length - from)).toEqual([...flags.slice(0, to), ...cells.slice(from)]);
    }),
  );
});
