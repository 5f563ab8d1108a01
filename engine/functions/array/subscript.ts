// Reading an array's shape and its parts.
import { SqlError, SqlState } from "../../errors.ts";
import { NAME_BYTES_MAX } from "../../limits.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import { charOfByte } from "../../types/string/text.ts";
import { type Dimension, EMPTY_ARRAY, shaped, spellBounds, upperBound } from "../../types/structured/shape.ts";
import type { SqlArray, Value } from "../../types/value.ts";
import type { Entry } from "../entry.ts";
import { scalar } from "../scalar.ts";
import { setReturning } from "../set.ts";

function elementAt({ dimensions, elements }: SqlArray, subscripts: readonly Value[]): Value {
  if (subscripts.length !== dimensions.length || subscripts.includes(null)) return null;
  let index = 0;
  for (const [level, { length, lowerBound }] of dimensions.entries()) {
    const offset = (subscripts[level] as number) - lowerBound;
    if (offset < 0 || offset >= length) return null;
    index = index * length + offset;
  }
  return elements[index];
}

/** Bounds are clipped to the array's, and dimensions without bounds are kept whole. */
function sliceOf(
  { dimensions, elements }: SqlArray,
  lowers: readonly Value[],
  uppers: readonly Value[],
): SqlArray | null {
  if (lowers.includes(null) || uppers.includes(null)) return null;
  if (lowers.length > dimensions.length) return EMPTY_ARRAY;
  let indexes = [0];
  const kept = dimensions.map((dimension, level): Dimension => {
    const lower = Math.max(dimension.lowerBound, (lowers[level] as number) ?? -Infinity);
    const upper = Math.min(upperBound(dimension), (uppers[level] as number) ?? Infinity);
    const length = Math.max(upper - lower + 1, 0);
    const first = lower - dimension.lowerBound;
    indexes = indexes.flatMap((outer) => Array.from({ length }, (_, i) => outer * dimension.length + first + i));
    return { length, lowerBound: 1 };
  });
  return shaped(
    kept,
    indexes.map((index) => elements[index]),
  );
}

function trimArray(array: SqlArray, count: number): SqlArray | null {
  const [{ length, lowerBound } = { length: 0, lowerBound: 1 }] = array.dimensions;
  if (count >= 0 && count <= length) return sliceOf(array, [lowerBound], [lowerBound + length - count - 1]);
  throw new SqlError(SqlState.arraySubscriptError, `number of elements to trim must be between 0 and ${length}`);
}

function subscriptsOf({ dimensions }: SqlArray, level: number, reverse: boolean): number[] {
  const { length, lowerBound } = dimensions[level - 1] ?? { length: 0, lowerBound: 1 };
  return Array.from({ length }, (_, i) => lowerBound + (reverse ? length - 1 - i : i));
}

const TOTAL = { total: true };
const INTERNAL = { total: true, internal: true };

function ofDimension(name: string, read: (dimension: Dimension) => number): Entry {
  const call = ({ dimensions }: SqlArray, level: number): number | null =>
    level >= 1 && level <= dimensions.length ? read(dimensions[level - 1]) : null;
  return scalar(name, ["anyarray", "int4"], "int4", call, TOTAL);
}

/** A name is also an array of bytes, counted from zero and padded with zeros. */
function byteOfName(name: string, { elements: [at, ...more] }: SqlArray): string | null {
  if (typeof at !== "number" || more.length > 0 || at < 0 || at > NAME_BYTES_MAX) return null;
  return charOfByte(encodeUtf8(name)[at] ?? 0);
}

export const SUBSCRIPT_FUNCTIONS = [
  scalar("name_subscript", ["name", "int4[]"], "char", byteOfName, INTERNAL),
  scalar("array_subscript", ["anyarray", "int4"], "anyelement", (array, at) => elementAt(array, [at]), INTERNAL),
  // `a[i][j]` is array_subscript(a, ARRAY[i, j]).
  scalar(
    "array_subscript",
    ["anyarray", "int4[]"],
    "anyelement",
    (array, at) => elementAt(array, at.elements),
    INTERNAL,
  ),
  // `a[i:j][k:]` is array_slice(a, ARRAY[i, k], ARRAY[j, 2147483647]): an omitted bound is the least or greatest int4.
  scalar(
    "array_slice",
    ["anyarray", "int4[]", "int4[]"],
    "anyarray",
    (array, lowers, uppers) => sliceOf(array, lowers.elements, uppers.elements),
    INTERNAL,
  ),
  scalar("trim_array", ["anyarray", "int4"], "anyarray", trimArray),
  scalar("cardinality", ["anyarray"], "int4", ({ elements }) => elements.length, TOTAL),
  scalar("array_ndims", ["anyarray"], "int4", ({ dimensions }) => dimensions.length || null, TOTAL),
  scalar("array_dims", ["anyarray"], "text", ({ dimensions }) => spellBounds(dimensions) || null, TOTAL),
  ofDimension("array_length", ({ length }) => length),
  ofDimension("array_lower", ({ lowerBound }) => lowerBound),
  ofDimension("array_upper", upperBound),
  setReturning("unnest", ["anyarray"], "anyelement", ({ elements }) => elements, { light: true }),
  setReturning("generate_subscripts", ["anyarray", "int4"], "int4", (array, level) =>
    subscriptsOf(array, level, false),
  ),
  setReturning("generate_subscripts", ["anyarray", "int4", "bool"], "int4", subscriptsOf),
];
