// A folder of `key=value` folders, as one table whose files are pruned by their paths.
import { SqlError, SqlState } from "../errors.ts";
import { adaptColumns, constantStatistics, originsByName } from "../formats/adapted.ts";
import type { OpenedFile, ScanCounters } from "../formats/format.ts";
import type { Site, StoredTable, TableContents, TablePart } from "../formats/table-format.ts";
import { HIVE_SAMPLED_FILES_MAX } from "../limits.ts";
import type { ColumnStatistics, FilterGroups } from "../plan/filter-groups.ts";
import { mergeStatistics } from "../plan/merge-statistics.ts";
import { verdict } from "../plan/verdict.ts";
import { mapFiles } from "../storage/map-files.ts";
import { typeName } from "../types/registry.ts";
import { type Field, sameType } from "../types/type.ts";
import { bytesOfFiles, type FileOpener, versionOfFiles } from "./file-opener.ts";
import { noticesOf } from "./file-table.ts";
import type { DataFile } from "./layout.ts";
import { type PartitionColumn, partitionColumn, partitionsOf } from "./partition-values.ts";
import { unitedColumns, widerType } from "./unite.ts";
import { isLastingFault } from "./version-cache.ts";

/** Roughly the memory that a file's key and partition values take. */
const FILE_BYTES = 512;

/** The files that give the table its columns. */
type Sample = ReadonlyMap<DataFile, OpenedFile>;

/** With the first and the last. */
function evenlySpread<T>(all: readonly T[], count: number): readonly T[] {
  if (all.length <= count) return all;
  return Array.from({ length: count }, (_, at) => all[Math.round((at * (all.length - 1)) / (count - 1))]);
}

/** A corrupt file has no say, and fails only the queries that reach it. */
async function openSample(files: readonly DataFile[], { isRemote }: Site, opener: FileOpener): Promise<Sample> {
  const [{ format }] = files;
  // Types that are detected from the values depend on every file.
  const count = format.unite ? files.length : HIVE_SAMPLED_FILES_MAX[isRemote ? "remote" : "local"];
  const chosen = evenlySpread(files, count);
  const outcomes = await mapFiles(chosen, (file) =>
    opener.open(file).catch((error) => (isLastingFault(error) ? undefined : Promise.reject(error))),
  );
  const sample = new Map(chosen.flatMap((file, at) => (outcomes[at]?.columns.length ? [[file, outcomes[at]]] : [])));
  if (sample.size === 0) await mapFiles(chosen, (file) => opener.open(file));
  const alike = new Map<string, DataFile[]>();
  for (const [file, { columns }] of sample) {
    const signature = JSON.stringify([file.format.name, columns.map(({ name }) => name).sort()]);
    if (alike.get(signature)?.push(file) === undefined) alike.set(signature, [file]);
  }
  for (const group of alike.values()) {
    const united = group[0].format.unite?.(group.map((file) => sample.get(file) as OpenedFile));
    for (const [at, opened] of united?.entries() ?? []) sample.set(group[at], opened);
  }
  return sample;
}

class HiveContents implements TableContents {
  readonly columns: readonly Field[];
  readonly estimatedRows: number;
  readonly retainedBytes: number;
  readonly notices: OpenedFile["notices"];
  /** By position in the table. */
  private readonly partitions = new Map<number, PartitionColumn>();
  private readonly knownStatistics: (ColumnStatistics | undefined)[] = [];
  private readonly files: readonly DataFile[];
  private readonly sample: Sample;
  private readonly opener: FileOpener;

