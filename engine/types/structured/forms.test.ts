// The stored, binary and key forms of strings, JSON, and the arrays and records made of them.
import { describe, expect, test } from "vitest";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { compareBytes } from "../bytes.ts";
import { compareValues, definitionOf, formatValue, parseValue, typeName } from "../registry.ts";
import { fromHex, toHex } from "../string/bytea.ts";
import { arrayOf, BOOL, BYTEA, FLOAT8, INT4, INT8, JSONB, NUMERIC, type SqlType, TEXT, UUID } from "../type.ts";
import type { Datum } from "../value.ts";

const PAIR: SqlType = {
  name: "record",
  fields: [
    { name: "a", type: TEXT },
    { name: "b", type: arrayOf(BOOL) },
  ],
};

/** In ascending order. Those in one inner list are equal. */
const SAMPLES: readonly (readonly [SqlType, readonly (string | readonly string[])[]])[] = [
  [TEXT, ["", "Z", "a", "\ufeff", "\uffff", "😀"]],
  [{ name: "bpchar" }, [["", " "], ["a", "a  "], "a\t", "b"]],
  [{ name: "char" }, ["", "a", "\\200"]],
  [BYTEA, ["\\x", "\\x00", "\\xff"]],
  [UUID, ["00000000-0000-0000-0000-000000000001", "ffffffff-0000-0000-0000-000000000000"]],
  [JSONB, ["[]", "null", '"a"', "-1", ["2", "2.0"], "10", "false", "[9]", "[[], 0]", '{"aa": 1}', '{"b": 0}']],
  [arrayOf(INT4), ["{}", "{-1}", "[0:0]={1}", "{1}", "{{1}}", "{1,2}", "{1,NULL}", "{NULL}"]],
  [arrayOf(INT8), ["{-9223372036854775808}", "{0}", "{9007199254740992}", "{9007199254740993}"]],
  [arrayOf(FLOAT8), ["{-Infinity}", "{-1.5}", ["{0}", "{-0}"], "{1e+300}", "{NaN}"]],
  [arrayOf(NUMERIC), ["{-1.5}", "{-1}", ["{1}", "{1.00}"], "{1,0}", "{1.01}"]],
  [arrayOf(BYTEA), ['{"\\\\x"}', '{"\\\\x","\\\\xff"}', '{"\\\\x00"}', '{"\\\\x0000"}', '{"\\\\x01"}']],
  [PAIR, ['("",{})', "(a,{f})", '(a,"{f,t}")', "(a,)", '("a ""b""",{})', "(,)"]],
  [arrayOf(PAIR), ['{"(a,{t})"}', '{"(,)"}', "{NULL}"]],
];

function parse(text: string, type: SqlType): Datum {
  return parseValue(text, type, DEFAULT_ENVIRONMENT);
}

describe.each(SAMPLES.map(([type, texts]) => [typeName(type), type, texts] as const))("%s", (_name, type, texts) => {
  const { stored, send, receive, key = stored?.encode } = definitionOf(type);

  test("survives the stored and the binary form", () => {
    for (const text of texts.flat()) {
      const value = parse(text, type);
      const copies = [stored?.decode(stored.encode(value, type), type) as Datum, receive(send(value, type), type)];
      expect(copies.map((copy) => formatValue(copy, type, DEFAULT_ENVIRONMENT))).toEqual([text, text]);
    }
  });

  test("compares, and makes keys, in order", () => {
    const ranked = texts.flatMap((equal, rank) =>
      [equal].flat().map((text) => ({ text, rank, value: parse(text, type) })),
    );
    const keyOf = (value: Datum): Uint8Array => key?.(value, type) as Uint8Array;
    for (const a of ranked) {
      for (const b of ranked) {
        const orders = [compareValues(a.value, b.value, type), compareBytes(keyOf(a.value), keyOf(b.value))];
        const expected = Math.sign(a.rank - b.rank);
        expect(orders.map(Math.sign), `${a.text} and ${b.text}`).toEqual([expected, expected]);
      }
    }
  });
});

test("an array's binary form is Postgres's", () => {
  const type = arrayOf(INT4);
  expect(toHex(definitionOf(type).send(parse("[0:1]={7,NULL}", type), type))).toBe(
    "00000001 00000001 00000017 00000002 00000000 00000004 00000007 ffffffff".replaceAll(" ", ""),
  );
});

test.each([
  [arrayOf(INT4), "00000001 00000000", "08P01"],
  [arrayOf(INT4), "ffffffff 00000000 00000017", "22P03"],
  [arrayOf(INT4), "00000007 00000000 00000017", "54000"],
  [arrayOf(INT4), "00000000 00000000 00000019", "42804"],
  [arrayOf(INT4), "00000001 00000000 00000017 7fffff00 00000001", "54000"],
  [arrayOf(INT4), "00000001 00000000 00000017 00000001 00000001 00000009 00", "22P03"],
  [PAIR, "00000001", "42804"],
  [TEXT, "6100", "22021"],
  [TEXT, "c0af", "22021"],
  [UUID, "00", "08P01"],
  [JSONB, "0231", "22P03"],
])("refuses the malformed binary value %#", (type, hex, code) => {
  expect(() => definitionOf(type).receive(fromHex(hex), type)).toThrow(expect.objectContaining({ code }));
});
