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

/** What becomes of the table that the change names. */
function changed(table: TableEntry | undefined, change: Change): TableEntry | undefined {
  const { schema, name } = change;
  if (change.kind === "replace") return { schema, name, segments: change.segments };
  if (table === undefined) throw new SqlError(SqlState.undefinedTable, `cloud table "${name}" does not exist`);
  return undefined;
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
