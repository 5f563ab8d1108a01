// Writes columns of values to files in memory, and reads them back as a table does.
import { Arena } from "../../../wasm/index.ts";
import { type Scanned, type ScanOptions, scanTable } from "../../catalog/testing/scan.ts";
import { Batch } from "../../columnar/batch.ts";
import { vectorOf } from "../../columnar/values.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { MemoryStore } from "../../storage/memory-store.ts";
import { WRITTEN_ONCE } from "../../storage/object-store.ts";
import { readRange } from "../../storage/ranges.ts";
import { findType, formatValue, parseValue } from "../../types/registry.ts";
import { numericType, type SqlType } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { FileWriter } from "../file-writer.ts";
import { storedFile } from "../stored-file.ts";
import type { StoredColumn, WriteTarget, WrittenFile } from "../written.ts";

export interface SampleColumn extends StoredColumn {
  readonly values: readonly Value[];
}

export interface Written {
  readonly store: MemoryStore;
  readonly files: readonly WrittenFile[];
}

/** Values that every format has a type for, and then those that only Postgres has. */
const SAMPLES: readonly (readonly [type: string | SqlType, usual: string[], unusual?: string[]])[] = [
  ["bool", ["t", "f"]],
  ["int2", ["0", "-32768", "32767"]],
  ["int4", ["7", "-2147483648", "2147483647"]],
  ["int8", ["0", "9223372036854775807", "-9223372036854775808", "9007199254740993"]],
  ["oid", ["0", "4294967295"]],
  ["float4", ["0", "-0", "1.5", "NaN", "-Infinity", "1e-45"]],
  ["float8", ["-0", "0", "0.1", "NaN", "Infinity", "1e300"]],
  [numericType(9, 2), ["0.00", "-9999999.99", "1.50"], ["NaN"]],
  [numericType(15, 2), ["9999999999999.99", "-0.01"]],
  [numericType(38, 10), ["-9999999999999999999999999999.9999999999", "0.0000000001"]],
  [numericType(5, -2), ["100", "-9999900"]],
  [numericType(60, 0), [`1${"0".repeat(59)}`, "-1"]],
  ["numeric", ["1", "1.0", "1.00", "NaN", "-Infinity", "1e50", "0.0000001"]],
  ["text", ["", "a", "é😀", "long ".repeat(60)]],
  [{ name: "varchar", modifier: 14 }, ["abc", "z "]],
  [{ name: "bpchar", modifier: 8 }, ["ab  ", "ab\t ", "    "]],
  ["name", ["pg"]],
  ["char", ["a", "\\377"]],
  ["bytea", ["\\x", "\\x00ff"]],
  ["uuid", ["00000000-0000-0000-0000-000000000001", "ffffffff-ffff-4fff-bfff-fffffffffffe"]],
  ["date", ["2024-02-29", "0001-01-01", "9999-12-31"], ["infinity", "-infinity", "4713-01-01 BC", "5874897-12-31"]],
  ["time", ["00:00:00", "23:59:59.999999"], ["24:00:00"]],
  ["timetz", ["12:00:00+05:30", "06:30:00+00"]],
  ["timestamp", ["1969-12-31 23:59:59.999999", "2024-01-01"], ["infinity", "-infinity", "294276-12-31 23:59:59"]],
  ["timestamptz", ["2024-01-01 00:00:00+00"], ["-infinity", "infinity"]],
  ["interval", ["1 day", "24 hours", "1 mon 0.001 sec"], ["-1 second", "0.000001 sec", "infinity"]],
  ["json", ['{"a": 1,  "a": 2}', "null"]],
  ["jsonb", ['{"b": [1.50, null], "a": "x"}', "null", "1e40"]],
  ["inet", ["10.0.0.1/8"]],
  ["_int4", ["{}", "{1}", "{1,NULL,3}"], ["{{1},{2}}", "[0:1]={1,2}"]],
  ["_float8", ["{-0,NaN,1}"]],
  ["_text", ['{"",NULL,"NULL"}', "{}"]],
  ["_timestamp", ['{"2024-01-01 00:00:01"}']],
  ["_numeric", ["{1.0,1.00}"]],
  ["_jsonb", ['{"{\\"a\\": 1}"}']],
];

/** A column of each type, in which every fifth row is NULL. */
export function everyType(rows: number, kind: "usual" | "all"): SampleColumn[] {
  return SAMPLES.map(([named, usual, unusual = []], id) => {
    const type = typeof named === "string" ? (findType(named) as SqlType) : named;
    const texts = kind === "all" ? [...usual, ...unusual] : usual;
    const entries = texts.map((text) => parseValue(text, type, DEFAULT_ENVIRONMENT));
    const values = Array.from({ length: rows }, (_, row) =>
      row % 5 === 4 ? null : entries[(row - Math.floor(row / 5)) % entries.length],
    );
    return { id, name: `c${id}`, type, values };
  });
}

export function columnOf(type: SqlType, rows: number, valueAt: (row: number) => Value, id = 0): SampleColumn {
  return { id, name: `c${id}`, type, values: Array.from({ length: rows }, (_, row) => valueAt(row)) };
}

export function textRows(columns: readonly SampleColumn[]): (string | null)[][] {
  return columns[0].values.map((_, row) =>
    columns.map(({ type, values }) =>
      values[row] === null ? null : formatValue(values[row], type, DEFAULT_ENVIRONMENT),
    ),
  );
}

/** The descriptions have been through JSON, as those in a manifest have. */
export async function write(columns: readonly SampleColumn[], target: Partial<WriteTarget> = {}): Promise<Written> {
  const store = new MemoryStore();
  const arena = new Arena();
  try {
    const writer = new FileWriter({ format: "native", prefix: "t/", columns, ...target }, store, arena);
    const vectors = columns.map(({ values, type }) => vectorOf(values, type, arena));
    await writer.add(Batch.of(columns[0].values.length, vectors));
    return { store, files: JSON.parse(JSON.stringify(await writer.finish())) };
  } finally {
    arena.release();
  }
}

export function contentsOf({ store, files: [{ key, size }] }: Written): Promise<Uint8Array> {
  return readRange(store, { key, size, version: WRITTEN_ONCE }, { start: 0, end: size });
}

/** The same file under a key that no cache knows, with other contents. */
export function replaced(file: WrittenFile, contents: Uint8Array): Written {
  const key = `t/${crypto.randomUUID()}.${file.format}`;
  return { store: new MemoryStore({ [key]: contents }), files: [{ ...file, key, size: contents.length }] };
}

export function scan(
  { store, files }: Written,
  columns: Parameters<typeof storedFile>[1],
  options?: ScanOptions,
): Promise<Scanned> {
  const fields = columns.map(({ id, name, type, absent }) => ({ id, name, type, absent }));
  const opened = files.map((file) => storedFile(file, fields));
  return scanTable(
    store,
    {
      kind: "table",
      schema: "public",
      name: "t",
      columns: fields,
      estimatedRows: 0,
      statistics: () => ({}),
      fragments: async (filter, counters) => opened.flatMap((file) => file.fragments(filter, 0, counters)),
    },
    options,
  );
}
