// Reads Parquet files for tests, the way a catalog and a scan do.
import { readFileSync } from "node:fs";
import { Arena } from "../../../../wasm/index.ts";
import { readValues } from "../../../columnar/values.ts";
import { DEFAULT_ENVIRONMENT } from "../../../environment.ts";
import { MemoryStore } from "../../../storage/memory-store.ts";
import type { ObjectStore } from "../../../storage/object-store.ts";
import { formatValue, parseValue } from "../../../types/registry.ts";
import { numericShape, type SqlType } from "../../../types/type.ts";
import type { Value } from "../../../types/value.ts";
import { ColumnCache } from "../../column-cache.ts";
import { emptyCounters, type OpenedFile, type ScanCounters, type ScanRequest, type Segment } from "../../format.ts";
import { parquetFormat } from "../index.ts";

export interface TestFile {
  readonly store: ObjectStore;
  readonly file: OpenedFile;
}

export type ScanOptions = Partial<ScanRequest> & { readonly cache?: ColumnCache; readonly counters?: ScanCounters };

/** What expected.py prints of each column. */
export interface TextColumn {
  readonly name: string;
  readonly type: string;
  readonly values: readonly (string | null)[];
}

export function fixture(name: string): Uint8Array {
  return new Uint8Array(readFileSync(new URL(`../fixtures/${name}`, import.meta.url)));
}

export async function openBytes(bytes: Uint8Array, key = "test.parquet"): Promise<TestFile> {
  const store = new MemoryStore();
  return { store, file: await parquetFormat.open(store, store.put(key, bytes)) };
}

export async function* segmentsOf({ store, file }: TestFile, options: ScanOptions = {}): AsyncGenerator<Segment> {
  const { cache = new ColumnCache(0), counters = emptyCounters(), ...rest } = options;
  const schema = file.columns;
  const request = { schema, positions: [...schema.keys()], filter: null, limit: null, retain: true, ...rest };
  const fragments = structuredClone(file.fragments(request.filter, 0, counters));
  const arena = new Arena();
  try {
    yield* parquetFormat.read(fragments, request, { store, cache, arena, counters });
  } finally {
    arena.release();
  }
}

/** The values of each column asked for, over the rows that are not skipped. */
export async function readColumns(opened: TestFile, options: ScanOptions = {}): Promise<Value[][]> {
  const { columns } = opened.file;
  const positions = options.positions ?? [...columns.keys()];
  const parts = positions.map((): Value[][] => []);
  for await (const { batch } of segmentsOf(opened, options)) {
    for (const [at, position] of positions.entries())
      parts[at].push(readValues(batch.column(position), columns[position].type, batch.rows));
  }
  return parts.map((column) => column.flat());
}

function spell(type: SqlType): string {
  if (type.name === "array") return `${spell(type.element)}[]`;
  const shape = numericShape(type);
  return shape ? `numeric(${shape.precision},${shape.scale})` : type.name;
}

export async function readText(opened: TestFile): Promise<TextColumn[]> {
  const columns = await readColumns(opened);
  return opened.file.columns.map(({ name, type }, position) => ({
    name,
    type: spell(type),
    values: columns[position].map((value) => (value === null ? null : formatValue(value, type, DEFAULT_ENVIRONMENT))),
  }));
}

/** The expected values in the spelling of Postgres's output, as `readText` gives them. */
export function respelled(expected: readonly TextColumn[], { file }: TestFile): TextColumn[] {
  return expected.map((column, position) => {
    const { type } = file.columns[position];
    const respell = (text: string): string =>
      formatValue(parseValue(text, type, DEFAULT_ENVIRONMENT), type, DEFAULT_ENVIRONMENT);
    return { ...column, values: column.values.map((text) => (text === null ? null : respell(text))) };
  });
}
