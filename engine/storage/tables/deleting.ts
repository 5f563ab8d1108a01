import { withArena } from "../../../wasm/index.ts";
import { flatten } from "../../columnar/reshape.ts";
import { numberReader } from "../../columnar/values.ts";
import { isValid, type Vector } from "../../columnar/vector.ts";
import { FIRST_DRAFT_ID, keptRows, raiseConcurrentUpdate, type TableChange } from "./draft.ts";
import { type RowList, RowListBuilder } from "./row-list.ts";
import type { Rows } from "./rows.ts";

/** Tells whether an id has been given to it before. Rising ids, which a scan yields, need no set. */
function repeatFinder(idAt: (row: number) => number, rows: number): (id: number) => boolean {
  let rises = true;
  for (let row = 1; rises && row < rows; row++) rises = idAt(row) > idAt(row - 1);
  if (rises) return () => false;
  const seen = new Set<number>();
  return (id) => seen.size === seen.add(id).size;
}

/**
 * The present ids of those rows that the transaction still sees, and a 1 in `flags` for each.
 * Raises 40001 for a row that another has deleted, be that in the transaction's snapshot or in the `newest`.
 */
export function rowsToDelete(
  ids: Vector,
  rows: number,
  change: TableChange,
  committed: Rows,
  newest: Rows | undefined,
): { found: RowList; flags: Uint8Array } {
  const kept = keptRows(change, committed);
  const present = (known: number): number | undefined => {
    if (known >= FIRST_DRAFT_ID) return change.added.find(known);
    const id = committed.find(known) ?? raiseConcurrentUpdate();
    if (!kept.has(id)) return undefined;
    return newest === committed || newest?.find(id) !== undefined ? id : raiseConcurrentUpdate();
  };
  const flags = new Uint8Array(rows);
  const list = new RowListBuilder();
  withArena((arena) => {
    const flat = flatten(ids, rows, arena);
    const idAt = numberReader(flat);
    const seen = repeatFinder(idAt, rows);
    for (let row = 0; row < rows; row++) {
      const id = isValid(flat, row) ? present(idAt(row)) : undefined;
      if (id === undefined || seen(id)) continue;
      flags[row] = 1;
      list.add(id);
    }
  });
  return { found: list.finish(), flags };
}
