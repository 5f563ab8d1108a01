// What the Worker and its clients agree on. docs/cloud.md describes the exchange.

import type { RelationName } from "../engine/catalog/description.ts";
import type { RemoteDefinition } from "../engine/catalog/remote-store.ts";
import type { ErrorFields } from "../engine/errors.ts";
import type { EncodedStatistics } from "../engine/formats/written.ts";
import type { Field } from "../engine/types/type.ts";

/** The first part of every path. A change that an older client would misread takes the next. */
export const EXCHANGE_VERSION = "v1";

/** Where a descriptor is posted. A caller that accepts QMCB_TYPE gets frames rather than JSON rows. */
export const SELECT_PATH = `/${EXCHANGE_VERSION}/select`;
export const QMCB_TYPE = "application/x-qmcb";

/** Cloudflare's location hints. Each has a QueryDO of its own. */
export const REGIONS = ["wnam", "enam", "sam", "weur", "eeur", "apac", "oc", "afr", "me"] as const;
export type Region = (typeof REGIONS)[number];

/** A caller may choose the region with it. The Worker sets it on what it passes to a QueryDO. */
export const REGION_HEADER = "colonnade-region";

/** The body of every response whose status is not 2xx. */
export interface Refusal {
  readonly error: ErrorFields;
}

/** A table as the manifest has it. */
export interface TableEntry extends RelationName {
  /** The ids of its segments, in the order of their rows. Each is the digest of the segment's text. */
  readonly segments: readonly string[];
  /** Of a table that was made with SQL, here or before it was pushed. */
  readonly definition?: RemoteDefinition;
  /** Whether it has rows that no push brought, which a push must therefore not replace. */
  readonly isWritten?: boolean;
}

/** Names one state of a table for good. */
export function versionOf({ segments }: Pick<TableEntry, "segments">): string {
  return segments.join(".");
}

/** Differs whenever the rows or the definition do. */
export function stateOf({ segments, definition }: TableEntry): string {
  return JSON.stringify([segments, definition]);
}

/** GET /tables. */
export interface TableList {
  /** The number of the newest manifest; 0 before the first. */
  readonly commit: number;
  /** Absent if the caller said that it knows this commit. */
  readonly tables?: readonly TableEntry[];
}

/** POST /describe: what a planner needs of one version of a table. */
export interface TableSummary {
  readonly columns: readonly (Field & EncodedStatistics)[];
  readonly rows: number;
  readonly bytes: number;
  /** The names of those that the partition catalog serves. */
  readonly partitionColumns: readonly string[];
}

/** A table that a change was made for: `first` is its first segment, which a namesake does not have. */
interface Target extends RelationName {
  readonly first: string;
}

export type Change =
  | ({ readonly kind: "create" | "replace" } & Omit<TableEntry, "isWritten">)
  | ({ readonly kind: "append"; readonly segments: readonly string[] } & Target)
  /** `segments` list the same files as `merged`, which follow one another in the table. */
  | ({ readonly kind: "merge"; readonly segments: readonly string[]; readonly merged: readonly string[] } & Target)
  | ({ readonly kind: "drop" } & Target);

/** POST /commit: all the changes take effect, or none. */
export interface Commit {
  /** A UUID. Sending a commit again does not repeat it. */
  readonly id: string;
  readonly changes: readonly Change[];
}

/** POST /uploads: an upload in parts, as far as it has come. */
export interface Upload {
  readonly partBytes: number;
  /** The numbers, from 1, of the parts that have arrived. */
  readonly parts: readonly number[];
}
