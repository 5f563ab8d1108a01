// What the tier's manifest says, and how a commit changes it. docs/cloud.md has the format.
import type { RelationName } from "../../engine/catalog/description.ts";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { CLOUD_COMMIT_MEMORY_MS } from "../../engine/limits.ts";
import type { Change, Commit, TableEntry } from "../protocol.ts";

const FORMAT = 1;

export interface Contents {
  readonly format: number;
  readonly tables: readonly TableEntry[];
  /** When each recent commit was made, by its id, so that one whose reply was lost is not made twice. */
  readonly commits: Readonly<Record<string, number>>;
}

export const NO_CONTENTS: Contents = { format: FORMAT, tables: [], commits: {} };

export function checkFormat({ format }: Contents): void {
  if (format <= FORMAT) return;
  throw new SqlError(SqlState.featureNotSupported, "the cloud tier's manifest was written by a newer release", {
    detail: `It has format version ${format}, and this release reads up to version ${FORMAT}.`,
    hint: "Deploy the newer release.",
  });
}

export function segmentsOf({ tables }: Contents): Set<string> {
  return new Set(tables.flatMap(({ segments }) => segments));
}

function concurrentChange({ name }: RelationName): SqlError {
  const message = `cloud table "${name}" was dropped or replaced in the meantime`;
  return new SqlError(SqlState.serializationFailure, message, { hint: "Run the transaction again." });
}

function withMerged(table: TableEntry, merged: readonly string[], segments: readonly string[]): TableEntry {
  const start = table.segments.findIndex((_, at) => merged.every((id, step) => table.segments[at + step] === id));
  if (start < 0) throw concurrentChange(table);
  return { ...table, segments: table.segments.toSpliced(start, merged.length, ...segments) };
}

/** What becomes of the table that the change names. */
function changed(table: TableEntry | undefined, change: Change): TableEntry | undefined {
  if (!("first" in change)) {
    const { kind, ...entry } = change;
    if (kind === "replace" && !table?.isWritten) return entry;
    if (table === undefined) return { ...entry, isWritten: true };
    const reason = kind === "replace" ? " in the cloud with rows of its own; drop it to push this one" : "";
    throw new SqlError(SqlState.duplicateTable, `relation "${change.name}" already exists${reason}`);
  }
  if (table?.segments[0] !== change.first) throw concurrentChange(change);
  if (change.kind === "drop") return undefined;
  if (change.kind === "merge") return withMerged(table, change.merged, change.segments);
  return { ...table, segments: [...table.segments, ...change.segments], isWritten: true };
}

function applyChange(tables: readonly TableEntry[], change: Change): readonly TableEntry[] {
  const isNamed = ({ schema, name }: RelationName): boolean => schema === change.schema && name === change.name;
  const table = changed(tables.find(isNamed), change);
  return [...tables.filter((each) => !isNamed(each)), ...(table ? [table] : [])];
}

export function applyCommit(contents: Contents, { id, changes }: Commit, now: number): Contents {
  const recent = Object.entries(contents.commits).filter(([, time]) => time > now - CLOUD_COMMIT_MEMORY_MS);
  return {
    format: FORMAT,
    tables: changes.reduce(applyChange, contents.tables),
    commits: Object.fromEntries([...recent, [id, now]]),
  };
}
