import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { type Arena, heap, withArena } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { constantOf, vectorOf } from "../../columnar/values.ts";
import type { Vector } from "../../columnar/vector.ts";
import { DEFAULT_ENVIRONMENT, type Environment } from "../../environment.ts";
import { definitionOf, parseValue } from "../../types/registry.ts";
import { INT4, INTERVAL, type ScalarTypeName, type SqlType, TEXT } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { Format, type ResultColumn } from "./cells.ts";
import { dataRows } from "./data-rows.ts";

type Row = (string | null)[];

/** Reads the messages back, with each cell's bytes as Latin-1. */
function written(batch: Batch, columns: ResultColumn[], environment = DEFAULT_ENVIRONMENT): Row[] {
  const bytes = Buffer.concat(Array.from(dataRows(batch, columns, environment), (piece) => Buffer.from(piece)));
  const rows: Row[] = [];
  for (let at = 0; at < bytes.length; ) {
    const end = at + 1 + bytes.readInt32BE(at + 1);
    if (bytes[at] !== 0x44 || bytes.readInt16BE(at + 5) !== columns.length) throw new Error("bad header");
    at += 7;
    const cells = columns.map(() => {
      const length = bytes.readInt32BE(at);
      at += 4 + Math.max(length, 0);
      return length < 0 ? null : bytes.toString("latin1", at - length, at);
    });
    if (at !== end) throw new Error("bad length");
    rows.push(cells);
  }
  return rows;
}

/** The kernel must agree, in both formats, with the type's own functions on single values. */
function check(
  type: SqlType,
  values: readonly Value[],
  environment: Environment = DEFAULT_ENVIRONMENT,
  make: (arena: Arena) => Vector = (arena) => vectorOf(values, type, arena),
): void {
  const definition = definitionOf(type);
  const expected = values.map((value) =>
    value === null
      ? [null, null]
      : [definition.format(value, type, environment), definition.send(value, type)].map((cell) =>
          Buffer.from(cell).toString("latin1"),
        ),
  );
  const columns = [Format.text, Format.binary].map((format) => ({ type, format }));
  withArena((arena) => {
    const vector = make(arena);
    expect(written(Batch.of(values.length, [vector, vector]), columns, environment)).toEqual(expected);
  });
}

function parsed(name: ScalarTypeName, texts: string): Value[] {
  return texts.split("|").map((text) => parseValue(text, { name }, DEFAULT_ENVIRONMENT));
}

const signed = (bits: number): fc.Arbitrary<bigint> =>
  fc.bigInt({ min: -(2n ** BigInt(bits - 1)), max: 2n ** BigInt(bits - 1) - 1n });
const decimals = (bits: number, scale: fc.Arbitrary<number>): fc.Arbitrary<Value> =>
  fc.record({ coefficient: signed(bits), scale }, { noNullPrototype: true });
const instants = fc.bigInt({ min: -211_813_488_000_000_000n, max: 9_223_371_331_199_999_999n });

describe("random columns with NULLs", () => {
  const cases: [ScalarTypeName, fc.Arbitrary<Value>][] = [
    ["bool", fc.boolean()],
    ["int2", signed(16).map(Number)],
    ["int4", signed(8).map(Number)],
    ["int4", fc.integer()],
    ["int8", signed(16)],
    ["int8", signed(64)],
    ["oid", fc.integer({ min: 0, max: 2 ** 32 - 1 })],
    ["float4", fc.float()],
    ["float8", fc.double()],
    ["float8", fc.integer().map((cents) => cents / 100)],
    ["float8", fc.tuple(signed(28), fc.nat(12)).map(([digits, scale]) => Number(`${digits}e-${scale}`))],
    ["numeric", decimals(16, fc.constant(7))],
    ["numeric", decimals(28, fc.constant(3))],
    ["numeric", decimals(64, fc.constant(2))],
    ["numeric", decimals(120, fc.constant(38))],
    ["numeric", decimals(200, fc.nat(70))],
    ["text", fc.string({ unit: "grapheme" })],
    ["bytea", fc.uint8Array()],
    ["uuid", fc.uint8Array({ minLength: 16, maxLength: 16 })],
    ["date", fc.integer({ min: -2_451_545, max: 2_145_031_948 })],
    ["time", fc.bigInt({ min: 0n, max: 86_400_000_000n })],
    ["timestamp", instants],
    ["timestamptz", instants],
  ];
  test.each(cases)("%s", (name, value) => {
    const column = fc.array(fc.option(value), { minLength: 1, maxLength: 150, size: "max" });
    fc.assert(
      fc.property(column, (values) => check({ name }, values)),
      { numRuns: 15 },
    );
  });
});

