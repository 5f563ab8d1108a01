import { type MemoryBudget, OutOfMemoryError } from "../../../wasm/index.ts";
import { KeyIndex } from "./key-index.ts";
import { type TempSchema, tablesOf } from "./schema.ts";
import type { TempTable } from "./table.ts";

/** The memory behind a session's temporary tables: their frames' share of the budget, and their key indexes. */
export class TempStorage {
  private readonly budget: MemoryBudget;
  private readonly indexes = new Map<TempTable, KeyIndex>();
  private reservedBytes = 0;

  constructor(budget: MemoryBudget) {
    this.budget = budget;
  }

  reserve(bytes: number): void {
    if (!this.budget.tryReserve(bytes)) throw new OutOfMemoryError(bytes);
    this.reservedBytes += bytes;
  }

  /**
   * The caller owns the index until `keepIndex`. An index serves one version of a table,
   * so nothing has to be undone in it: after a rollback it is built again.
   */
  takeIndex(table: TempTable): KeyIndex {
    const index = this.indexes.get(table) ?? KeyIndex.of(table);
    this.indexes.delete(table);
    return index;
  }

  keepIndex(table: TempTable, index: KeyIndex): void {
    this.indexes.set(table, index);
  }

  /** Gives back what neither the current schema, nor one that a rollback could return to, needs. */
  retain(current: TempSchema, earlier: readonly TempSchema[]): void {
    for (const [table, index] of this.indexes) {
      if (current.get(table.name) === table) continue;
      index.release();
      this.indexes.delete(table);
    }
    const tables = new Set([current, ...earlier].flatMap(tablesOf));
    let spareBytes = this.reservedBytes;
    for (const { frame } of new Set([...tables].flatMap((table) => table.contents))) spareBytes -= frame.length;
    if (spareBytes <= 0) return;
    this.budget.release(spareBytes);
    this.reservedBytes -= spareBytes;
  }
}
