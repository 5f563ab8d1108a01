import type { Rows } from "./engines.ts";

/** DuckDB averages and divides in floating point, where Postgres is exact. */
const RELATIVE_TOLERANCE = 1e-9;

function sameValue(ours: string | null, theirs: string | null): boolean {
  if (ours === theirs) return true;
  if (ours === null || theirs === null || ours === "" || theirs === "") return false;
  if (theirs === "true" || theirs === "false") return ours === theirs[0];
  return Math.abs(Number(ours) - Number(theirs)) <= RELATIVE_TOLERANCE * Math.abs(Number(theirs));
}

/** Says how two ordered answers differ; undefined if they agree. */
export function difference(ours: Rows, theirs: Rows): string | undefined {
  if (ours.length !== theirs.length) return `${ours.length} rows, but DuckDB has ${theirs.length}`;
  const at = ours.findIndex(
    (row, index) =>
      row.length !== theirs[index].length || row.some((value, column) => !sameValue(value, theirs[index][column])),
  );
  return at < 0
    ? undefined
    : `row ${at + 1} is ${JSON.stringify(ours[at])}, but DuckDB has ${JSON.stringify(theirs[at])}`;
}
