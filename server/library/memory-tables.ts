// Tables made from a program's own rows or text. They stand in `public`, before files of the same name.
import type { RelationDescription } from "../../engine/catalog/description.ts";
import type { Catalog, Table } from "../../engine/catalog/relation.ts";
import { Batch } from "../../engine/columnar/batch.ts";
import { encodeFrame } from "../../engine/columnar/qmcb/index.ts";
import { vectorOf } from "../../engine/columnar/values.ts";
import { DEFAULT_ENVIRONMENT } from "../../engine/environment.ts";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { inBatches } from "../../engine/exec/buffer.ts";
import { ColumnCache } from "../../engine/formats/column-cache.ts";
import { csvFormat } from "../../engine/formats/csv/index.ts";
import { emptyCounters } from "../../engine/formats/format.ts";
import { readerFor } from "../../engine/formats/index.ts";
import { holding, shareable } from "../../engine/formats/memory.ts";
import { BATCH_ROWS } from "../../engine/limits.ts";
import { memoize } from "../../engine/memoize.ts";
import { MemoryStore } from "../../engine/storage/memory-store.ts";
import { parseValue } from "../../engine/types/registry.ts";
import type { Field } from "../../engine/types/type.ts";
import { Arena, withArena } from "../../wasm/index.ts";
import { cellOf, columnsOf } from "./values.ts";

const SCHEMA = "public";

interface Contents {
  readonly columns: readonly Field[];
  readonly frames: readonly Uint8Array[];
}

function frameOf(batch: Batch, columns: readonly Field[]): Uint8Array {
  const names = columns.map(({ name }) => name);
  return shareable(encodeFrame(names, batch));
}

function framesOf(rows: readonly object[], columns: readonly Field[]): Uint8Array[] {
  return Array.from({ length: Math.ceil(rows.length / BATCH_ROWS) }, (_, index) =>
    withArena((arena) => {
      const some = rows.slice(index * BATCH_ROWS, (index + 1) * BATCH_ROWS);
      const vectors = columns.map((column) => {
        const texts = some.map((row) => cellOf(row, column));
        const values = texts.map((text) => (text === null ? null : parseValue(text, column.type, DEFAULT_ENVIRONMENT)));
        return vectorOf(values, column.type, arena);
      });
      return frameOf(Batch.of(some.length, vectors), columns);
    }),
  );
}

export function contentsOfRows(rows: readonly object[]): Contents {
  const columns = columnsOf(rows);
  return { columns, frames: framesOf(rows, columns) };
}

/** Read as a file of the same text would be. */
export async function contentsOfCsv(name: string, text: string): Promise<Contents> {
  const store = new MemoryStore();
  const file = await csvFormat().open(store, store.put(`${name}.csv`, text));
  const columns = file.columns.map((column) => ({ name: column.name, type: column.type }));
  const context = { store, cache: new ColumnCache(0), arena: new Arena(), counters: emptyCounters() };
  const request = { schema: file.columns, positions: [...columns.keys()], filter: null, limit: null, retain: false };
  const frames: Uint8Array[] = [];
  try {
    const scratch = context.arena.child();
    for (const fragment of file.fragments(null, 0, context.counters)) {
      for await (const segment of readerFor(fragment.format)([fragment], request, context)) {
        for (const batch of inBatches(segment.batch, scratch)) frames.push(frameOf(batch, columns));
      }
    }
    return { columns, frames };
  } finally {
    context.arena.release();
  }
}

export class MemoryTables {
  private readonly tables = new Map<string, Contents & { readonly table: Table }>();
  private listed = this.lister();

  has(name: string, schema = SCHEMA): boolean {
    return schema === SCHEMA && this.tables.has(name);
  }

  set(name: string, { columns, frames }: Contents): void {
    const nothing = { estimatedRows: 0, statistics: () => ({}), fragments: async () => [] };
    const table = holding({ kind: "table", schema: SCHEMA, name, columns, ...nothing }, frames);
    this.tables.set(name, { columns, frames, table });
    this.listed = this.lister();
  }

  append(name: string, rows: readonly object[]): void {
    const { columns, frames } = this.tables.get(name) as Contents;
    const stray = columnsOf(rows).find((given) => !columns.some((column) => column.name === given.name));
    if (stray)
      throw new SqlError(SqlState.undefinedColumn, `column "${stray.name}" of relation "${name}" does not exist`);
    this.set(name, { columns, frames: [...frames, ...framesOf(rows, columns)] });
  }

  /** `files`, with these tables added. */
  before(files: Catalog): Catalog {
    const own: Catalog = {
      findRelation: async (schema, name) =>
        this.has(name, schema) ? this.tables.get(name)?.table : files.findRelation(schema, name),
      glance: async (schema, name) => (this.has(name, schema) ? undefined : files.glance?.(schema, name)),
      listRelations: async () => this.listed(await files.listRelations()),
    };
    return new Proxy(files, {
      get: (_, key: keyof Catalog) =>
        own[key] ?? (typeof files[key] === "function" ? files[key].bind(files) : files[key]),
    });
  }

  private lister(): (files: readonly RelationDescription[]) => readonly RelationDescription[] {
    return memoize((files) => [
      ...Array.from(this.tables.keys(), (name): RelationDescription => ({ kind: "table", schema: SCHEMA, name })),
      ...files.filter(({ schema, name }) => !this.has(name, schema)),
    ]);
  }
}
