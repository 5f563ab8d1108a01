import { isUtf8 } from "node:buffer";
import fc from "fast-check";
import { afterEach, beforeEach, expect, it } from "vitest";
import { Arena, kernels, Lane, laneWidth, memory, type Pointer } from "../index.ts";
import { Conversion } from "./parquet.ts";

let arena: Arena;
beforeEach(() => {
  arena = new Arena();
});
afterEach(() => arena.release());

const put = (bytes: Iterable<number>): Pointer => arena.copyIn(Uint8Array.from(bytes));
const bytesAt = (address: Pointer, length: number): number[] => [...memory.u8.subarray(address, address + length)];

function pack(values: readonly (number | bigint)[], width: number): number[] {
  const bytes = new Array<number>(Math.ceil((values.length * width) / 8)).fill(0);
  for (const [index, value] of values.entries()) {
    for (let bit = 0, at = index * width; bit < width; bit++, at++)
      bytes[at >> 3] |= Number((BigInt(value) >> BigInt(bit)) & 1n) << (at & 7);
  }
  return bytes;
}

function varint(value: bigint): number[] {
  return value < 128n ? [Number(value)] : [Number(value & 127n) | 128, ...varint(value >> 7n)];
}

const zigzag = (value: bigint): number[] => varint(value < 0n ? -2n * value - 1n : 2n * value);

function putViews(values: readonly Uint8Array[]): Pointer {
  return put(
    pack(
      values.flatMap((value) => [put(value), value.length]),
      32,
    ),
  );
}

/** A hybrid stream, which ends in a packed run without padding, and its values. */
function anyRuns(width: number): fc.Arbitrary<{ bytes: number[]; values: number[] }> {
  const value = fc.noBias(fc.nat(Math.min(2 ** width - 1, 2 ** 31 - 2)));
  const repeated = fc.tuple(value, fc.integer({ min: 1, max: 130 })).map(([one, count]) => ({
    bytes: [...varint(BigInt(count * 2)), ...pack([one], width)],
    values: new Array<number>(count).fill(one),
  }));
  const packed = (count: number): typeof repeated =>
    fc
      .array(value, { minLength: count, maxLength: count })
      .map((values) => ({ bytes: [Math.ceil(count / 8) * 2 + 1, ...pack(values, width)], values }));
  return fc
    .tuple(fc.array(fc.oneof(repeated, packed(8), packed(72)), { maxLength: 4 }), packed(21))
    .map(([runs, last]) => ({
      bytes: [...runs, last].flatMap((run) => run.bytes),
      values: [...runs, last].flatMap((run) => run.values),
    }));
}

it("unpacks hybrid runs of every width into every lane that holds them", () => {
  for (let width = 0; width <= 32; width++) {
    for (const { bytes, values } of fc.sample(anyRuns(width), 3)) {
      for (const lane of [Lane.i8, Lane.i16, Lane.i32].filter((each) => laneWidth(each) * 8 >= width)) {
        const result = arena.lane(lane, values.length);
        const decode = (length: number, limit: number): number =>
          kernels.parquetHybrid(put(bytes), length, width, limit, values.length, lane, result);
        const greatest = Math.max(...values);
        expect([
          decode(bytes.length, greatest),
          decode(bytes.length - 1, greatest + 1),
          decode(bytes.length, greatest + 1),
        ]).toEqual([-1, -1, 0]);
        expect(bytesAt(result, values.length * laneWidth(lane))).toEqual(pack(values, laneWidth(lane) * 8));
      }
    }
  }
});

it("appends hybrid bits to a mask at any row", () => {
  for (const [{ bytes, values }, row] of fc.sample(fc.tuple(anyRuns(1), fc.nat(70)), 50)) {
    const mask = put(new Array(200).fill(0xff));
    expect(kernels.parquetHybridBits(put(bytes), bytes.length, values.length, mask, row)).toBe(
      values.filter(Boolean).length,
    );
    const expected = pack([...new Array(row).fill(1), ...values], 1);
    expect(bytesAt(mask, expected.length)).toEqual(expected);
  }
});

