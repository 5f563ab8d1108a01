import fc from "fast-check";
import { expect, test } from "vitest";
import { kernels, Lane } from "../index.ts";
import { ALL_LANES, columnsOf, compareCells, read, useBuffers } from "../testing/buffers.ts";
import { CompareOp } from "./compare.ts";

const { put, room } = useBuffers();
const columns = columnsOf(ALL_LANES.filter((lane) => lane !== Lane.bit));

test.each([
  ["eq", 0],
  ["lt", -1],
  ["gt", 1],
])("compare %s follows Postgres's order in every lane", (name, sign) => {
  fc.assert(
    fc.property(columns, fc.boolean(), fc.boolean(), ({ lane, cells }, invert, constant) => {
      const others = cells.toReversed();
      const mask = room(Lane.bit, cells.length);
      kernels.compare(CompareOp[name], invert, lane, put(lane, cells), put(lane, others), constant, cells.length, mask);
      const expected = cells.map((cell, row) => (compareCells(cell, others[constant ? 0 : row]) === sign) !== invert);
      expect(read(Lane.bit, mask, cells.length)).toEqual(expected);
    }),
    { numRuns: 200 },
  );
});
