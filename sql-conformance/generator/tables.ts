// Seeded tables, and their copies in Parquet files and in Postgres.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { SchemaElement } from "hyparquet";
import { parquetWriteBuffer } from "hyparquet-writer";
import type { Client } from "pg";
import { COLUMNS, type ColumnKind } from "./columns.ts";
import { Random } from "./random.ts";

export interface Column {
  readonly kind: ColumnKind;
  /** What each row's value is made from. */
  readonly numbers: readonly (number | null)[];
  /** The chance that two rows have equal values. */
  readonly share: number;
}

export interface Table {
  readonly name: string;
  readonly rows: number;
  readonly groupRows: number;
  readonly columns: readonly Column[];
}

/** Scans use threads from 2,000 rows in two row groups, and a batch has 8,192 rows. */
const SIZES: readonly (readonly [name: string, rows: number, groupRows: number])[] = [
  ["empty", 0, 1],
  ["single", 1, 1],
  ["tiny", 7, 3],
  ["small", 40, 16],
  ["modest", 200, 64],
  ["medium", 2100, 300],
  ["twin", 2300, 1000],
  ["large", 10_000, 8500],
  ["vast", 20_000, 1500],
];

/** The columns that Postgres indexes, where a value finds about one row. */
export const KEYS: readonly string[] = ["id", "ref"];

/** Gives each row a number below `values`: scattered, skewed, ascending, descending, in runs or in clusters. */
function distribution(random: Random, rows: number, values: number): (row: number) => number {
  const run = random.between(2, 70);
  const fraction = random.pick<(row: number) => number>([
    () => random.fraction(),
    () => random.fraction(),
    () => random.fraction() ** 4,
    (row) => row / rows,
    (row) => (rows - 1 - row) / rows,
    (row) => (Math.floor(row / Math.min(run, rows / 4)) * 0.618) % 1,
    (row) => (row / rows + random.fraction() / 10) % 1,
  ]);
  return (row) => Math.floor(fraction(row) * values);
}

function nullPattern(random: Random, groupRows: number): (row: number) => boolean {
  const blank = random.between(0, 2);
  return random.weighted<(row: number) => boolean>([
    [3, () => false],
    [4, () => random.chance(0.1)],
    [1, () => random.chance(0.7)],
    [2, (row) => Math.floor(row / groupRows) % 4 === blank || random.chance(0.02)],
  ]);
}

function makeNumbers(kind: ColumnKind, rows: number, groupRows: number, random: Random): (number | null)[] {
  const each = (make: (row: number) => number | null) => Array.from({ length: rows }, (_, row) => make(row));
  if (kind.name === "id") return each((row) => row + 1);
  if (kind.name === "ref") return each(() => (random.chance(0.05) ? null : random.between(0, rows + 1)));
  const draw = distribution(random, rows, kind.values ?? Math.max(rows, 30));
  const isNull = nullPattern(random, groupRows);
  return each((row) => (isNull(row) ? null : draw(row)));
}

function shareOf(numbers: readonly (number | null)[]): number {
  const counts = new Map<number, number>();
  for (const n of numbers) if (n !== null) counts.set(n, (counts.get(n) ?? 0) + 1);
  return [...counts.values()].reduce((sum, count) => sum + (count / numbers.length) ** 2, 0);
}

export function makeTables(seed: number): Table[] {
  const random = new Random(seed);
  return SIZES.map(([name, rows, groupRows]) => {
    const columns = COLUMNS.map((kind) => {
      const numbers = makeNumbers(kind, rows, groupRows, random);
      return { kind, numbers, share: shareOf(numbers) };
    });
    return { name, rows, groupRows, columns };
  });
}

export function writeParquet({ name, groupRows, columns }: Table, folder: string, random: Random): void {
  const elements = columns.flatMap(({ kind }) =>
    kind.schema.map((element): SchemaElement => {
      return { name: kind.name, repetition_type: kind.name === "id" ? "REQUIRED" : "OPTIONAL", ...element };
    }),
  );
  const columnData = columns.map(({ kind, numbers }) => {
    const data = numbers.map((n) => (n === null ? null : kind.cell(n)[0]));
    const statistics = !kind.unordered && random.chance(0.9);
    // The writer's dictionaries take -0 for 0.
    const plain = random.chance(0.25) || data.some((value) => Object.is(value, -0));
    return {
      name: kind.name,
      data,
      encoding: plain ? ("PLAIN" as const) : undefined,
      statistics,
      columnIndex: statistics && random.chance(0.7),
    };
  });
  const schema = [{ name, num_children: columns.length }, ...elements];
  const buffer = parquetWriteBuffer({ columnData, schema, rowGroupSize: groupRows, pageSize: groupRows + 32 });
  writeFileSync(join(folder, `${name}.parquet`), new Uint8Array(buffer));
}

export async function loadTable({ name, columns }: Table, postgres: Client): Promise<void> {
  const kinds = columns.map(({ kind }) => kind);
  await postgres.query(
    `CREATE UNLOGGED TABLE ${name} AS SELECT ${kinds.map((kind) => `${kind.name}::${kind.type}`)}
     FROM unnest(${kinds.map((_, at) => `$${at + 1}::text[]`)}) AS cells(${kinds.map((kind) => kind.name)})`,
    columns.map(({ kind, numbers }) => numbers.map((n) => (n === null ? null : kind.cell(n)[1]))),
  );
  for (const key of KEYS) await postgres.query(`CREATE INDEX ON ${name} (${key})`);
  await postgres.query(`VACUUM ANALYZE ${name}`);
}
