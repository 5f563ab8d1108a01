import { expect, it } from "vitest";
import type { ColumnStatistics } from "../../plan/filter-groups.ts";
import { MemoryStore } from "../../storage/memory-store.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import { footerOf } from "./footer.ts";
import { rowGroupStatistics } from "./statistics.ts";
import { fixture } from "./testing/scan.ts";
import { Struct } from "./thrift.ts";

const FIELDS = { oldMax: 1, oldMin: 2, nullCount: 3, max: 5, min: 6, nanCount: 9 } as const;
type Stored = Partial<Record<keyof typeof FIELDS, unknown>>;

/** What is believed of a column of 40 rows whose statistics some other writer has stored. */
async function believed(name: string, stored: Stored, hasColumnOrders = true): Promise<ColumnStatistics> {
  const store = new MemoryStore();
  const footer = await footerOf(store, store.put("test.parquet", fixture("flat-plain.parquet")));
  const fields = Object.entries(stored).map(([key, value]) => [`field_${FIELDS[key as keyof Stored]}`, value]);
  const statistics = new Struct(Object.fromEntries(fields));
  const [rowGroup] = footer.rowGroups;
  return rowGroupStatistics(
    { ...footer, ordered: footer.ordered.map((ordered) => ordered && hasColumnOrders) },
    { ...rowGroup, chunks: rowGroup.chunks.map((chunk) => ({ ...chunk, statistics })) },
    footer.columns.findIndex((column) => column.name === name),
  );
}

const int32 = (value: number): Uint8Array => new Uint8Array(Int32Array.of(value).buffer);
const double = (value: number): Uint8Array => new Uint8Array(Float64Array.of(value).buffer);
const [A, Z] = [encodeUtf8("a"), encodeUtf8("z")];

it.each<[string, string, Stored, ColumnStatistics]>([
  ["deprecated bounds of a signed type", "int32", { oldMin: int32(-1), oldMax: int32(5) }, { min: -1, max: 5 }],
  ["deprecated bounds of an unsigned type", "uint32", { oldMin: int32(1), oldMax: int32(5) }, {}],
  ["deprecated bounds of text", "text", { oldMin: A, oldMax: Z }, {}],
  ["a bound cut inside a character", "text", { min: A, max: Uint8Array.of(0xc3) }, { min: "a" }],
  ["bounds in the wrong order", "text", { min: Z, max: A, nullCount: 3n }, { nullCount: 3 }],
  ["a bound of the wrong width", "int64", { min: int32(1) }, {}],
  ["a bound that is NaN", "double", { min: double(1), max: double(Number.NaN) }, {}],
  ["floats without a NaN count", "double", { max: double(2) }, { max: 2, mayHaveNaN: true }],
  ["floats with no NaN counted", "double", { max: double(2), nanCount: 0n }, { max: 2 }],
  ["more NULLs than rows", "int32", { nullCount: 41n }, {}],
  ["NULLs in a required column", "required", { nullCount: 40n }, { nullCount: 0 }],
])("%s", async (_, column, stored, expected) => {
  const { mayHaveNaN, ...rest } = await believed(column, stored);
  expect({ ...rest, mayHaveNaN: mayHaveNaN || undefined }).toEqual(expected);
});

it("needs a column order for the current bounds", async () => {
  expect(await believed("text", { min: A, max: Z })).toMatchObject({ min: "a", max: "z" });
  expect(await believed("text", { min: A, max: Z }, false)).toMatchObject({ min: undefined, max: undefined });
});
