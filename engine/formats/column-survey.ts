// What every writer wants to know of one column of a row group.
import { type Arena, kernels, Lane, memory, type Pointer } from "../../wasm/index.ts";
import { selectionOf } from "../columnar/mask.ts";
import { lookUp, narrow } from "../columnar/reshape.ts";
import { bytesAt, readValues, valueReader } from "../columnar/values.ts";
import { flatVector, type PlainVector, withValidity } from "../columnar/vector.ts";
import { BOUND_BYTES_MAX, COMPARED_ENTRIES_MAX } from "../limits.ts";
import type { ColumnStatistics } from "../plan/filter-groups.ts";
import { compareValues, definitionOf } from "../types/registry.ts";
import type { SqlType } from "../types/type.ts";
import type { Datum } from "../types/value.ts";

/** Flat, and none is NULL. */
export interface Values {
  readonly vector: PlainVector;
  readonly count: number;
}

/** Values as numbers into a list of the distinct ones. */
export interface Coded {
  /** i32. */
  readonly codes: Values;
  readonly entries: Values;
}

export interface ColumnSurvey {
  readonly type: SqlType;
  readonly rows: number;
  /** 0 if no row is NULL. */
  readonly validity: Pointer;
  /** Of the rows that are not NULL. Integers have their narrowest lane and exact bounds. */
  readonly values: Values;
  /** For values of the bytes lane, if enough of them repeat. */
  readonly coded: Coded | undefined;
  readonly statistics: ColumnStatistics;
}

/** `rows` is a u32 for each value wanted. */
export function valuesAt({ vector }: Values, rows: Pointer, count: number, arena: Arena): Values {
  return { vector: lookUp(vector, flatVector(Lane.i32, rows), count, arena), count };
}

/** Floats as the integers with the same bits, so that -0 and each NaN stay what they are. */
export function asBits({ vector, count }: Values): Values {
  if (vector.lane !== Lane.f32 && vector.lane !== Lane.f64) return { vector, count };
  return { vector: flatVector(vector.lane === Lane.f32 ? Lane.i32 : Lane.i64, vector.data), count };
}

/** Undefined if there are more than `sizeMax` distinct values. The lane is not the bit lane. */
export function codeValues(values: Values, sizeMax: number, arena: Arena): Coded | undefined {
  const { vector, count } = asBits(values);
  const slotBits = Math.ceil(Math.log2(sizeMax + 1)) + 1;
  const slots = arena.zeroed(4 << slotBits);
  const codes = arena.lane(Lane.i32, count);
  const firstRows = arena.lane(Lane.i32, sizeMax);
  const size = kernels.surveyDistinct(vector.lane, vector.data, count, sizeMax, slots, slotBits, codes, firstRows);
  if (size === 0) return undefined;
  return {
    codes: { vector: flatVector(Lane.i32, codes, 0, 0, size - 1), count },
    entries: valuesAt(values, firstRows, size, arena),
  };
}

/** Where the least and greatest values are, leaving NaN aside unless all are. The lane is not the bit lane. */
export function findExtremes(
  { vector, count }: Values,
  arena: Arena,
): { least: number; greatest: number; hasNaN: boolean } {
  const found = arena.allocate(12);
  kernels.surveyExtremes(vector.lane, vector.data, count, found);
  const [least, greatest, hasNaN] = memory.i32.subarray(found / 4, found / 4 + 3);
  return { least, greatest, hasNaN: hasNaN !== 0 };
}

function boolBounds({ vector, count }: Values): ColumnStatistics {
  const trues = kernels.maskCount(vector.data, count);
  return { min: trues === count, max: trues > 0 };
}

/** For a type whose order is not that of its bytes, where each value costs an object. */
function comparedBounds({ vector, count }: Values, type: SqlType): ColumnStatistics {
  if (count > COMPARED_ENTRIES_MAX || kernels.bytesLength(vector.data, 0, count) > count * BOUND_BYTES_MAX) return {};
  const sorted = (readValues(vector, type, count) as Datum[]).sort((a, b) => compareValues(a, b, type));
  return { min: sorted[0], max: sorted[count - 1] };
}

function isBounded(type: SqlType): boolean {
  return "BDNST".includes(definitionOf(type).category) || type.name === "uuid" || type.name === "bytea";
}

function boundsOf(values: Values, type: SqlType, arena: Arena): ColumnStatistics {
  const { vector, count } = values;
  if (count === 0 || !isBounded(type)) return {};
  if (vector.lane === Lane.bit) return boolBounds(values);
  if (vector.lane === Lane.bytes && definitionOf(type).key !== undefined) return comparedBounds(values, type);
  const { least, greatest, hasNaN } = findExtremes(values, arena);
  const isLong = (row: number): boolean => vector.lane === Lane.bytes && bytesAt(vector, row).length > BOUND_BYTES_MAX;
  if (isLong(least) || isLong(greatest)) return {};
  const read = valueReader(vector, type);
  const [min, max] = [read(least), read(greatest)] as Datum[];
  return Number.isNaN(min) ? { mayHaveNaN: true } : { min, max, mayHaveNaN: hasNaN };
}

function withoutNulls(column: PlainVector, rows: number, arena: Arena): Values {
  const all = { vector: withValidity(column, 0), count: rows };
  if (column.validity === 0) return all;
  const present = selectionOf(column.validity, rows, arena);
  return valuesAt(all, present.indices, present.rows, arena);
}

/** `column` is flat. */
export function surveyColumn(column: PlainVector, rows: number, type: SqlType, arena: Arena): ColumnSurvey {
  const { vector, count } = withoutNulls(column, rows, arena);
  const values = { vector: narrow(vector, count, arena), count };
  const coded = vector.lane === Lane.bytes && count > 0 ? codeValues(values, Math.ceil(count / 2), arena) : undefined;
  const statistics = {
    ...boundsOf(coded?.entries ?? values, type, arena),
    nullCount: rows - count,
    distinctCount: vector.lane === Lane.bytes ? (coded?.entries.count ?? count) : undefined,
  };
  return { type, rows, validity: count === rows ? 0 : column.validity, values, coded, statistics };
}