it("repacks BIT_PACKED levels", () => {
  const [runs, levels] = [arena.allocate(16), arena.allocate(8)];
  const length = kernels.parquetRepack(put([0b00000101, 0b00111001, 0b01110111]), 3, 8, runs);
  expect(kernels.parquetHybrid(runs, length, 3, 8, 8, Lane.i8, levels)).toBe(0);
  expect(bytesAt(levels, 8)).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
});

it("sums deltas of every width, and wraps", () => {
  for (let width = 0; width <= 64; width++) {
    const deltas = fc.sample(fc.noBias(fc.bigInt(0n, 2n ** BigInt(width) - 1n)), 45);
    const values = deltas.reduce((sums, delta, index) => sums.concat(sums[index] + delta - 9n), [-5n]);
    const header = [...varint(128n), 4, values.length, ...zigzag(-5n), ...zigzag(-9n), width, width, 0xff, 0xff];
    const bytes = [...header, ...pack([...deltas, ...new Array(64 - deltas.length).fill(0)], width)];
    for (const lane of [Lane.i32, Lane.i64]) {
      const result = arena.lane(lane, values.length);
      expect(kernels.parquetDelta(put(bytes), bytes.length + 3, values.length, lane, result)).toBe(bytes.length);
      expect(bytesAt(result, values.length * laneWidth(lane))).toEqual(pack(values, laneWidth(lane) * 8));
    }
  }
});

it.each([
  [Lane.f32, Math.fround],
  [Lane.f64, Number],
] as const)("decodes ALP vectors with exceptions into lane %i", (lane, round) => {
  const floats = lane === Lane.f32 ? memory.f32 : memory.f64;
  const width = laneWidth(lane);
  const exception = new Uint8Array((lane === Lane.f32 ? Float32Array : Float64Array).of(Math.PI).buffer);
  const offsets = [0, 17, 1000, 3, 999, 512, 7, 64, 31, 1];
  const vector = (values: number[]): number[] => [
    4,
    2,
    1,
    0,
    ...pack([-150], width * 8),
    10,
    ...pack(values, 10),
    1,
    0,
    ...exception,
  ];
  const vectors = [vector(offsets.slice(0, 8)), vector(offsets.slice(8))];
  const bytes = [0, 0, 3, ...pack([offsets.length, 8, 8 + vectors[0].length], 32), ...vectors.flat()];
  const result = arena.lane(lane, offsets.length);
  expect(kernels.parquetAlp(put(bytes), bytes.length - 1, offsets.length, lane, result)).toBe(-1);
  expect(kernels.parquetAlp(put(bytes), bytes.length, offsets.length, lane, result)).toBe(0);
  const expected = offsets.map((offset, index) =>
    round(index % 8 === 1 ? Math.PI : round((offset - 150) * 100) * round(1e-4)),
  );
  expect([...floats.subarray(result / width, result / width + offsets.length)]).toEqual(expected);
});

it.each([2, 4, 7, 8])("joins %i byte streams", (width) => {
  const count = 37;
  const whole = fc.sample(fc.nat(255), count * width);
  const streams = whole.map((_, at) => whole[(at % count) * width + Math.floor(at / count)]);
  const result = arena.allocate(whole.length);
  kernels.parquetUnsplit(put(streams), width, count, result);
  expect(bytesAt(result, whole.length)).toEqual(whole);
});

it.each([Lane.bit, Lane.i8, Lane.i16, Lane.f32, Lane.bytes, Lane.i128])(
  "spreads lane %i over its valid rows",
  (lane) => {
    const width = laneWidth(lane) * 8;
    const anyRows = fc.array(fc.option(fc.bigInt(0n, 2n ** BigInt(width) - 1n), { freq: 3 }), {
      minLength: 136,
      maxLength: 136,
    });
    for (const rows of fc.sample(anyRows, 5)) {
      const present = rows.filter((value) => value !== null);
      const values = put([...pack(present, width), ...new Array(width * 17).fill(0xff)]);
      kernels.parquetSpread(
        lane,
        values,
        present.length,
        put(
          pack(
            rows.map((value) => Number(value !== null)),
            1,
          ),
        ),
        rows.length,
      );
      expect(bytesAt(values, width * 17)).toEqual(
        pack(
          rows.map((value) => value ?? 0),
          width,
        ),
      );
    }
  },
);

