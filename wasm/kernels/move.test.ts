import fc from "fast-check";
import { expect, test } from "vitest";
import { kernels, Lane, laneWidth } from "../index.ts";
import { ALL_LANES, columnsOf, compareCells, INTEGER_LANES, read, useBuffers } from "../testing/buffers.ts";

const { put, room, zeroed } = useBuffers();

test("gather, scatter and fill", () => {
  const indexLanes = fc.constantFrom(Lane.i8, Lane.i16, Lane.i32);
  fc.assert(
    fc.property(columnsOf(ALL_LANES), indexLanes, ({ lane, cells }, indexLane) => {
      const rows = cells.length;
      const [values, result] = [put(lane, cells), room(lane, rows)];
      const picks = cells.map((_, row) => (row * 7) % Math.min(rows, 128));
      kernels.gather(lane, values, indexLane, put(indexLane, picks), rows, result);
      expect(read(lane, result, rows)).toEqual(picks.map((pick) => cells[pick]));
      kernels.scatter(lane, values, put(Lane.i32, [...cells.keys()].reverse()), rows, result);
      expect(read(lane, result, rows)).toEqual(cells.toReversed());
      kernels.fill(lane, values, rows, result);
      expect(read(lane, result, rows)).toEqual(cells.map(() => cells[0]));
    }),
    { numRuns: 200 },
  );
});

test.each([Lane.i32, Lane.i64])("sequence in lane %i", (lane) => {
  const result = room(lane, 70);
  kernels.sequence(lane, 100n, -3n, 70, result);
  expect(read(lane, result, 70)).toEqual(Array.from({ length: 70 }, (_, row) => BigInt(100 - 3 * row)));
});

test("resize extends the sign, or truncates", () => {
  fc.assert(
    fc.property(columnsOf(INTEGER_LANES), fc.constantFrom(...INTEGER_LANES), ({ lane, cells }, to) => {
      const result = room(to, cells.length);
      kernels.resize(lane, put(lane, cells), cells.length, to, result);
      expect(read(to, result, cells.length)).toEqual(cells.map((cell) => BigInt.asIntN(laneWidth(to) * 8, cell)));
    }),
  );
});

test("integerRange looks at valid rows alone", () => {
  fc.assert(
    fc.property(columnsOf(INTEGER_LANES), fc.boolean(), ({ lane, cells, flags }, nullable) => {
      const range = room(Lane.f64, 2);
      kernels.integerRange(lane, put(lane, cells), nullable ? put(Lane.bit, flags) : 0, cells.length, range);
      const sorted = cells.filter((_, row) => !nullable || flags[row]).sort(compareCells);
      expect(read(Lane.f64, range, 2)).toEqual([Number(sorted[0] ?? 0), Number(sorted.at(-1) ?? 0)]);
    }),
  );
});

test("bytesLength and bytesCopy skip NULL rows", () => {
  fc.assert(
    fc.property(columnsOf([Lane.bytes]), ({ cells, flags }) => {
      const [values, validity, copies] = [put(Lane.bytes, cells), put(Lane.bit, flags), room(Lane.bytes, cells.length)];
      const expected = cells.map((cell, row) => (flags[row] ? cell : ""));
      const length = kernels.bytesLength(values, validity, cells.length);
      expect(length).toBe(expected.join("").length);
      kernels.bytesCopy(values, validity, cells.length, zeroed(length), copies);
      expect(read(Lane.bytes, copies, cells.length)).toEqual(expected);
    }),
  );
});

test("spellScaled writes plain decimals", () => {
  const spell = (value, scale) => {
    const digits = (value < 0n ? -value : value).toString().padStart(scale + 1, "0");
    return (value < 0n ? "-" : "") + (scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`);
  };
  fc.assert(
    fc.property(columnsOf(INTEGER_LANES), fc.nat(38), ({ lane, cells }, scale) => {
      const texts = room(Lane.bytes, cells.length);
      kernels.spellScaled(lane, put(lane, cells), scale, cells.length, zeroed(cells.length * 42), texts);
      expect(read(Lane.bytes, texts, cells.length)).toEqual(cells.map((cell) => spell(cell, scale)));
    }),
  );
});