  constructor(prefix: string, files: readonly DataFile[], sample: Sample, opener: FileOpener) {
    this.files = files;
    this.sample = sample;
    this.opener = opener;
    const opened = [...sample.values()];
    const columns = unitedColumns(opened);
    const paths = files.map(({ object }) => partitionsOf(object.key.slice(prefix.length)));
    for (const name of new Set(paths.flatMap((path) => [...path.keys()]))) {
      const stored = columns.findIndex((column) => column.name === name);
      const texts = paths.map((path) => path.get(name));
      // Where the files have the column too, it is their values that count for those outside its folders.
      if (stored >= 0 && texts.includes(undefined)) continue;
      const column = partitionColumn(name, texts, columns[stored]?.type);
      const position = stored >= 0 ? stored : columns.length;
      columns[position] = { name, type: column.type };
      this.partitions.set(position, column);
    }
    this.columns = columns;
    this.notices = noticesOf(opened);
    const sampledRows = opened.reduce((sum, file) => sum + file.estimatedRows, 0);
    this.estimatedRows = Math.round((sampledRows * bytesOfFiles(files)) / (bytesOfFiles([...sample.keys()]) || 1));
    this.retainedBytes = opened.reduce((sum, file) => sum + file.retainedBytes, files.length * FILE_BYTES);
  }

  statistics(column: number): ColumnStatistics {
    this.knownStatistics[column] ??= this.estimate(column);
    return this.knownStatistics[column];
  }

  async parts(filter: FilterGroups | null, counters: ScanCounters): Promise<readonly TablePart[]> {
    return this.files.flatMap((_, index) => {
      const statistics = (column: number): ColumnStatistics => {
        const partition = this.partitions.get(column);
        return partition ? constantStatistics(partition.values[index], 1) : {};
      };
      if (verdict(filter, this.columns, statistics, 1) !== "none") return [{ index, open: () => this.open(index) }];
      counters.files++;
      counters.filesSkipped++;
      return [];
    });
  }

  private estimate(column: number): ColumnStatistics {
    const { type } = this.columns[column];
    const values = this.partitions.get(column)?.values;
    if (values !== undefined) {
      const parts = values.map((value) => ({ rows: 1, statistics: constantStatistics(value, 1) }));
      const { min, max, nullCount = 0 } = mergeStatistics(parts, type);
      const nullRows = Math.round((nullCount * this.estimatedRows) / values.length);
      return { min, max, nullCount: nullRows, distinctCount: new Set(values).size };
    }
    const parts = Array.from(this.sample.values(), (file) => {
      const only = [this.columns[column]];
      return {
        rows: file.estimatedRows,
        statistics: adaptColumns(file, only, originsByName(file, only)).statistics(0),
      };
    });
    return mergeStatistics(parts, type);
  }

  private async open(index: number): Promise<OpenedFile> {
    const file = this.files[index];
    const opened = this.sample.get(file) ?? (await this.opener.open(file));
    const origins = originsByName(opened, this.columns).map((origin, at) => {
      const partition = this.partitions.get(at);
      if (partition) return { value: partition.values[index] };
      if (typeof origin !== "number") return origin;
      if (opened.statistics(origin).nullCount === opened.estimatedRows) return { value: null };
      checkFits(file, opened.columns[origin], this.columns[at]);
      return origin;
    });
    return adaptColumns(opened, this.columns, origins);
  }
}

function checkFits({ object }: DataFile, own: Field, { name, type }: Field): void {
  if (sameType(widerType(own.type, type), type)) return;
  const message = `column "${name}" of file "${object.key}" is of type ${typeName(own.type)}, but its table's is ${typeName(type)}`;
  throw new SqlError(SqlState.datatypeMismatch, message, {
    detail: "The columns of a large partitioned folder are taken from some of its files.",
  });
}

/** Files beside the partitions belong to the table only if they are of a partitioned file's format. */
function tableFiles(prefix: string, all: readonly DataFile[]): readonly DataFile[] {
  const partitioned = all.filter(({ object }) => partitionsOf(object.key.slice(prefix.length)).size > 0);
  const formats = new Set(partitioned.map(({ format }) => format));
  return all.filter(({ format }) => formats.has(format));
}

/** `all` are the data files under `prefix`. Undefined if no partition has one. */
export function hiveTable(
  site: Site,
  prefix: string,
  all: readonly DataFile[],
  opener: FileOpener,
): StoredTable | undefined {
  const files = tableFiles(prefix, all);
  if (files.length === 0) return undefined;
  const open = async (): Promise<TableContents> =>
    new HiveContents(prefix, files, await openSample(files, site, opener), opener);
  return {
    version: versionOfFiles(files),
    open,
    outline: async () => ({ ...(await open()), bytes: bytesOfFiles(files) }),
  };
}
