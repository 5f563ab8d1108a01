// A year of a shop's orders, made up, and the same on every run.
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { parquetWriteBuffer } from "hyparquet-writer";

const ORDERS = 30_000;
const ROW_GROUP_ROWS = 5000;
const YEAR_START_MS = Date.UTC(2025, 0, 1);
const YEAR_SECONDS = 365 * 86_400;
const COUNTRIES = ["US", "DE", "GB", "FR", "JP", "BR", "IN", "CA"];

const PRODUCTS = [
  { name: "Notebook", category: "stationery", cents: 450 },
  { name: "Fountain pen", category: "stationery", cents: 2800 },
  { name: "Kettle", category: "kitchen", cents: 3499 },
  { name: "Bread knife", category: "kitchen", cents: 1950 },
  { name: "Desk lamp", category: "lighting", cents: 4200 },
  { name: "Lantern", category: "lighting", cents: 2275 },
  { name: "Trowel", category: "garden", cents: 899 },
  { name: "Watering can", category: "garden", cents: 1525 },
];

/** Picks numbers below a limit, the lower ones more often. */
function skewedPicker(): (limit: number) => number {
  let state = 1;
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) ** 2 * limit);
  };
}

function ordersParquet(): Uint8Array {
  const pick = skewedPicker();
  const column = <T>(value: (row: number) => T): T[] => Array.from({ length: ORDERS }, (_, row) => value(row));
  const products = column(() => pick(PRODUCTS.length));
  const quantities = column(() => 1 + pick(5));
  // Orders come closer together as the year goes on.
  const placedAt = (row: number): bigint =>
    BigInt(YEAR_START_MS + Math.floor((row / ORDERS) ** 0.8 * YEAR_SECONDS) * 1000);
  const columns = [
    { name: "id", type: "INT32", data: column((row) => row + 1) },
    { name: "placed_at", type: "INT64", converted_type: "TIMESTAMP_MILLIS", data: column(placedAt) },
    {
      name: "country",
      type: "BYTE_ARRAY",
      converted_type: "UTF8",
      data: column(() => COUNTRIES[pick(COUNTRIES.length)]),
    },
    { name: "product_id", type: "INT32", data: products.map((product) => product + 1) },
    { name: "quantity", type: "INT32", data: quantities },
    {
      name: "total",
      type: "INT64",
      converted_type: "DECIMAL",
      precision: 10,
      scale: 2,
      data: column((row) => BigInt(PRODUCTS[products[row]].cents * quantities[row])),
    },
  ] as const;
  const elements = columns.map(({ data: _, ...element }) => ({ ...element, repetition_type: "REQUIRED" as const }));
  const buffer = parquetWriteBuffer({
    columnData: columns.map(({ name, data }) => ({ name, data })),
    schema: [{ name: "orders", num_children: columns.length }, ...elements],
    rowGroupSize: ROW_GROUP_ROWS,
  });
  return new Uint8Array(buffer);
}

function productsCsv(): string {
  const rows = PRODUCTS.map(({ name, category, cents }, row) => [row + 1, name, category, (cents / 100).toFixed(2)]);
  return `id,name,category,price\n${rows.join("\n")}\n`;
}

export async function writeDemoData(folder: string): Promise<void> {
  await writeFile(join(folder, "orders.parquet"), ordersParquet());
  await writeFile(join(folder, "products.csv"), productsCsv());
}
