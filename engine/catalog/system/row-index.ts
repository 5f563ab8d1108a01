// Finds a system relation's rows by value. An index lasts as long as the list of rows that it was made for.
import { memoize } from "../../memoize.ts";
import type { Row } from "./provider.ts";

/** The positions of the rows that have each value. */
type Index = ReadonlyMap<unknown, readonly number[]>;

const indexesOf = memoize((_: readonly Row[]) => new Map<string, Index>());

export function indexOf(rows: readonly Row[], column: string): Index {
  const known = indexesOf(rows).get(column);
  if (known !== undefined) return known;
  const index = new Map<unknown, number[]>();
  for (const [position, row] of rows.entries()) {
    // A cell that is left out may stand for zero or the empty string.
    const value = row[column] || undefined;
    if (index.get(value)?.push(position) === undefined) index.set(value, [position]);
  }
  indexesOf(rows).set(column, index);
  return index;
}

/** In their order. `values` are the keys of an index. */
export function rowsAmong(rows: readonly Row[], column: string, values: Iterable<unknown>): Row[] {
  const index = indexOf(rows, column);
  const positions = Array.from(values).flatMap((value) => index.get(value) ?? []);
  return positions.sort((a, b) => a - b).map((position) => rows[position]);
}
