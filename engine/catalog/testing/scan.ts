import { Arena } from "../../../wasm/index.ts";
import { readValues } from "../../columnar/values.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { ColumnCache } from "../../formats/column-cache.ts";
import { emptyCounters, type FragmentReader, type ScanCounters } from "../../formats/format.ts";
import { readerFor, runsOf } from "../../formats/index.ts";
import type { FilterGroups } from "../../plan/filter-groups.ts";
import type { ObjectStore } from "../../storage/object-store.ts";
import { formatValue } from "../../types/registry.ts";
import type { Table } from "../relation.ts";

export type TextRow = (string | null)[];

export interface Scanned {
  /** Each as "name type". */
  readonly columns: string[];
  /** Of every fragment that was not skipped, in Postgres's text form. */
  readonly rows: TextRow[];
  /** Those that the reader vouched for. */
  readonly matchingRows: TextRow[];
  readonly counters: ScanCounters;
}

export interface ScanOptions {
  readonly filter?: FilterGroups;
  readonly cache?: ColumnCache;
  readonly retain?: boolean;
}

const segmentsOf: FragmentReader = async function* (fragments, request, context) {
  for (const run of runsOf(fragments)) yield* readerFor(run[0].format)(run, request, context);
};

/** Reads all columns, from a copy of the fragments, as another thread would. */
export async function scanTable(store: ObjectStore, table: Table, options: ScanOptions = {}): Promise<Scanned> {
  const { filter = null, cache = new ColumnCache(0), retain = true } = options;
  const schema = table.columns;
  const columns = schema.map(({ name, type }) => `${name} ${type.name}`);
  const scanned: Scanned = { columns, rows: [], matchingRows: [], counters: emptyCounters() };
  const fragments = structuredClone(await table.fragments(filter, scanned.counters));
  if (fragments.length === 0) return scanned;
  const request = { schema, positions: [...schema.keys()], filter, limit: null, retain };
  const context = { store, cache, arena: new Arena(), counters: scanned.counters };
  try {
    for await (const { batch, allMatch } of segmentsOf(fragments, request, context)) {
      const texts = schema.map(({ type }, position) =>
        readValues(batch.column(position), type, batch.rows).map((value) =>
          value === null ? null : formatValue(value, type, DEFAULT_ENVIRONMENT),
        ),
      );
      for (let index = 0; index < batch.rows; index++) {
        const row = texts.map((column) => column[index]);
        scanned.rows.push(row);
        if (allMatch) scanned.matchingRows.push(row);
      }
    }
  } finally {
    context.arena.release();
  }
  return scanned;
}
