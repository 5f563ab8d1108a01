import { SqlError, SqlState } from "../../errors.ts";
import { ARRAY_DIMENSIONS_MAX, ARRAY_ELEMENTS_MAX } from "../../limits.ts";
import type { SqlArray, Value } from "../value.ts";

export type Dimension = SqlArray["dimensions"][number];

export const EMPTY_ARRAY: SqlArray = { dimensions: [], elements: [] };

/** Upper bounds stay below this. */
export const BOUND_LIMIT = 2 ** 31 - 1;

/** An array of one dimension, or of none if it is empty. */
export function listOf(elements: readonly Value[], lowerBound = 1): SqlArray {
  return shaped([{ length: elements.length, lowerBound }], elements);
}

export function shaped(dimensions: readonly Dimension[], elements: readonly Value[]): SqlArray {
  return checkedSize(dimensions) === 0 ? EMPTY_ARRAY : { dimensions, elements };
}

export function upperBound({ length, lowerBound }: Dimension): number {
  return lowerBound + length - 1;
}

export function sameDimensions(a: readonly Dimension[], b: readonly Dimension[]): boolean {
  return (
    a.length === b.length && a.every((each, i) => each.length === b[i].length && each.lowerBound === b[i].lowerBound)
  );
}

export function checkDimensionCount(count: number): void {
  if (count <= ARRAY_DIMENSIONS_MAX) return;
  const message = `number of array dimensions (${count}) exceeds the maximum allowed (${ARRAY_DIMENSIONS_MAX})`;
  throw new SqlError(SqlState.programLimitExceeded, message);
}

export function checkElementCount(count: number): void {
  if (count >= 0 && count <= ARRAY_ELEMENTS_MAX) return;
  throw new SqlError(SqlState.programLimitExceeded, `array size exceeds the maximum allowed (${ARRAY_ELEMENTS_MAX})`);
}

/** The number of elements in an array of these dimensions, if there can be one. */
export function checkedSize(dimensions: readonly Dimension[]): number {
  checkDimensionCount(dimensions.length);
  let size = Math.min(dimensions.length, 1);
  for (const { length, lowerBound } of dimensions) {
    size *= length;
    checkElementCount(length < 0 ? length : size);
    if (lowerBound + length > BOUND_LIMIT) {
      throw new SqlError(SqlState.programLimitExceeded, `array lower bound is too large: ${lowerBound}`);
    }
  }
  return size;
}

/** `[1:3][0:1]`. */
export function spellBounds(dimensions: readonly Dimension[]): string {
  return dimensions.map((dimension) => `[${dimension.lowerBound}:${upperBound(dimension)}]`).join("");
}

/** Joins row-major `items` into one, innermost dimension first. `depth` is 0 for the outermost. */
export function nest<T>(
  dimensions: readonly Dimension[],
  items: readonly T[],
  join: (parts: T[], depth: number) => T,
): T {
  if (dimensions.length === 0) return join([], 0);
  let level = items;
  for (let depth = dimensions.length - 1; depth >= 0; depth--) {
    level = chunks(level, dimensions[depth].length).map((parts) => join(parts, depth));
  }
  return level[0];
}

export function chunks<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: items.length / size }, (_, index) => items.slice(index * size, (index + 1) * size));
}
