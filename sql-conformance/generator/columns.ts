// The columns that every table has, and how a whole number becomes a value of each.
import type { SchemaElement } from "hyparquet";
import type { Sort } from "./sorts.ts";

/** A value as the Parquet writer takes it, and as Postgres reads it. */
type Cell = readonly [written: unknown, text: string];

export interface ColumnKind {
  readonly name: string;
  readonly type: string;
  readonly sort: Sort;
  /** Some of its equal values read differently. */
  readonly loose?: boolean;
  /** The column's own element, then those nested in it. */
  readonly schema: readonly Partial<SchemaElement>[];
  /** How many values there are to draw from, if not as many as rows. */
  readonly values?: number;
  /** The writer cannot order these values as the format asks. */
  readonly unordered?: boolean;
  cell(n: number): Cell;
}

type Element = Partial<SchemaElement>;

const INT32: Element = { type: "INT32" };
const INT64: Element = { type: "INT64" };
const STRING: Element = { type: "BYTE_ARRAY", converted_type: "UTF8" };
const FIXED = "FIXED_LEN_BYTE_ARRAY";
const DAY_MS = 86_400_000;
const FIRST_DAY = Date.UTC(2023, 9, 20) / DAY_MS;

const WORDS = [
  "",
  "a",
  "A",
  "ab",
  "a_b",
  "50%",
  "b",
  "blue",
  "red",
  "red ",
  " x ",
  "it's",
  "é",
  "Ünï",
  "日本",
  "😀",
  "10",
];
const PREFIXES = ["a", "item ", "a prefix of more than sixteen bytes ", "é", "日本語"];
const INT4_ENDS = [-(2 ** 31), 2 ** 31 - 1, 1 - 2 ** 31, -32769, 32768, 65536, -129, 128, -1, 0, 1];
const INT8_ENDS = [-(2n ** 63n), 2n ** 63n - 1n, 2n ** 53n + 1n, 2n ** 53n, 2n ** 31n, -(2n ** 31n) - 1n, -1n, 0n, 1n];
const ODD_FLOATS = [0, -0, NaN, Infinity, -Infinity];
const FLOAT_ENDS = [...ODD_FLOATS, Number.MAX_VALUE, -Number.MAX_VALUE, Number.MIN_VALUE, 2 ** 53, 1e15, 1e-5, 1];

const plain = (value: number | bigint | string | boolean): Cell => [value, Object.is(value, -0) ? "-0" : String(value)];
const word = (n: number): string => WORDS[n % WORDS.length];
const listOf = (element: Element): Element[] => [
  { converted_type: "LIST", num_children: 1 },
  { name: "list", repetition_type: "REPEATED", num_children: 1 },
  { ...element, name: "element" },
];

function decimal(name: string, element: Element, precision: number, scale: number, step: bigint): ColumnKind {
  const cell = (n: number): Cell => [BigInt(n - 20) * step, `${BigInt(n - 20) * step}e-${scale}`];
  const schema = [{ ...element, converted_type: "DECIMAL" as const, precision, scale }];
  return { name, type: `numeric(${precision},${scale})`, sort: "num", schema, cell };
}

function timestamp(name: string, isAdjustedToUTC: boolean, stepMs: number): ColumnKind {
  const cell = (n: number): Cell => {
    const ms = FIRST_DAY * DAY_MS + n * stepMs;
    return [BigInt(ms) * 1000n, new Date(ms).toISOString()];
  };
  const schema: Element[] = [{ ...INT64, logical_type: { type: "TIMESTAMP", isAdjustedToUTC, unit: "MICROS" } }];
  const [type, sort] = isAdjustedToUTC ? (["timestamptz", "zoned"] as const) : (["timestamp", "stamp"] as const);
  return { name, type, sort, schema, values: 9000, cell };
}

function list(n: number, element: (n: number) => number | string): Cell {
  const items = Array.from({ length: n % 4 }, (_, at) => ((n + at) % 7 === 0 ? null : element((n >> at) % 17)));
  return [items, `{${items.map((item) => JSON.stringify(item))}}`];
}

function interval(n: number): Cell {
  const [months, days, hours] = [n % 2, [0, 1, 30][n % 3], (n % 5) * 12];
  const bytes = new Uint8Array(Uint32Array.of(months, days, hours * 3_600_000).buffer);
  return [bytes, `${months} months ${days} days ${hours} hours`];
}

function bytes(n: number): Cell {
  const value = Uint8Array.from({ length: n % 4 }, (_, at) => (n * 51) >> at);
  return [value, `\\x${Buffer.from(value).toString("hex")}`];
}

const json = (value: unknown): Cell => [value, JSON.stringify(value)];
const float = (n: number, step: number): number => (n % 23 < 2 ? ODD_FLOATS[n % 5] : (n - 30) * step);
const day = (n: number): Cell => [FIRST_DAY + n, new Date((FIRST_DAY + n) * DAY_MS).toISOString().slice(0, 10)];

