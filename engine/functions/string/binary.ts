// Functions on bytea, and its casts to and from integers.
import { SqlError, SqlState } from "../../errors.ts";
import { concatBytes } from "../../types/bytes.ts";
import { fromHex, toHex } from "../../types/string/bytea.ts";
import { checkValueSize } from "../../types/string/utf8.ts";
import { aggregate, type Reducer } from "../aggregate.ts";
import { cast, scalar } from "../scalar.ts";
import { concatKernel, lengthKernel } from "./kernels.ts";
import { fromLatin1, toLatin1 } from "./latin1.ts";
import { overlay, position, substring, TRIMS, trim } from "./parts.ts";

type Bytes = Uint8Array;

const TOTAL = { total: true };

function concatenate(left: Bytes, right: Bytes): Bytes {
  checkValueSize(left.length + right.length);
  return concatBytes([left, right]);
}

function overlayBytes(bytes: Bytes, placed: Bytes, start: number, count?: number): Bytes {
  return fromLatin1(overlay(toLatin1(bytes), toLatin1(placed), start, count));
}

function checkedIndex(index: number | bigint, count: number): number {
  if (index >= 0 && index < count) return Number(index);
  throw new SqlError(SqlState.arraySubscriptError, `index ${index} out of valid range, 0..${count - 1}`);
}

function getBit(bytes: Bytes, index: bigint): number {
  const bit = checkedIndex(index, bytes.length * 8);
  return (bytes[bit >> 3] >> (bit & 7)) & 1;
}

function setBit(bytes: Bytes, index: bigint, value: number): Bytes {
  const bit = checkedIndex(index, bytes.length * 8);
  if (value !== 0 && value !== 1) throw new SqlError(SqlState.invalidParameterValue, "new bit must be 0 or 1");
  return bytes.with(bit >> 3, (bytes[bit >> 3] & ~(1 << (bit & 7))) | (value << (bit & 7)));
}

function bitCount(bytes: Bytes): bigint {
  let count = 0;
  for (const byte of bytes) for (let left = byte; left !== 0; left &= left - 1) count++;
  return BigInt(count);
}

function joinRows(): Reducer<[Bytes | null, Bytes | null], Bytes> {
  const parts: Bytes[] = [];
  let size = 0;
  return {
    add(value, delimiter) {
      if (value === null) return;
      const part = parts.length > 0 && delimiter !== null ? concatenate(delimiter, value) : value;
      size += part.length;
      checkValueSize(size);
      parts.push(part);
    },
    result: () => (parts.length === 0 ? null : concatBytes(parts)),
  };
}

/** Two's complement, most significant byte first. */
function bytesOfInteger(value: number | bigint, size: number): Bytes {
  return fromHex(
    BigInt.asUintN(size * 8, BigInt(value))
      .toString(16)
      .padStart(size * 2, "0"),
  );
}

function integerOfBytes(bytes: Bytes, size: number, typeName: string): bigint {
  if (bytes.length > size) throw new SqlError(SqlState.numericValueOutOfRange, `${typeName} out of range`);
  return BigInt.asIntN(size * 8, BigInt(`0x0${toHex(bytes)}`));
}

export const BINARY_FUNCTIONS = [
  scalar("||", ["bytea", "bytea"], "bytea", concatenate, { kernel: concatKernel }),
  ...["length", "octet_length"].map((name) =>
    scalar(name, ["bytea"], "int4", (bytes) => bytes.length, { total: true, kernel: lengthKernel("bytes") }),
  ),
  scalar("bit_length", ["bytea"], "int4", (bytes) => bytes.length * 8, TOTAL),
  scalar("bit_count", ["bytea"], "int8", bitCount, TOTAL),
  ...["substring", "substr"].flatMap((name) => [
    scalar(name, ["bytea", "int4"], "bytea", (bytes, start) => bytes.subarray(Math.max(start - 1, 0)), TOTAL),
    scalar(name, ["bytea", "int4", "int4"], "bytea", (bytes, start, count) =>
      fromLatin1(substring(toLatin1(bytes), start, count)),
    ),
  ]),
  scalar("overlay", ["bytea", "bytea", "int4"], "bytea", (bytes, placed, start) => overlayBytes(bytes, placed, start)),
  scalar("overlay", ["bytea", "bytea", "int4", "int4"], "bytea", overlayBytes),
  scalar("position", ["bytea", "bytea"], "int4", (bytes, needle) => position(toLatin1(bytes), toLatin1(needle)), TOTAL),
  ...TRIMS.map(([name, leading, trailing]) =>
    scalar(
      name,
      ["bytea", "bytea"],
      "bytea",
      (bytes, unwanted) => fromLatin1(trim(toLatin1(bytes), toLatin1(unwanted), leading, trailing)),
      TOTAL,
    ),
  ),
  scalar("reverse", ["bytea"], "bytea", (bytes) => bytes.toReversed(), TOTAL),
  scalar("get_byte", ["bytea", "int4"], "int4", (bytes, index) => bytes[checkedIndex(index, bytes.length)]),
  scalar("set_byte", ["bytea", "int4", "int4"], "bytea", (bytes, index, value) =>
    bytes.with(checkedIndex(index, bytes.length), value),
  ),
  scalar("get_bit", ["bytea", "int8"], "int4", getBit),
  scalar("set_bit", ["bytea", "int8", "int4"], "bytea", setBit),
  aggregate("string_agg", ["bytea", "bytea"], "bytea", joinRows, { strict: false, keepsValues: true }),
  cast("int2", "bytea", "explicit", (value) => bytesOfInteger(value, 2), TOTAL),
  cast("int4", "bytea", "explicit", (value) => bytesOfInteger(value, 4), TOTAL),
  cast("int8", "bytea", "explicit", (value) => bytesOfInteger(value, 8), TOTAL),
  cast("bytea", "int2", "explicit", (bytes) => Number(integerOfBytes(bytes, 2, "smallint"))),
  cast("bytea", "int4", "explicit", (bytes) => Number(integerOfBytes(bytes, 4, "integer"))),
  cast("bytea", "int8", "explicit", (bytes) => integerOfBytes(bytes, 8, "bigint")),
];
