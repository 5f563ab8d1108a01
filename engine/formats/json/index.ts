// JSON arrays and JSON Lines. Opening a file surveys all of it, so a scan meets no surprise and can start at any chunk.
import { JSON_CHUNK_BYTES } from "../../limits.ts";
import type { ColumnStatistics } from "../../plan/filter-groups.ts";
import type { ObjectInfo } from "../../storage/object-store.ts";
import type { Field } from "../../types/type.ts";
import type { FileFormat, OpenedFile, ScanCounters } from "../format.ts";
import { type JsonFragment, readJson } from "./read.ts";
import { type Survey, survey } from "./survey.ts";
import { ONLY_NULLS, typeOfKinds } from "./types.ts";

const JSON_FORMAT = "json";

/** Roughly what V8 takes for a chunk, or for a column's name and type. */
const DESCRIPTION_BYTES = 128;

class JsonFile implements OpenedFile {
  readonly columns: readonly Field[];
  readonly estimatedRows: number;
  readonly fragmentCount: number;
  readonly retainedBytes: number;
  private readonly object: ObjectInfo;
  private readonly found: Survey;

  /** `shared` has, by column name, the kinds in all the files of a table. */
  constructor(object: ObjectInfo, found: Survey, shared?: ReadonlyMap<string, number>) {
    const { keys, kinds, chunks } = found;
    this.object = object;
    this.found = found;
    this.columns = keys.names.map((name, at) => ({ name, type: typeOfKinds(shared?.get(name) ?? kinds[at]) }));
    this.estimatedRows = chunks.reduce((sum, { rows }) => sum + rows, 0);
    this.fragmentCount = chunks.length;
    this.retainedBytes = (chunks.length + 2 * keys.width) * DESCRIPTION_BYTES;
  }

  static unite(files: readonly JsonFile[]): JsonFile[] {
    const shared = new Map<string, number>();
    for (const { columns, found } of files) {
      for (const [at, { name }] of columns.entries()) shared.set(name, (shared.get(name) ?? 0) | found.kinds[at]);
    }
    return files.map(({ object, found }) => new JsonFile(object, found, shared));
  }

  statistics(column: number): ColumnStatistics {
    return this.found.kinds[column] === ONLY_NULLS ? { nullCount: this.estimatedRows } : {};
  }

  fragments(_filter: unknown, firstOrdinal: number, counters: ScanCounters): JsonFragment[] {
    const { object, found } = this;
    const { spellings } = found.keys;
    counters.rowGroups += found.chunks.length;
    return found.chunks.map((chunk, at) => ({
      format: JSON_FORMAT,
      ordinal: firstOrdinal + at,
      object,
      spellings,
      ...chunk,
    }));
  }
}

export function jsonFormat(chunkBytes = JSON_CHUNK_BYTES): FileFormat {
  return {
    name: JSON_FORMAT,
    extensions: [".json", ".jsonl", ".ndjson"],
    open: async (store, object) => new JsonFile(object, await survey(store, object, chunkBytes)),
    columnNames: async (store, object) => (await survey(store, object, chunkBytes, "first chunk")).keys.names,
    unite: (files) => JsonFile.unite(files as readonly JsonFile[]),
    read: readJson,
  };
}