// biome-ignore format: a table reads best with a row to a line
export const COLUMNS: readonly ColumnKind[] = [
  { name: "id", type: "int", sort: "int", schema: [INT32], cell: plain },
  { name: "ref", type: "int", sort: "int", schema: [INT32], cell: plain },
  { name: "k", type: "int", sort: "int", schema: [INT32], values: 8, cell: plain },
  { name: "s", type: "smallint", sort: "int", schema: [{ ...INT32, converted_type: "INT_16" }], values: 150, cell: (n) => plain(n - 10) },
  { name: "b", type: "bigint", sort: "big", schema: [INT64], cell: (n) => plain(BigInt(n % 9 === 8 ? n * 1e6 : n)) },
  { name: "wi", type: "int", sort: "wide", schema: [INT32], values: INT4_ENDS.length, cell: (n) => plain(INT4_ENDS[n]) },
  { name: "wb", type: "bigint", sort: "wide", schema: [INT64], values: INT8_ENDS.length, cell: (n) => plain(INT8_ENDS[n]) },
  { name: "u", type: "numeric(20,0)", sort: "num", schema: [{ ...INT64, converted_type: "UINT_64" }], values: 64, cell: (n) => plain(2n ** BigInt(n + 1) - 1n) },
  decimal("price", INT32, 9, 2, 25n),
  decimal("rate", INT64, 18, 4, 12_345_678_901n),
  decimal("huge", { type: FIXED, type_length: 16 }, 38, 10, 10n ** 33n + 7n),
  { name: "f", type: "float8", sort: "float", loose: true, schema: [{ type: "DOUBLE" }], cell: (n) => plain(float(n, 0.1)) },
  { name: "r", type: "real", sort: "float", loose: true, schema: [{ type: "FLOAT" }], values: 200, cell: (n) => plain(Math.fround(float(n, 0.3))) },
  { name: "q", type: "float8", sort: "float", schema: [{ type: "DOUBLE" }], values: 60, cell: (n) => plain((n - 8) / 4) },
  { name: "wf", type: "float8", sort: "wild", loose: true, schema: [{ type: "DOUBLE" }], values: FLOAT_ENDS.length, cell: (n) => plain(FLOAT_ENDS[n]) },
  { name: "flag", type: "bool", sort: "bool", schema: [{ type: "BOOLEAN" }], values: 2, cell: (n) => plain(n === 1) },
  { name: "tag", type: "text", sort: "text", schema: [STRING], values: WORDS.length, cell: (n) => plain(word(n)) },
  { name: "label", type: "text", sort: "text", schema: [STRING], cell: (n) => plain(n < 9 ? word(n) : PREFIXES[(n >> 5) % 5] + n) },
  { name: "bin", type: "bytea", sort: "bytea", schema: [{ type: "BYTE_ARRAY" }], values: 90, cell: bytes },
  { name: "uid", type: "uuid", sort: "uuid", schema: [{ type: FIXED, type_length: 16, logical_type: { type: "UUID" } }], values: 255, cell: (n) => plain(n.toString(16).padStart(2, "0").repeat(16)) },
  { name: "dt", type: "date", sort: "date", schema: [{ ...INT32, converted_type: "DATE" }], values: 500, cell: day },
  { name: "tm", type: "time", sort: "time", schema: [{ ...INT64, converted_type: "TIME_MICROS" }], values: 96, cell: (n) => [BigInt(n * 9e8), `${n >> 2}:${(n % 4) * 15}`] },
  timestamp("ts", false, 3_600_250),
  timestamp("tz", true, 1_800_000),
  { name: "iv", type: "interval", sort: "span", loose: true, unordered: true, schema: [{ type: FIXED, type_length: 12, converted_type: "INTERVAL" }], values: 30, cell: interval },
  { name: "ns", type: "int[]", sort: "ints", schema: listOf(INT32), values: 80, cell: (n) => list(n, Number) },
  { name: "ws", type: "text[]", sort: "texts", schema: listOf(STRING), values: 80, cell: (n) => list(n, word) },
  { name: "info", type: "jsonb", sort: "jsonb", schema: [{ num_children: 2 }, { ...INT32, name: "a" }, { ...STRING, name: "b" }], values: 50, cell: (n) => json({ a: n % 6 === 5 ? null : n % 4, b: word(n) }) },
  { name: "doc", type: "json", sort: "jsonb", unordered: true, schema: [{ type: "BYTE_ARRAY", converted_type: "JSON" }], values: 40, cell: (n) => json(n % 4 ? { b: word(n), a: n % 5, c: [n, { a: true }] } : [n, word(n)]) },
];
