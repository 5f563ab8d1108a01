// Seeded trades and quotes, out of order and with ties and NULLs. `n` is a row's place in its file.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parquetWriteBuffer } from "hyparquet-writer";

export type Row = { n: number; ts: Date | null; sym: string | null; venue: number; price: number | null };

/** Four days around the end of summer time in Europe. */
const START = Date.parse("2025-10-24T03:00:00Z");
const HOURS = 4 * 24;

export function randomFrom(seed: number): (below: number) => number {
  let state = seed;
  return (below) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

function rowsOf(count: number, symbols: number, seed: number): Row[] {
  const random = randomFrom(seed);
  const orNull = <T>(value: T): T | null => (random(25) === 0 ? null : value);
  return Array.from({ length: count }, (_, n) => {
    // Every third hour, and most of one day, is empty.
    const hour = random(HOURS / 3) * 3 + random(2);
    const minute = (hour > 40 && hour < 70 ? hour - 30 : hour) * 60 + random(6) * 10;
    const ts = orNull(new Date(START + minute * 60_000));
    return { n, ts, sym: orNull(`s${random(symbols)}`), venue: random(40), price: orNull(random(4000) / 4) };
  });
}

export function tablesOf(seed: number): Record<string, Row[]> {
  return { trades: rowsOf(300, 7, seed), quotes: rowsOf(400, 6, seed + 1), ticks: rowsOf(30_000, 30, seed + 2) };
}

const TYPES = { n: "INT32", ts: "TIMESTAMP", sym: "STRING", venue: "INT32", price: "DOUBLE" } as const;

/** In many row groups, so that every thread gets some. */
export function writeTables(folder: string, tables: Record<string, Row[]>): void {
  for (const [table, rows] of Object.entries(tables)) {
    const columnData = Object.entries(TYPES).map(([name, type]) => {
      return { name, type, data: rows.map((row) => row[name as keyof Row]) };
    });
    const file = parquetWriteBuffer({ columnData, rowGroupSize: Math.ceil(rows.length / 7) });
    writeFileSync(join(folder, `${table}.parquet`), new Uint8Array(file));
  }
}
