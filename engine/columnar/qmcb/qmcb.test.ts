import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Lane, withArena } from "../../../wasm/index.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { SqlError } from "../../errors.ts";
import { compareValues } from "../../types/registry.ts";
import { BOOL, BYTEA, DATE, FLOAT4, FLOAT8, INT4, INT8, NUMERIC, TEXT } from "../../types/type.ts";
import { Batch } from "../batch.ts";
import { resize } from "../reshape.ts";
import { BATCHES, batchOf, readRows, rowsOf, spell } from "../testing/columns.ts";
import { vectorOf } from "../values.ts";
import {
  concatFrames,
  decodeFrame,
  encodeFrame,
  frameJsonRows,
  frameRows,
  frameValue,
  mergeFrames,
  sliceFrame,
} from "./index.ts";

const bytesOf = (hex) => Uint8Array.from(Buffer.from(hex.replaceAll(/\s/g, ""), "hex"));
const typesOf = (batches) => batches[0].map((column) => column.type);
const frameOf = (columns) =>
  withArena((arena) =>
    encodeFrame(
      columns.map((_, at) => `c${at}`),
      batchOf(columns, arena),
    ),
  );
const rowsIn = (frame, types) => withArena((arena) => spell(readRows(decodeFrame(frame, arena).batch, types), types));

/** Written out from the layout in docs/qmcb.md: two rows of each of the first eight tags. */
const BASIC = bytesOf(`
  514d4342 02000000 0800
  0100 61 00 00   0100 62 01 01   0200 c3a9 02 00   0100 64 03 00
  0100 65 04 00   0100 66 05 00   0100 67 06 00     0100 68 07 00
  000000000000f83f 00000000000000c0
  01 0000000000000000 feffffffffffffff
  03000000 00000000 02000000 03000000 686921
  02
  01000000 0000803f 00000040
  07000000 ffffffff
  0000003f 00000080`);

/** Two rows of each of the later tags. */
const EXTENDED = bytesOf(`
  514d4342 02000000 0500
  0100 61 08 00   0100 62 09 00   0100 63 0a 00   0100 64 0b 01   0100 65 0c 00
  00000000000000000100000000000000 ffffffffffffffffffffffffffffffff
  2c01 0100
  05 fb
  02 01000000 01000000 00000000 01000000 78 0a 00 00
  0200 09 9600 e7ff`);

describe("the byte layout", () => {
  const floats = (value) => new Uint8Array(Float32Array.of(value).buffer);

  test("of tags 0 to 7 is written as designed", () => {
    withArena((arena) => {
      const wide = (values, type, lane) => resize(vectorOf(values, type, arena), lane, 2, arena);
      const vectors = [
        vectorOf([1.5, -2], FLOAT8, arena),
        wide([null, -2n], INT8, Lane.i64),
        vectorOf(["hi", "!"], TEXT, arena),
        vectorOf([false, true], BOOL, arena),
        vectorOf([floats(1), floats(2)], BYTEA, arena),
        vectorOf([null, null], TEXT, arena),
        wide([7, -1], INT4, Lane.i32),
        vectorOf([0.5, -0], FLOAT4, arena),
      ];
      const shapes = Object.assign([], { 4: { dimension: 1 }, 5: "null" });
      expect(encodeFrame([..."abédefgh"], Batch.of(2, vectors), shapes)).toEqual(BASIC);
    });
  });

  test.each([
    [
      BASIC,
      [FLOAT8, INT8, TEXT, BOOL, BYTEA, TEXT, INT4, FLOAT4],
      ["1.5|NULL|hi|f|\\x0000803f|NULL|7|0.5", "-2|-2|!|t|\\x00000040|NULL|-1|-0"],
    ],
    [EXTENDED, [NUMERIC, INT4, INT4, TEXT, NUMERIC], ["18446744073709551616|300|5|x|1.50", "-1|1|-5|NULL|-0.25"]],
  ])("is read, and written again the same (%#)", (frame, types, rows) => {
    expect(rowsIn(frame, types)).toEqual(rows);
    expect(sliceFrame(frame, 0, 2)).toEqual(frame);
  });

  test("is checked: a frame cut short at any byte is refused", () => {
    for (const frame of [BASIC, EXTENDED]) {
      for (let length = 0; length < frame.length; length++) {
        expect(() => withArena((arena) => decodeFrame(frame.subarray(0, length), arena))).toThrow(SqlError);
      }
    }
  });
});

test("a batch survives a round trip", () => {
  fc.assert(
    fc.property(BATCHES, (batches) => {
      const [types, frame] = [typesOf(batches), frameOf(batches[0])];
      expect(frameRows(frame)).toBe(batches[0][0].values.length);
      expect(rowsIn(frame, types)).toEqual(spell(rowsOf(batches[0]), types));
    }),
  );
});

test("frames are joined, cut and read by value", () => {
  fc.assert(
    fc.property(BATCHES, fc.nat(300), fc.nat(300), (batches, start, count) => {
      const [types, rows] = [typesOf(batches), batches.flatMap(rowsOf)];
      const whole = concatFrames(batches.map(frameOf));
      expect(rowsIn(whole, types)).toEqual(spell(rows, types));
      expect(rowsIn(sliceFrame(whole, start, count), types)).toEqual(spell(rows.slice(start, start + count), types));
      expect(frameValue(whole, 0, start % rows.length, types[0])).toEqual(rows[start % rows.length][0]);
    }),
  );
});

test("sorted streams merge into one, the earlier stream first among equals", async () => {
  await fc.assert(
    fc.asyncProperty(BATCHES, async (batches) => {
      const types = typesOf(batches);
      const descending = ([a], [b]) =>
        a === null || b === null ? Number(b === null) - Number(a === null) : compareValues(b, a, types[0]);
      const sorted = batches.map((columns) => rowsOf(columns).sort(descending));
      const streams = sorted.map((rows) => {
        const frame = frameOf(
          types.map((type, at) => {
            const values = rows.map((row) => row[at]);
            return { values, vector: (arena) => vectorOf(values, type, arena) };
          }),
        );
        return [sliceFrame(frame, 0, 9), sliceFrame(frame, 9, 200)];
      });
      const order = [{ index: 0, type: types[0], descending: true, nullsFirst: true }];
      const merged = [];
      for await (const frame of mergeFrames(
        streams,
        types.map(() => "c"),
        order,
      ))
        merged.push(...rowsIn(frame, types));
      expect(merged).toEqual(spell(sorted.flat().sort(descending), types));
    }),
    { numRuns: 50 },
  );
});

test("JSON rows lose no digit", () => {
  const types = [INT8, FLOAT8, DATE, BOOL];
  const columns = [
    [5n, 2n ** 60n],
    [1.5, NaN],
    [0, null],
    [true, false],
  ];
  const frame = withArena((arena) =>
    encodeFrame(
      [..."abcd"],
      Batch.of(
        2,
        columns.map((values, at) => vectorOf(values, types[at], arena)),
      ),
    ),
  );
  expect(frameJsonRows(frame, types, DEFAULT_ENVIRONMENT)).toEqual([
    { a: 5, b: 1.5, c: "2000-01-01", d: true },
    { a: "1152921504606846976", b: "NaN", c: null, d: false },
  ]);
});
