// All that is committed at one moment, and the steps that lead from one such moment to the next.
import { type Declarations, NO_DECLARATIONS } from "../../catalog/declarations/declarations.ts";
import type { TableLayout } from "./layout.ts";
import type { Move } from "./move.ts";
import type { NewFile, NewPart } from "./part.ts";
import { sameArrangement } from "./partitioning.ts";
import type { RowList } from "./row-list.ts";
import { Rows } from "./rows.ts";

export interface TableState {
  readonly layout: TableLayout;
  readonly rows: Rows;
  /** The files of detached partitions, which no query reads. */
  readonly detached: readonly NewFile[];
  /** The version of the last snapshot that changed which rows there are. */
  readonly writtenIn: number;
}

export interface SequenceState {
  readonly last: bigint;
  /** If not, `last` is the next value. */
  readonly called: boolean;
}

export interface Snapshot {
  /** Rises with each commit, for as long as the process lives. */
  readonly version: number;
  readonly declarations: Declarations;
  /** By id. */
  readonly tables: ReadonlyMap<string, TableState>;
  /** No value beyond these has been handed out. */
  readonly sequences: ReadonlyMap<string, SequenceState>;
}

export const EMPTY_SNAPSHOT: Snapshot = {
  version: 0,
  declarations: NO_DECLARATIONS,
  tables: new Map(),
  sequences: new Map(),
};

/** Its fields take effect in this order. */
export interface TableEffect {
  readonly id: string;
  /** Null drops the table. */
  readonly layout?: TableLayout | null;
  readonly truncated?: boolean;
  readonly deleted?: RowList;
  readonly added?: readonly NewPart[];
  readonly detached?: readonly NewFile[];
  /** Present if the effect only puts rows elsewhere: the table's moves from now on. Not stored. */
  readonly moves?: readonly Move[];
}

/** What one commit does. It has been checked, so applying it cannot fail. */
export interface Commit {
  readonly declarations?: Declarations;
  readonly tables?: readonly TableEffect[];
  /** Null drops one. */
  readonly sequences?: readonly (readonly [id: string, state: SequenceState | null])[];
}

function applyEffect(
  table: TableState | undefined,
  layout: TableLayout,
  effect: TableEffect,
  version: number,
): TableState {
  const { rows: before = Rows.NONE, detached = [], writtenIn = 0 } = table ?? {};
  const kept = effect.truncated ? before.emptied() : before;
  const result = (effect.deleted ? kept.without(effect.deleted) : kept).with(effect.added ?? [], effect.moves);
  const wrote = result !== before && effect.moves === undefined;
  const rows = table === undefined || sameArrangement(table.layout, layout) ? result : result.disarranged();
  return { layout, rows, detached: effect.detached ?? detached, writtenIn: wrote ? version : writtenIn };
}

function applyEffects(before: Snapshot, effects: readonly TableEffect[]): Snapshot["tables"] {
  const tables = new Map(before.tables);
  for (const effect of effects) {
    const table = tables.get(effect.id);
    const { layout = table?.layout } = effect;
    if (layout) tables.set(effect.id, applyEffect(table, layout, effect, before.version + 1));
    else tables.delete(effect.id);
  }
  return tables;
}

function applySequences(before: Snapshot["sequences"], changes: NonNullable<Commit["sequences"]>): typeof before {
  const sequences = new Map(before);
  for (const [id, state] of changes) {
    if (state === null) sequences.delete(id);
    else sequences.set(id, state);
  }
  return sequences;
}

export function applyCommit(snapshot: Snapshot, { declarations, tables, sequences }: Commit): Snapshot {
  return {
    version: snapshot.version + 1,
    declarations: declarations ?? snapshot.declarations,
    tables: tables?.length ? applyEffects(snapshot, tables) : snapshot.tables,
    sequences: sequences?.length ? applySequences(snapshot.sequences, sequences) : snapshot.sequences,
  };
}
