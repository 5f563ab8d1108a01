import { Arena, memory, withArena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { intersectMasks, selectionOf } from "../../columnar/mask.ts";
import { decodeFrame } from "../../columnar/qmcb/index.ts";
import { flatValidity } from "../../columnar/reshape.ts";
import { KeyTable } from "../../exec/hash/key-table.ts";
import type { TempTable, UniqueKey } from "./table.ts";

export interface Duplicate {
  readonly key: UniqueKey;
  readonly row: number;
}

/** The first row whose key the table holds already. */
function addKeys(table: KeyTable, key: UniqueKey, batch: Batch, scratch: Arena): number | undefined {
  const compared = (key.nullsDistinct ? key.positions : [])
    .map((position) => flatValidity(batch.column(position), batch.rows, scratch))
    .reduce((all, validity) => intersectMasks(all, validity, batch.rows, scratch), 0);
  const selection = compared === 0 ? undefined : selectionOf(compared, batch.rows, scratch);
  const keyed = selection ? batch.select(selection, scratch) : batch;
  const firstId = table.count;
  const vectors = key.positions.map((position) => keyed.column(position));
  const { ids, added } = table.insert(vectors, keyed.rows, scratch);
  if (added.rows === keyed.rows) return undefined;
  let row = 0;
  while (memory.i32[ids / 4 + row] === firstId + row) row++;
  return selection ? memory.i32[selection.indices / 4 + row] : row;
}

/** The values that a table holds in each of its unique keys. */
export class KeyIndex {
  private readonly arena = new Arena();
  private readonly tables = new Map<UniqueKey, KeyTable>();

  static of({ definition: { keys, columns }, contents }: TempTable): KeyIndex {
    const index = new KeyIndex();
    try {
      for (const key of keys) {
        const types = key.positions.map((position) => columns[position].type);
        index.tables.set(key, new KeyTable(types, index.arena));
      }
      for (const { frame } of keys.length > 0 ? contents : []) {
        withArena((scratch) => index.add(decodeFrame(frame, scratch).batch, scratch));
      }
      return index;
    } catch (error) {
      index.release();
      throw error;
    }
  }

  /** Returns the first duplicate in each key that has one. */
  add(batch: Batch, scratch: Arena): Duplicate[] {
    return [...this.tables].flatMap(([key, table]) => {
      const row = addKeys(table, key, batch, scratch);
      return row === undefined ? [] : [{ key, row }];
    });
  }

  release(): void {
    this.arena.release();
  }
}
