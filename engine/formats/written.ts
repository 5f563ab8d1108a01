// What is asked of a writer, and what it tells of each file. All of it survives JSON, so a manifest can hold it.
import type { ColumnStatistics } from "../plan/filter-groups.ts";
import { definitionOf } from "../types/registry.ts";
import { fromHex, toHex } from "../types/string/bytea.ts";
import type { Field, SqlType } from "../types/type.ts";
import type { Datum } from "../types/value.ts";
import type { WrittenCodec } from "./compress.ts";

export interface StoredColumn extends Field {
  /** Stays with the column when it is renamed or moved, and is never used again for another. */
  readonly id: number;
}

export type WrittenFormat = "native" | "parquet";

export interface WriteTarget {
  readonly format: WrittenFormat;
  /** For Parquet, where snappy is the default. A native segment picks its own. */
  readonly codec?: WrittenCodec;
  readonly columns: readonly StoredColumn[];
  /** Each key is this, a UUID and the format's extension. */
  readonly prefix: string;
  /** What a writer may hold of rows and of unfinished files. With less, both come out smaller. */
  readonly memoryBytes?: number;
}

/** ColumnStatistics, with each bound as its binary wire form in hexadecimal. */
export interface EncodedStatistics extends Omit<ColumnStatistics, "min" | "max"> {
  readonly min?: string;
  readonly max?: string;
}

/** The type that a file's reader gives a column, where the format lacks the one that was written. */
export interface Reading {
  readonly type: SqlType;
  /** Its vectors are those of the written type as they are. Otherwise a cast restores the values exactly. */
  readonly sameForm: boolean;
}

export interface WrittenColumn extends EncodedStatistics {
  readonly id: number;
  /** The table's type when the file was written. */
  readonly type: SqlType;
  readonly readAs?: Reading;
}

export interface WrittenFile {
  readonly format: WrittenFormat;
  readonly key: string;
  readonly size: number;
  readonly rows: number;
  /** The rows of each. */
  readonly rowGroups: readonly number[];
  /** The text of the partition expression's value, in UTC, or null for NULL. Absent if there was none. */
  readonly partition?: string | null;
  readonly columns: readonly WrittenColumn[];
  /** For Parquet, whose footer has no checksum of its own. */
  readonly footerChecksum?: number;
}

export function encodeStatistics(statistics: ColumnStatistics, type: SqlType): EncodedStatistics {
  const { min, max, mayHaveNaN, nullCount, distinctCount } = statistics;
  const encode = (bound: Datum): string => toHex(definitionOf(type).send(bound, type));
  return {
    nullCount,
    ...(min !== undefined && max !== undefined && { min: encode(min), max: encode(max) }),
    ...(mayHaveNaN && { mayHaveNaN }),
    ...(distinctCount !== undefined && { distinctCount }),
  };
}

export function writtenStatistics(column: EncodedStatistics & { readonly type: SqlType }): ColumnStatistics {
  const { type, min, max, mayHaveNaN, nullCount, distinctCount } = column;
  const decode = (bound: string | undefined): Datum | undefined =>
    bound === undefined ? undefined : definitionOf(type).receive(fromHex(bound), type);
  return { min: decode(min), max: decode(max), mayHaveNaN, nullCount, distinctCount };
}