test("every power of two and of ten has its shortest digits", () => {
  const values = Array.from({ length: 2098 }, (_, index) => 2 ** (index - 1074));
  for (let exponent = -323; exponent <= 308; exponent++) values.push(Number(`1e${exponent}`));
  check({ name: "float8" }, values);
  check({ name: "float4" }, values.map(Math.fround));
});

test("digits halfway to the next float are not taken", () => {
  withArena((arena) => {
    const type: SqlType = { name: "float8" };
    const batch = Batch.of(1, [vectorOf([1e23], type, arena)]);
    expect(written(batch, [{ type, format: Format.text }])).toEqual([["9.999999999999999e+22"]]);
  });
});

test.each<[ScalarTypeName, string]>([
  ["float8", "NaN|Infinity|-Infinity|-0|0|0.0001|0.00001|123456789012345|1234567890123456"],
  ["numeric", "NaN|Infinity|-Infinity|0|0.000|10000|-0.00001|10000.00010|1e500"],
  ["date", "infinity|-infinity|0001-01-01|0001-12-31 BC|10000-01-01"],
  ["timestamp", "infinity|-infinity|1999-12-31 23:59:59.5|0044-03-15 12:00 BC"],
])("edges of %s", (name, texts) => check({ name }, parsed(name, texts)));

test.each(["America/New_York", "Australia/Lord_Howe", "<+0530>-05:30", "<-120>+120"])("the zone %s", (timeZone) => {
  const near = "2024-03-10 06:59:59.999999|2024-03-10 07:00|2024-11-03 05:59:59|2024-11-03 06:00|2021-10-02 15:30";
  for (const texts of [near, "1880-01-01|1884-01-01", `${near}|infinity|0100-01-01 BC`, "infinity", "-infinity"]) {
    check({ name: "timestamptz" }, [null, ...parsed("timestamptz", texts)], { ...DEFAULT_ENVIRONMENT, timeZone });
  }
  check({ name: "timestamptz" }, [null], { ...DEFAULT_ENVIRONMENT, timeZone });
});

test("settings that change the text", () => {
  check({ name: "float8" }, [0.1 + 0.2], { ...DEFAULT_ENVIRONMENT, extraFloatDigits: 0 });
  check({ name: "bytea" }, [Uint8Array.of(0, 65)], { ...DEFAULT_ENVIRONMENT, settings: { bytea_output: "escape" } });
});

test.each<[SqlType, Value[]]>([
  [TEXT, ["a", "bb"]],
  [INTERVAL, parsed("interval", "1 day|-2 hours")],
])("dictionaries and constants of %o", (type, entries) => {
  const codes = [1, 0, null, 1, 1];
  const values = codes.map((code) => (code === null ? null : entries[code]));
  check(type, values, DEFAULT_ENVIRONMENT, (arena) => ({
    form: "dictionary",
    codes: vectorOf(codes, INT4, arena),
    dictionary: { values: vectorOf(entries, type, arena), size: entries.length },
  }));
  check(type, [entries[0], entries[0]], DEFAULT_ENVIRONMENT, (arena) => constantOf(entries[0], type, arena));
});

test("rows larger than a piece are written whole, and memory is given back", () => {
  const before = heap.usedBytes;
  check(TEXT, ["a".repeat(50_000), "b".repeat(700_000), null, "c".repeat(50_000)]);
  expect(heap.usedBytes).toBe(before);
});

test("rows without columns", () => {
  expect(written(Batch.of(30_000, []), [])).toHaveLength(30_000);
});
