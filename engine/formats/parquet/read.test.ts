import { describe, expect, it } from "vitest";
import { Lane } from "../../../wasm/index.ts";
import { readValues } from "../../columnar/values.ts";
import type { Vector } from "../../columnar/vector.ts";
import { decodeUtf8 } from "../../types/bytes.ts";
import { formatJsonb, parseJsonb } from "../../types/json/jsonb.ts";
import { TEXT } from "../../types/type.ts";
import { fixture, openBytes, readColumns, readText, respelled, segmentsOf } from "./testing/scan.ts";

describe("files read as pyarrow reads them", () => {
  const flat = ["dictionary", "plain", "fallback", "v2", "delta", "split"].map((name) => [`flat-${name}`, "flat"]);
  it.each([...flat, ["nested", "nested"], ["nested-v2", "nested"], ["int96", "int96"]])("%s", async (name, values) => {
    const opened = await openBytes(fixture(`${name}.parquet`));
    const expected = JSON.parse(decodeUtf8(fixture(`${values}.json`)));
    expect(await readText(opened)).toEqual(respelled(expected, opened));
  });
});

it.each(["v1", "v2"])("reads the types that DuckDB writes in %s", async (version) => {
  const columns = await readText(await openBytes(fixture(`duckdb-${version}.parquet`)));
  expect(columns.map(({ name, type, values }) => [name, type, ...values])).toEqual([
    ["mood", "text", "sad", "ok"],
    ["span", "interval", "1 year 2 mons 3 days 00:00:01.5", null],
    ["day", "date", "infinity", "-infinity"],
    ["moment", "timestamp", "-infinity", "infinity"],
    ["id", "uuid", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", null],
    ["amount", "numeric(30,3)", "-1.500", "2.000"],
    ["record", "jsonb", '{"k": [1, null]}', null],
    ["pairs", "jsonb", '{"a": 2, "b": 1}', "{}"],
  ]);
});

it("stores jsonb in the very bytes that the type would, which clients are sent", async () => {
  const opened = await openBytes(fixture("nested.parquet"));
  const documents = [...opened.file.columns.entries()].filter(([, { type }]) => type.name === "jsonb");
  expect(documents).toHaveLength(5);
  for await (const { batch } of segmentsOf(opened)) {
    for (const [position] of documents) {
      const stored = readValues(batch.column(position), TEXT, batch.rows) as (string | null)[];
      expect(stored).toEqual(stored.map((text) => text && formatJsonb(parseJsonb(text).root)));
    }
  }
});

it("reads a file without rows", async () => {
  const opened = await openBytes(fixture("empty.parquet"));
  expect(opened.file.fragmentCount).toBe(0);
  expect(await readText(opened)).toEqual([{ name: "id", type: "int4", values: [] }]);
});

it("narrows integers and numerics, and keeps strings coded", async () => {
  const opened = await openBytes(fixture("clustered.parquet"));
  let first: Vector[] | undefined;
  for await (const { batch } of segmentsOf(opened)) first ??= [0, 1, 4, 5].map((position) => batch.column(position));
  expect(first).toMatchObject([
    { lane: Lane.i16, min: 0, max: 399, validity: 0 },
    { lane: Lane.i8, min: -20, max: -11 },
    { lane: Lane.i16, min: -18000, scale: 2 },
    { form: "dictionary", codes: { lane: Lane.i8 } },
  ]);
});

describe("values that Postgres cannot hold", () => {
  it.each([
    ["nul", "22021", 'invalid byte sequence for encoding "UTF8": 0x00'],
    ["latin1", "22021", 'invalid byte sequence for encoding "UTF8": 0xe9 0x20 0x61'],
    ["in_list", "22021", 'invalid byte sequence for encoding "UTF8": 0xff'],
    ["json", "22P02", "invalid input syntax for type json"],
    ["date", "22008", "a value is out of range for type date"],
  ])("fail the column %s alone", async (name, code, problem) => {
    const opened = await openBytes(fixture("unfit.parquet"));
    const positions = [opened.file.columns.findIndex((column) => column.name === name)];
    const message = `could not read column "${name}" of Parquet file "test.parquet": ${problem}`;
    await expect(readColumns(opened, { positions })).rejects.toMatchObject({ code, message });
    expect(await readColumns(opened, { positions: [0] })).toEqual([["a", "b"]]);
  });
});
