// The made-up data that both servers hold. Values are in Postgres's text form; arrays are of text.

export type ColumnType =
  | "smallint"
  | "integer"
  | "bigint"
  | "boolean"
  | "real"
  | "double precision"
  | "numeric(10,2)"
  | "text"
  | "text[]"
  | "bytea"
  | "json"
  | "uuid"
  | "date"
  | "timestamp"
  | "timestamptz";

export type Cell = string | readonly string[] | null;

export interface Table {
  readonly schema: string;
  readonly name: string;
  readonly columns: readonly { readonly name: string; readonly type: ColumnType; readonly cells: readonly Cell[] }[];
}

/** Given a row's number, from 1. */
type Generator = (n: number) => Cell | number | boolean;

const CUSTOMERS = 40;
const PRODUCTS = 12;
const ORDERS = 500;
const WAREHOUSES = 3;
const HOUR_MS = 3_600_000;
const NAMES = ["Ada", "Émile", "O'Neil", "Zoë", "李雷", "bob", 'Ann "Q"', "Łukasz"];
const GOODS = ["Notebook", "Kettle", "Desk lamp", "Trowel", "Fountain pen", "Bread knife"];

function table(path: string, rows: number, columns: Record<string, [ColumnType, Generator]>): Table {
  const [schema, name] = path.split(".");
  const cell = (value: ReturnType<Generator>): Cell => (typeof value === "object" ? value : String(value));
  return {
    schema,
    name,
    columns: Object.entries(columns).map(([name, [type, value]]) => ({
      name,
      type,
      cells: Array.from({ length: rows }, (_, row) => cell(value(row + 1))),
    })),
  };
}

const pick = <T>(choices: readonly T[], n: number): T => choices[n % choices.length];
const money = (cents: number): string => (cents / 100).toFixed(2);
const instant = (hours: number): string => new Date(Date.UTC(2025, 0, 1) + hours * HOUR_MS).toISOString();

export const TABLES: readonly Table[] = [
  table("public.customers", CUSTOMERS, {
    id: ["integer", (n) => n],
    name: ["text", (n) => `${pick(NAMES, n)} ${n}`],
    email: ["text", (n) => `customer${n}@shop.example`],
    country: ["text", (n) => pick(["US", "DE", "FR", "JP", null], n)],
    active: ["boolean", (n) => n % 7 !== 0],
    born: ["date", (n) => (n % 9 === 0 ? null : instant(-9001 * (n + 18)).slice(0, 10))],
    token: ["uuid", (n) => `${(n * 0x1234567).toString(16).padStart(8, "0")}-0000-4000-8000-00000000abcd`],
    tags: ["text[]", (n) => pick([["new"], ["trade", "two words"], [], null], n)],
  }),
  table("public.products", PRODUCTS, {
    id: ["integer", (n) => n],
    name: ["text", (n) => `${pick(GOODS, n)} ${n}`],
    category: ["text", (n) => pick(["stationery", "kitchen", "garden"], n)],
    price: ["numeric(10,2)", (n) => money(349 * n + 100)],
    weight: ["double precision", (n) => (n === 5 ? null : n * 0.375)],
    rating: ["real", (n) => 2.5 + (n % 5) / 2],
    details: ["json", (n) => (n % 4 === 0 ? null : JSON.stringify({ colour: pick(["red", "blue"], n), sizes: [n] }))],
    thumbnail: ["bytea", (n) => `\\x00ff${n.toString(16).padStart(2, "0")}`],
  }),
  table("public.orders", ORDERS, {
    id: ["bigint", (n) => n],
    customer_id: ["integer", (n) => 1 + (((n * n) % 37) % (CUSTOMERS - 2))],
    placed_at: ["timestamptz", (n) => instant(n * 17.251)],
    shipped_at: ["timestamp", (n) => (n % 5 === 0 ? null : instant(n * 17 + 200).slice(0, -1))],
    status: ["text", (n) => pick(["open", "paid", "paid", "returned", "paid"], n)],
    total: ["numeric(10,2)", (n) => money((n * 7919) % 50_000)],
  }),
  table("public.order_items", 2 * ORDERS, {
    order_id: ["bigint", (n) => Math.ceil(n / 2)],
    line: ["smallint", (n) => 2 - (n % 2)],
    product_id: ["integer", (n) => 1 + ((n * 5) % (PRODUCTS - 1))],
    quantity: ["integer", (n) => 1 + (n % 4)],
  }),
  table("stock.warehouses", WAREHOUSES, {
    id: ["integer", (n) => n],
    "City Name": ["text", (n) => pick(["Lyon", "Osaka", "Köln"], n)],
  }),
  table("stock.levels", WAREHOUSES * PRODUCTS, {
    warehouse_id: ["integer", (n) => Math.ceil(n / PRODUCTS)],
    product_id: ["integer", (n) => 1 + (n % PRODUCTS)],
    units: ["integer", (n) => (n * 13) % 50],
  }),
];
