// Puts the shop into Parquet files, and into Postgres tables.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { SchemaElement } from "hyparquet";
import { parquetWriteBuffer } from "hyparquet-writer";
import type { Client } from "pg";
import type { Cell, ColumnType, Table } from "./shop.ts";

interface ParquetType {
  readonly element: Omit<SchemaElement, "name">;
  readonly value: (text: string) => unknown;
}

const DAY_MS = 86_400_000;
const STRING = { type: "BYTE_ARRAY", converted_type: "UTF8" } as const;

function timestamp(isAdjustedToUTC: boolean): ParquetType {
  return {
    element: { type: "INT64", logical_type: { type: "TIMESTAMP", isAdjustedToUTC, unit: "MICROS" } },
    value: (text) => BigInt(Date.parse(isAdjustedToUTC ? text : `${text}Z`)) * 1000n,
  };
}

const PARQUET_TYPES: Readonly<Record<ColumnType, ParquetType>> = {
  smallint: { element: { type: "INT32", converted_type: "INT_16" }, value: Number },
  integer: { element: { type: "INT32" }, value: Number },
  bigint: { element: { type: "INT64" }, value: BigInt },
  boolean: { element: { type: "BOOLEAN" }, value: (text) => text === "true" },
  real: { element: { type: "FLOAT" }, value: Number },
  "double precision": { element: { type: "DOUBLE" }, value: Number },
  "numeric(10,2)": {
    element: { type: "INT64", converted_type: "DECIMAL", precision: 10, scale: 2 },
    value: (text) => BigInt(text.replace(".", "")),
  },
  text: { element: STRING, value: String },
  "text[]": { element: { converted_type: "LIST", num_children: 1 }, value: String },
  bytea: { element: { type: "BYTE_ARRAY" }, value: (text) => Buffer.from(text.slice(2), "hex") },
  json: { element: { type: "BYTE_ARRAY", converted_type: "JSON" }, value: JSON.parse },
  uuid: { element: { type: "FIXED_LEN_BYTE_ARRAY", type_length: 16, logical_type: { type: "UUID" } }, value: String },
  date: { element: { type: "INT32", converted_type: "DATE" }, value: (text) => Date.parse(text) / DAY_MS },
  timestamp: timestamp(false),
  timestamptz: timestamp(true),
};

const LIST_ELEMENTS: readonly SchemaElement[] = [
  { name: "list", repetition_type: "REPEATED", num_children: 1 },
  { name: "element", repetition_type: "OPTIONAL", ...STRING },
];

export function writeParquet(folder: string, { schema, name, columns }: Table): void {
  const elements = columns.flatMap(({ name, type }): SchemaElement[] => [
    { name, repetition_type: "OPTIONAL", ...PARQUET_TYPES[type].element },
    ...(type === "text[]" ? LIST_ELEMENTS : []),
  ]);
  const columnData = columns.map(({ name, type, cells }) => ({
    name,
    data: cells.map((cell) => (typeof cell === "string" ? PARQUET_TYPES[type].value(cell) : cell)),
  }));
  const root = { name, num_children: columns.length };
  const bytes = parquetWriteBuffer({ columnData, schema: [root, ...elements], rowGroupSize: 200 });
  const parent = schema === "public" ? folder : join(folder, schema);
  mkdirSync(parent, { recursive: true });
  writeFileSync(join(parent, `${name}.parquet`), new Uint8Array(bytes));
}

export async function createTable(client: Client, { schema, name, columns }: Table): Promise<void> {
  const definitions = columns.map(({ name, type }) => `"${name}" ${type}`);
  await client.query(`CREATE SCHEMA IF NOT EXISTS ${schema}; CREATE TABLE ${schema}.${name} (${definitions})`);
  const values: Cell[] = [];
  const rows = columns[0].cells.map((_, row) => `(${columns.map(({ cells }) => `$${values.push(cells[row])}`)})`);
  await client.query(`INSERT INTO ${schema}.${name} VALUES ${rows}`, values);
  // Otherwise the inserted rows may be counted again after ANALYZE has counted them.
  await client.query("SELECT pg_stat_force_next_flush()");
  await client.query(`ANALYZE ${schema}.${name}`);
}
