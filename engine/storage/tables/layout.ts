// What storage knows of a table. These types are the stored format: see docs/store.md.
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import type { StoredColumn, WriteTarget } from "../../formats/written.ts";
import { formatValue, parseValue } from "../../types/registry.ts";
import { type SqlType, sameType } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import type { Place } from "../places.ts";

/** A value in its text form, under the type that it had when it was stored. */
export interface StoredValue {
  readonly text: string;
  readonly type: SqlType;
}

/** Its id is never used again in the table, so that no file has to change when columns do. */
export interface LayoutColumn extends StoredColumn {
  /** What the rows from before the column was added hold. NULL if there is none. */
  readonly absent?: StoredValue;
}

export interface LayoutKey {
  readonly name: string;
  /** Ids. */
  readonly columns: readonly number[];
  readonly primary: boolean;
  /** Whether a row with a NULL in the key differs from every other. */
  readonly nullsDistinct: boolean;
}

export type TimeUnit = "hour" | "day" | "week" | "month" | "year";

export interface ParquetOptions {
  readonly codec?: WriteTarget["codec"];
  /** The store, if absent. */
  readonly place?: Place;
}

export interface TableLayout {
  readonly id: string;
  readonly schema: string;
  readonly name: string;
  /**
   * Raised by a transaction that relies on having seen every row, as one that adds a constraint does.
   * It and a concurrent writer cannot both commit.
   */
  readonly revision: number;
  readonly columns: readonly LayoutColumn[];
  readonly keys: readonly LayoutKey[];
  /** The id of the designated timestamp, in whose order rows are kept. */
  readonly timestamp?: number;
  readonly partitionBy?: { readonly unit: TimeUnit } | { readonly column: number };
  /** The ids of the columns by which a new row replaces older ones. */
  readonly dedup?: readonly number[];
  readonly parquet?: ParquetOptions & {
    /** A time partition is converted once its last row is this far behind the table's. Never, if absent. */
    readonly afterMicroseconds?: number;
  };
}

/** For a table, a sequence or a group of files: 64 random bits, fit for a file's name. */
export function newId(): string {
  return Array.from(crypto.getRandomValues(new Uint32Array(2)), (word) => word.toString(16).padStart(8, "0")).join("");
}

export function storeValue(value: Value, type: SqlType): StoredValue | undefined {
  return value === null ? undefined : { text: formatValue(value, type, DEFAULT_ENVIRONMENT), type };
}

export function restoreValue(stored: StoredValue | undefined): Value {
  return stored === undefined ? null : parseValue(stored.text, stored.type, DEFAULT_ENVIRONMENT);
}

export function positionOf({ columns }: TableLayout, id: number): number {
  return columns.findIndex((column) => column.id === id);
}

/** Whether rows of the one can be read as rows of the other with no adapting. */
export function sameColumns(a: readonly StoredColumn[], b: readonly StoredColumn[]): boolean {
  if (a === b) return true;
  return a.length === b.length && a.every(({ id, type }, at) => id === b[at].id && sameType(type, b[at].type));
}

/** Whether its files have to be sorted or split. */
export function isArranged({ timestamp, partitionBy }: TableLayout): boolean {
  return timestamp !== undefined || partitionBy !== undefined;
}

export function primaryKeyPositions(layout: TableLayout): number[] | undefined {
  return layout.keys.find((key) => key.primary)?.columns.map((id) => positionOf(layout, id));
}
