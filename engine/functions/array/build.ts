// Making arrays: joining, filling and aggregating.
import { SqlError, SqlState } from "../../errors.ts";
import {
  checkDimensionCount,
  checkElementCount,
  checkedSize,
  EMPTY_ARRAY,
  listOf,
  sameDimensions,
  shaped,
} from "../../types/structured/shape.ts";
import type { SqlArray, Value } from "../../types/value.ts";
import { aggregate, type Reducer } from "../aggregate.ts";
import { nonStrict } from "../scalar.ts";

function listBound({ dimensions }: SqlArray): number {
  if (dimensions.length <= 1) return dimensions[0]?.lowerBound ?? 1;
  throw new SqlError(SqlState.dataException, "argument must be empty or one-dimensional array");
}

function append(array: SqlArray | null, value: Value): SqlArray {
  return listOf([...(array?.elements ?? []), value], listBound(array ?? EMPTY_ARRAY));
}

function prepend(value: Value, array: SqlArray | null): SqlArray {
  return listOf([value, ...(array?.elements ?? [])], listBound(array ?? EMPTY_ARRAY));
}

function incompatible(detail: string): SqlError {
  return new SqlError(SqlState.arraySubscriptError, "cannot concatenate incompatible arrays", { detail });
}

/** An operand with one dimension less than the other becomes one more of its sub-arrays. */
function concatenate(left: SqlArray | null, right: SqlArray | null): SqlArray | null {
  if (left === null || right === null) return left ?? right;
  const [leftCount, rightCount] = [left.dimensions.length, right.dimensions.length];
  if (leftCount === 0 || rightCount === 0) return leftCount === 0 ? right : left;
  if (Math.abs(leftCount - rightCount) > 1) {
    throw incompatible(`Arrays of ${leftCount} and ${rightCount} dimensions are not compatible for concatenation.`);
  }
  const level = leftCount === rightCount;
  const [[outer, ...inner], added] =
    leftCount < rightCount ? [right.dimensions, left.dimensions] : [left.dimensions, right.dimensions];
  if (!sameDimensions(inner, level ? added.slice(1) : added)) {
    throw incompatible(
      `Arrays with differing ${level ? "element " : ""}dimensions are not compatible for concatenation.`,
    );
  }
  const length = outer.length + (level ? added[0].length : 1);
  return shaped([{ ...outer, length }, ...inner], left.elements.concat(right.elements));
}

function numbersOf(array: SqlArray | null): readonly number[] {
  if (array === null)
    throw new SqlError(SqlState.nullValueNotAllowed, "dimension array or low bound array cannot be null");
  if (array.dimensions.length > 1) throw wrongSubscripts("Dimension array must be one dimensional.");
  if (array.elements.includes(null))
    throw new SqlError(SqlState.nullValueNotAllowed, "dimension values cannot be null");
  return array.elements as readonly number[];
}

function wrongSubscripts(detail: string): SqlError {
  return new SqlError(SqlState.arraySubscriptError, "wrong number of array subscripts", { detail });
}

function fill(
  value: Value,
  lengths: readonly number[],
  lowerBounds: readonly number[] = lengths.map(() => 1),
): SqlArray {
  if (lowerBounds.length !== lengths.length)
    throw wrongSubscripts("Low bound array has different size than dimensions array.");
  const dimensions = lengths.map((length, level) => ({ length, lowerBound: lowerBounds[level] }));
  return shaped(dimensions, new Array<Value>(checkedSize(dimensions)).fill(value));
}

function gatherElements(): Reducer<[Value], SqlArray> {
  const elements: Value[] = [];
  return {
    add: (value) => checkElementCount(elements.push(value)),
    result: () => (elements.length === 0 ? null : listOf([...elements])),
  };
}

function gatherArrays(): Reducer<[SqlArray | null], SqlArray> {
  const arrays: SqlArray[] = [];
  return {
    add(array) {
      if (array === null) throw new SqlError(SqlState.nullValueNotAllowed, "cannot accumulate null arrays");
      const { dimensions } = arrays[0] ?? array;
      if (dimensions.length === 0) throw new SqlError(SqlState.arraySubscriptError, "cannot accumulate empty arrays");
      checkDimensionCount(dimensions.length + 1);
      if (!sameDimensions(dimensions, array.dimensions)) {
        throw new SqlError(SqlState.arraySubscriptError, "cannot accumulate arrays of different dimensionality");
      }
      checkElementCount(arrays.push(array) * array.elements.length);
    },
    result() {
      if (arrays.length === 0) return null;
      const dimensions = [{ length: arrays.length, lowerBound: 1 }, ...arrays[0].dimensions];
      return { dimensions, elements: arrays.flatMap(({ elements }) => elements) };
    },
  };
}

const ARRAY = "anycompatiblearray";

export const BUILD_FUNCTIONS = [
  ...["||", "array_append"].map((name) => nonStrict(name, [ARRAY, "anycompatible"], ARRAY, append)),
  ...["||", "array_prepend"].map((name) => nonStrict(name, ["anycompatible", ARRAY], ARRAY, prepend)),
  ...["||", "array_cat"].map((name) => nonStrict(name, [ARRAY, ARRAY], ARRAY, concatenate)),
  nonStrict("array_fill", ["anyelement", "int4[]"], "anyarray", (value, lengths) => fill(value, numbersOf(lengths))),
  nonStrict("array_fill", ["anyelement", "int4[]", "int4[]"], "anyarray", (value, lengths, lowerBounds) =>
    fill(value, numbersOf(lengths), numbersOf(lowerBounds)),
  ),
  aggregate("array_agg", ["anynonarray"], "anyarray", gatherElements, { strict: false, keepsValues: true }),
  aggregate("array_agg", ["anyarray"], "anyarray", gatherArrays, { strict: false, keepsValues: true }),
];
