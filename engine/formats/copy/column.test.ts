// The kernels against each type's own input function.
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { type Arena, withArena } from "../../../wasm/index.ts";
import { bytesVector, readValues } from "../../columnar/values.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { conversion } from "../../exec/expr/cast.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import { definitionOf, formatValue, parseValue, spellType, withoutModifier } from "../../types/registry.ts";
import { numericType, type SqlType } from "../../types/type.ts";
import type { Datum, Value } from "../../types/value.ts";
import { readColumn } from "./column.ts";
import type { Copy, FieldRows } from "./input.ts";
import { csvFormat } from "./testing/format.ts";
import { readUsualFields } from "./usual-fields.ts";

function spelled(...parts: readonly (readonly string[])[]): fc.Arbitrary<string> {
  return fc.tuple(...parts.map((choices) => fc.constantFrom(...choices))).map((picked) => picked.join(""));
}

const DIGITS = ["", "0", "7", "007", "999", "32768", "2147483648", "16777217", "999999999999999999"];
const NUMBERS = spelled(
  ["", "", "", "-", "+", " "],
  [...DIGITS, "9223372036854775807", "9223372036854775808", "18446744073709551617"],
  ["", "", "", ".", ".5", ".00", ".995", ".004", ".1234567890123456789", ",5"],
  ["", "", "", "", "", "e2", "E-40", "e400", "e", " ", "x"],
);
const CLOCKS = [
  ["00:00", "23:59:59", "12:30:05", "24:00:00", "12:60", "1:02"],
  ["", "", ".5", ".123456", ".9999995", "."],
];
const DAYS = ["2024-02-29", "2023-02-29", "0001-01-01", "1999/12/31", "0000-01-01", "2024-1-5"];
const MOMENTS = fc.oneof(spelled(DAYS), spelled(DAYS, [" ", "T"], ...CLOCKS, ["", "", "Z", "+05:30", " -08", "+16"]));
const STRINGS = spelled(["", "a", "é😀", "seventeen bytes é"], ["", "bc", "   "]);
const UUIDS = spelled(["a0eebc99", "A0EEBC9g"], ["-", ""], ["9c0b-4ef8-bb6d-6bb9bd380a11"]);

const CASES: readonly (readonly [SqlType, fc.Arbitrary<string>])[] = [
  [{ name: "bool" }, spelled(["t", "F", "TRUE", "false", "1", "0", "on", "2", ""])],
  ...(["int2", "int4", "int8", "float4", "float8", "numeric"] as const).map((name) => [{ name }, NUMBERS] as const),
  ...[numericType(5, 2), numericType(18, 0), numericType(30, 18), numericType(2, 3)].map(
    (type) => [type, NUMBERS] as const,
  ),
  ...(["date", "timestamp", "timestamptz"] as const).map((name) => [{ name }, MOMENTS] as const),
  [{ name: "timestamp", modifier: 1 }, MOMENTS],
  [{ name: "time" }, spelled(...CLOCKS)],
  [{ name: "text" }, STRINGS],
  ...(["varchar", "bpchar"] as const).flatMap((name) =>
    [7, 22].map((modifier) => [{ name, modifier }, STRINGS] as const),
  ),
  [{ name: "uuid" }, UUIDS],
  [{ name: "bytea" }, spelled(["\\x", ""], ["", "00fF", "0", "zz", " 0a"])],
];

function outcome(read: () => Value, type: SqlType): string {
  try {
    return formatValue(read() as Datum, type, DEFAULT_ENVIRONMENT);
  } catch (error) {
    return `error ${(error as Error).message}`;
  }
}

function sourceOf(fields: readonly Uint8Array[], isText: boolean, arena: Arena): FieldRows {
  return { rows: fields.length, columns: [bytesVector(fields, arena).data], isText, arena, lineNumber: (row) => row };
}

function outcomes(source: FieldRows, copy: Copy): string[] {
  const [{ type }] = copy.fields;
  const { vector, faults } = readColumn(source, 0, copy, () => null);
  return readValues(vector, type, source.rows).map((value, row) => {
    const fault = faults.find((each) => each.row === row);
    return fault ? `error ${fault.error.message}` : outcome(() => value, type);
  });
}

describe.each(CASES.map(([type, texts]) => [spellType(type), type, texts] as const))("%s", (_, type, texts) => {
  const bare = withoutModifier(type);
  const fields = [{ name: "c", type }];
  const groups = fc.sample(fc.array(texts, { minLength: 1, maxLength: 6 }), { seed: 6, numRuns: 120 });

  it.each(["UTC", "Asia/Tokyo"].slice(0, type.name === "timestamptz" ? 2 : 1))(
    "is read from text in %s",
    (timeZone) => {
      const environment = { ...DEFAULT_ENVIRONMENT, timeZone };
      const copy = { fields, format: csvFormat(1), environment };
      let byKernels = 0;
      for (const group of groups) {
        withArena((arena) => {
          const fit = conversion(bare, type, false, { environment, arena }).call;
          const source = sourceOf(group.map(encodeUtf8), true, arena);
          const expected = group.map((text) => outcome(() => fit(parseValue(text, bare, environment)), type));
          expect(outcomes(source, copy), group.join("|")).toEqual(expected);
          byKernels += group.length - (readUsualFields(source, 0, copy)?.left.rows ?? group.length);
        });
      }
      expect(byKernels).toBeGreaterThan(0);
    },
  );

  it("is read from the binary form", () => {
    const environment = DEFAULT_ENVIRONMENT;
    const { send, receive } = definitionOf(type);
    const isValid = (text: string): boolean =>
      !outcome(() => parseValue(text, bare, environment), bare).startsWith("error");
    for (const [index, group] of groups.entries()) {
      withArena((arena) => {
        const fit = conversion(bare, type, false, { environment, arena }).call;
        const sent = group.filter(isValid).map((text) => send(parseValue(text, bare, environment), bare));
        if (index % 8 === 0) sent.push(Uint8Array.of(0xff, 0, 1));
        const expected = sent.map((bytes) => outcome(() => fit(receive(bytes, type)), type));
        const copy: Copy = { fields, format: { ...csvFormat(1), kind: "binary" }, environment };
        expect(outcomes(sourceOf(sent, false, arena), copy), group.join("|")).toEqual(expected);
      });
    }
  });
});