it("refuses byte arrays that leave their page or their predecessor", () => {
  const views = arena.lane(Lane.bytes, 2);
  const page = put([1, 0, 0, 0, 97, 2, 0, 0, 0, 98, 99]);
  expect([10, 11].map((length) => kernels.parquetPrefixedArrays(page, length, 2, views))).toEqual([-1, 0]);
  expect([2, 3].map((length) => kernels.parquetSlicedArrays(page, length, put(pack([1, 2], 32)), 2, views))).toEqual([
    -1, 0,
  ]);
  const joined = (prefix: number, width: number): number =>
    kernels.parquetJoinedLength(put(pack([0, prefix], 32)), views, 2, width);
  expect([joined(1, 0), joined(2, 0), joined(1, 3)]).toEqual([4, -1, -1]);
});

it("finds the first value that is not text", () => {
  const piece = fc.constantFrom(
    [...Buffer.from("ten bytes.")],
    [97],
    [0xc3, 0xa9],
    [0xf0, 0x9f, 0x98, 0x80],
    [0],
    [0xc3],
    [0xed, 0xa0, 0x80],
  );
  const anyValues = fc.array(
    fc.array(piece, { maxLength: 4 }).map((pieces) => Uint8Array.from(pieces.flat())),
    { maxLength: 4 },
  );
  for (const values of fc.sample(anyValues, 300)) {
    const invalid = values.findIndex((value) => !isUtf8(value) || value.includes(0));
    expect(kernels.parquetFindInvalidText(putViews(values), values.length)).toBe(invalid < 0 ? values.length : invalid);
  }
});

it("widens every half float", () => {
  const count = 2 ** 16;
  const [views, result] = [arena.lane(Lane.bytes, count), arena.lane(Lane.f32, count)];
  kernels.parquetFixedArrays(put(new Uint8Array(Uint16Array.from(new Array(count).keys()).buffer)), 2, count, views);
  kernels.parquetConvert(Conversion.half, views, count, result);
  const wrong = memory.f32.subarray(result / 4, result / 4 + count).findIndex((value, bits) => {
    const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
    const finite = exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25);
    const magnitude = exponent < 31 ? finite : Infinity * Number(fraction === 0);
    return !Object.is(value, bits >> 15 ? -magnitude : magnitude);
  });
  expect(wrong).toBe(-1);
});

it("reads big-endian decimals of any length that fit", () => {
  const result = arena.allocate(16);
  for (const value of fc.sample(
    fc.oneof(fc.bigInt(-300n, 300n), fc.bigInt(-(2n ** 64n), 2n ** 64n), fc.bigInt(-(2n ** 128n), 2n ** 128n)),
    60,
  )) {
    for (const length of [1, 2, 7, 8, 9, 16, 20].filter((each) => BigInt.asIntN(each * 8, value) === value)) {
      const views = putViews([Uint8Array.from(pack([value], length * 8).reverse())]);
      const convert = (conversion: Conversion, bytes: number): unknown =>
        kernels.parquetConvert(conversion, views, 1, result) === 0 && bytesAt(result, bytes);
      expect(convert(Conversion.decimal64, 8)).toEqual(BigInt.asIntN(64, value) === value && pack([value], 64));
      expect(convert(Conversion.decimal128, 16)).toEqual(
        value < 10n ** 38n && value > -(10n ** 38n) && pack([value], 128),
      );
    }
  }
});

it.each<[keyof typeof Conversion, bigint, bigint | undefined]>([
  ["timestampMillis", 946_684_800_001n, 1000n],
  ["timestampMillis", 2n ** 62n, undefined],
  ["timestampMicros", -210_866_803_200_000_000n, -211_813_488_000_000_000n],
  ["timestampMicros", -210_866_803_200_000_001n, undefined],
  ["timestampMicros", 1n - 2n ** 63n, -(2n ** 63n)],
  ["timestampNanos", -1n, -946_684_800_000_001n],
  ["timeMillis", 86_400_000n, 86_400_000_000n],
  ["timeMicros", 86_400_000_001n, undefined],
  ["timeNanos", -1n, undefined],
])("converts %s %i to %s", (conversion, value, expected) => {
  const result = arena.allocate(8);
  const status = kernels.parquetConvert(Conversion[conversion], put(pack([value], 64)), 1, result);
  expect(status === 0 ? memory.i64[result / 8] : undefined).toBe(expected);
});
