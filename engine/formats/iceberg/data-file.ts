// Opens a data file together with its deletes. Only footers are read here: the thread that scans it reads the deletes.
import { notSupported } from "../../errors.ts";
import type { FilterGroups } from "../../plan/filter-groups.ts";
import { mapFiles } from "../../storage/map-files.ts";
import type { ObjectInfo } from "../../storage/object-store.ts";
import type { Field } from "../../types/type.ts";
import { emptyCounters, type Fragment, type OpenedFile } from "../format.ts";
import type { Site } from "../table-format.ts";
import { objectOf, openEntry } from "./columns.ts";
import { POSITION_FIELDS } from "./delete-index.ts";
import { ICEBERG } from "./index.ts";
import { Content, type Entry, type LoadedTable } from "./manifests.ts";
import { columnsOf, type IcebergField } from "./schema.ts";

/** Roughly the memory of a fragment of deletes. */
const FRAGMENT_BYTES = 256;

export interface DeleteFile {
  /** Differs whenever its contents might. */
  readonly identity: string;
  readonly fragments: readonly Fragment[];
}

export interface DeletionVector {
  readonly object: ObjectInfo;
  readonly offset: number;
  readonly length: number;
}

/** Deletes of the rows that equal one of the files' in some columns. */
export interface EqualityDeletes {
  readonly positions: readonly number[];
  readonly files: readonly DeleteFile[];
}

/** All that is deleted from one data file. */
export interface Deletes {
  /** As position deletes name the file. */
  readonly path: string;
  readonly rows: number;
  /** Columns that the table no longer has but deletes refer to. They follow the table's. */
  readonly dropped: readonly Field[];
  readonly vectors: readonly DeletionVector[];
  readonly byPosition: readonly DeleteFile[];
  readonly byEquality: readonly EqualityDeletes[];
}

export interface IcebergFragment extends Fragment {
  readonly inner: Fragment;
  /** In the file, of its first row. */
  readonly position: number;
  readonly deletes: Deletes;
}

export function pathFilter(path: string): FilterGroups {
  return [[{ column: 0, op: "eq", value: path }]];
}

/** The table's fields, followed by those that only deletes need. */
function withDropped(fields: readonly IcebergField[], deletes: readonly Entry[], table: LoadedTable): IcebergField[] {
  const all = [...fields];
  for (const { equalityIds, path } of deletes) {
    for (const id of equalityIds.filter((wanted) => all.every((field) => field.id !== wanted))) {
      const field = [...table.metadata.schemas.values()].flat().findLast((each) => each.id === id);
      if (field === undefined) throw notSupported(`deleting by a nested field, as the file "${path}" does,`);
      all.push(field);
    }
  }
  return all;
}

async function describeDeletes(
  site: Site,
  table: LoadedTable,
  { path }: Entry,
  entries: readonly Entry[],
  fields: readonly IcebergField[],
): Promise<Pick<Deletes, "vectors" | "byPosition" | "byEquality">> {
  const open = (
    files: readonly Entry[],
    wanted: readonly IcebergField[],
    filter: FilterGroups | null,
  ): Promise<DeleteFile[]> =>
    mapFiles(files, async (entry) => {
      const { key, version } = objectOf(entry, table);
      const file = await openEntry(site, table, entry, wanted, { isComplete: true });
      return { identity: `${key}\0${version}`, fragments: file.fragments(filter, 0, emptyCounters()) };
    });
  const equalities = entries.filter(({ content }) => content === Content.equalityDeletes);
  const positional = entries.filter(({ content, blob }) => content === Content.positionDeletes && !blob);
  const byEquality = await mapFiles(
    [...new Set(equalities.map(({ equalityIds }) => equalityIds.join()))],
    async (ids) => {
      const alike = equalities.filter(({ equalityIds }) => equalityIds.join() === ids);
      const positions = alike[0].equalityIds.map((id) => fields.findIndex((field) => field.id === id));
      return {
        positions,
        files: await open(
          alike,
          positions.map((at) => fields[at]),
          null,
        ),
      };
    },
  );
  return {
    vectors: entries.flatMap((entry) => (entry.blob ? [{ object: objectOf(entry, table), ...entry.blob }] : [])),
    byPosition: await open(positional, POSITION_FIELDS, pathFilter(path)),
    byEquality,
  };
}

function firstPositions(file: OpenedFile): number[] {
  let next = 0;
  return file.fragments(null, 0, emptyCounters()).map(({ rows }) => {
    next += rows;
    return next - rows;
  });
}

export async function openDataFile(
  site: Site,
  table: LoadedTable,
  entry: Entry,
  entries: readonly Entry[],
  fields: readonly IcebergField[],
): Promise<OpenedFile> {
  const all = withDropped(fields, entries, table);
  const file = await openEntry(site, table, entry, all);
  if (entries.length === 0) return file;
  const deletes: Deletes = {
    path: entry.path,
    rows: file.estimatedRows,
    dropped: file.columns.slice(fields.length),
    ...(await describeDeletes(site, table, entry, entries, all)),
  };
  const positions = firstPositions(file);
  return {
    ...file,
    columns: columnsOf(fields),
    retainedBytes: file.retainedBytes + entries.length * FRAGMENT_BYTES,
    fragments: (filter, firstOrdinal, counters) =>
      file.fragments(filter, firstOrdinal, counters).map((inner): IcebergFragment => {
        const { rows, ordinal } = inner;
        return { format: ICEBERG, rows, ordinal, inner, position: positions[ordinal - firstOrdinal], deletes };
      }),
  };
}
