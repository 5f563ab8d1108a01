import { emptyCounters, type Fragment, type OpenedFile, type ScanCounters } from "../formats/format.ts";
import type { TableContents, TablePart } from "../formats/table-format.ts";
import { FILES_OPENING_MAX } from "../limits.ts";
import type { ColumnStatistics, FilterGroups } from "../plan/filter-groups.ts";
import { mapFiles } from "../storage/map-files.ts";
import type { Field } from "../types/type.ts";
import type { RelationName } from "./description.ts";
import { fragmentsOfFile } from "./file-table.ts";
import type { Table, TableHistory } from "./relation.ts";
import type { VersionCache } from "./version-cache.ts";

/**
 * How many fragments a pruned file has is not known. So a file's first ordinal is only congruent to its index,
 * modulo a multiple of the usual thread counts, which sends it to the same thread in every query.
 */
const ORDINAL_PERIOD = 240;

let tablesMade = 0;

/** A table whose files are pruned by what its folder or metadata says of them, and opened only then. */
export class PartedTable implements Table {
  readonly kind = "table";
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly Field[];
  readonly estimatedRows: number;
  readonly retainedBytes: number;
  readonly history: TableHistory | undefined;
  readonly notices: Table["notices"];
  private readonly contents: TableContents;
  private readonly cache: VersionCache;
  private readonly version = String(++tablesMade);

  constructor({ schema, name }: RelationName, contents: TableContents, cache: VersionCache, history?: TableHistory) {
    this.schema = schema;
    this.name = name;
    this.columns = contents.columns;
    this.estimatedRows = contents.estimatedRows;
    this.retainedBytes = contents.retainedBytes;
    this.history = history;
    this.notices = contents.notices;
    this.contents = contents;
    this.cache = cache;
  }

  statistics(column: number): ColumnStatistics {
    return this.contents.statistics(column);
  }

  async fragments(filter: FilterGroups | null, counters: ScanCounters): Promise<readonly Fragment[]> {
    const parts = await this.contents.parts(filter, counters);
    const files = await mapFiles(parts, (part) => this.open(part));
    let next = 0;
    return files.flatMap((file, at) => {
      const first = next + ((((parts[at].index - next) % ORDINAL_PERIOD) + ORDINAL_PERIOD) % ORDINAL_PERIOD);
      next = first + file.fragmentCount;
      return fragmentsOfFile(file, filter, first, counters);
    });
  }

  /** Holds only a few at a time. */
  async *openFiles(): AsyncGenerator<OpenedFile> {
    const parts = await this.contents.parts(null, emptyCounters());
    for (let start = 0; start < parts.length; start += FILES_OPENING_MAX) {
      yield* await mapFiles(parts.slice(start, start + FILES_OPENING_MAX), (part) => part.open());
    }
  }

  private open(part: TablePart): Promise<OpenedFile> {
    const key = `part\0${this.schema}\0${this.name}\0${part.index}`;
    return this.cache.get(key, this.version, part.open, (file) => file.retainedBytes, { keepsFaults: false });
  }
}
