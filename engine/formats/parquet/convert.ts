// From a leaf's physical values, none of them NULL, to values of its SQL type.
import { type Arena, kernels, Lane } from "../../../wasm/index.ts";
import { Conversion } from "../../../wasm/kernels/parquet.ts";
import { bytesAt, vectorOf } from "../../columnar/values.ts";
import { flatVector, laneLimit, measured, type PlainVector } from "../../columnar/vector.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { decodeUtf8, viewOf } from "../../types/bytes.ts";
import { definitionOf, parseValue, typeName } from "../../types/registry.ts";
import { checkedText } from "../../types/string/utf8.ts";
import type { SqlType } from "../../types/type.ts";
import type { Datum, Decimal, Interval } from "../../types/value.ts";
import { corrupt } from "./faults.ts";
import type { Leaf } from "./schema.ts";

type Meaning = Pick<Leaf, "conversion" | "scale"> & { readonly type: SqlType };

/** Whether the SQL values are the physical byte arrays themselves. */
export function keepsBytes({ type }: Meaning): boolean {
  return type.name === "text" || type.name === "json" || type.name === "bytea" || type.name === "uuid";
}

function outOfRange({ type }: Meaning): SqlError {
  const problem = `a value is out of range for type ${typeName(type)}`;
  return definitionOf(type).category === "D" ? new SqlError(SqlState.datetimeFieldOverflow, problem) : corrupt(problem);
}

function checkText(values: PlainVector, count: number): void {
  const index = kernels.parquetFindInvalidText(values.data, count);
  if (index < count) checkedText(bytesAt(values, index));
}

/** Functions and clients rely on json being valid. The host's parser is the quickest way to know that it is. */
function checkJson(values: PlainVector, count: number, { type }: Meaning): void {
  for (let index = 0; index < count; index++) {
    const text = decodeUtf8(bytesAt(values, index));
    try {
      JSON.parse(text);
    } catch {
      parseValue(text, type, DEFAULT_ENVIRONMENT);
    }
  }
}

function readInterval(bytes: Uint8Array, leaf: Meaning): Interval {
  const view = viewOf(bytes);
  const [months, days] = [view.getInt32(0, true), view.getInt32(4, true)];
  if (months < 0 || days < 0) throw outOfRange(leaf);
  return { months, days, microseconds: BigInt(view.getUint32(8, true) * 1000) };
}

function readWideDecimal(bytes: Uint8Array, { scale = 0 }: Meaning): Decimal {
  const digits = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0"));
  return { coefficient: BigInt.asIntN(bytes.length * 8, BigInt(`0x0${digits.join("")}`)), scale };
}

/** For the rare types that have no kernel. */
function convertEach(values: PlainVector, count: number, leaf: Meaning, arena: Arena): PlainVector {
  const read = leaf.type.name === "interval" ? readInterval : readWideDecimal;
  const converted = Array.from({ length: count }, (_, index): Datum => read(bytesAt(values, index), leaf));
  return vectorOf(converted, leaf.type, arena);
}

function laneAfter(conversion: Conversion): Lane {
  if (conversion === Conversion.half) return Lane.f32;
  if (conversion === Conversion.date) return Lane.i32;
  return conversion === Conversion.unsigned64 || conversion === Conversion.decimal128 ? Lane.i128 : Lane.i64;
}

/** Integers come with their bounds. The contents of new byte values go to `arena`; the rest may be in `scratch`. */
export function convert(
  physical: PlainVector,
  count: number,
  leaf: Meaning,
  arena: Arena,
  scratch: Arena,
): PlainVector {
  const { type, conversion, scale = 0 } = leaf;
  if (type.name === "text" || type.name === "json") checkText(physical, count);
  if (type.name === "json") checkJson(physical, count, leaf);
  if (keepsBytes(leaf)) return physical;
  let values = physical;
  if (conversion !== undefined) {
    const lane = laneAfter(conversion);
    values = flatVector(lane, scratch.lane(lane, count));
    if (kernels.parquetConvert(conversion, physical.data, count, values.data) < 0) throw outOfRange(leaf);
  } else if (physical.lane === Lane.bytes) {
    return convertEach(physical, count, leaf, arena);
  }
  values = measured({ ...values, scale }, count, scratch);
  const limit = laneLimit(Lane.i16);
  if (type.name === "int2" && (values.min < -limit || values.max >= limit)) throw outOfRange(leaf);
  return values;
}
