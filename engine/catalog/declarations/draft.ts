import { SqlError, SqlState } from "../../errors.ts";
import type { Change, Declarations } from "./declarations.ts";

export function concurrentChange(detail?: string): SqlError {
  const message = "could not serialize access due to a concurrent declaration";
  return new SqlError(SqlState.serializationFailure, message, { detail, hint: "Run the transaction again." });
}

/** What a transaction has declared and not yet committed. A rollback is a return to an earlier draft. */
export class Draft {
  static readonly EMPTY = new Draft([]);
  private readonly changes: readonly Change[];
  private last: { readonly committed: Declarations; readonly result: Declarations } | undefined;

  private constructor(changes: readonly Change[]) {
    this.changes = changes;
  }

  /** What the transaction sees. If it can no longer be merged it keeps its earlier view, and its commit will fail. */
  over(committed: Declarations): Declarations {
    if (this === Draft.EMPTY) return committed;
    try {
      return this.merge(committed);
    } catch (error) {
      if (this.last === undefined) throw error;
      return this.last.result;
    }
  }

  with(change: Change, committed: Declarations): Draft {
    const draft = new Draft([...this.changes, change]);
    draft.last = { committed, result: change(this.merge(committed)) };
    return draft;
  }

  /** The result is that of running the whole transaction after those that have committed. Otherwise raises 40001. */
  merge(committed: Declarations): Declarations {
    if (this === Draft.EMPTY) return committed;
    if (this.last?.committed === committed) return this.last.result;
    try {
      this.last = { committed, result: this.changes.reduce((soFar, change) => change(soFar), committed) };
      return this.last.result;
    } catch (error) {
      if (!(error instanceof SqlError) || error.code === SqlState.serializationFailure) throw error;
      throw concurrentChange(`After another transaction's commit, ${error.message}.`);
    }
  }
}
