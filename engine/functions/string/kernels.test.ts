// Every kernel on text, bytes and JSON against its function on values.
import fc from "fast-check";
import { expect, test } from "vitest";
import { withArena } from "../../../wasm/index.ts";
import { constantOf, readValues, vectorOf } from "../../columnar/values.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { callOnValues, jointValidity } from "../../exec/expr/call.ts";
import { concreteType } from "../../sql/typing/polymorphic.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import { parseJsonb } from "../../types/json/jsonb.ts";
import { listOf } from "../../types/structured/shape.ts";
import type { Datum, Value } from "../../types/value.ts";
import { FUNCTION_FAMILIES } from "../registry.ts";
import type { ScalarFunction } from "../scalar.ts";
import { type DeclaredType, keyOf } from "../signature.ts";

function textOf(parts: readonly string[], maxLength: number): fc.Arbitrary<string> {
  return fc.string({ unit: fc.constantFrom(...parts), maxLength });
}

const TEXT = textOf(["a", "b", "ab", "Z", " ", "_", "é", "É", "😀", "a run of sixteen"], 8);
/** Short enough to occur in a text. */
const NEEDLE = textOf(["a", "b", " ", "%", "%", "_", "é", "."], 4);
const KEY = fc.constantFrom("a", "b", "0", "-1", "é", 'q"', "");
const { node: JSON_VALUE } = fc.letrec((tie) => ({
  node: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(null, true, -1.5, "", "x", "]}\\", 'a long string, with "quotes" in it', "\u0001"),
    fc.array(tie("node"), { maxLength: 3 }),
    fc.dictionary(KEY, tie("node"), { maxKeys: 4 }),
  ),
}));
const JSON_TEXT = fc.tuple(JSON_VALUE, fc.nat(1)).map(([value, indent]) => JSON.stringify(value, null, indent));

const FIRST: Partial<Record<DeclaredType, fc.Arbitrary<Datum>>> = {
  bytea: TEXT.map(encodeUtf8),
  json: JSON_TEXT,
  jsonb: JSON_TEXT.map(parseJsonb),
};

const LATER: Partial<Record<DeclaredType, fc.Arbitrary<Datum>>> = {
  bytea: NEEDLE.map(encodeUtf8),
  int4: fc.oneof(fc.integer({ min: -3, max: 4 }), fc.constantFrom(1, 2, 17, 2 ** 31 - 1, -(2 ** 31) + 1)),
  "text[]": fc.array(KEY, { minLength: 1, maxLength: 3 }).map((keys) => listOf(keys)),
};

/** A batch's columns. A column of one value is a constant. */
function columnsOf({ args }: ScalarFunction): fc.Arbitrary<Value[][]> {
  return fc.constantFrom(2, 5, 70).chain((rows) => {
    const flat = (values: fc.Arbitrary<Datum>): fc.Arbitrary<Value[]> =>
      fc.array(fc.option(values, { freq: 8 }), { minLength: rows, maxLength: rows });
    const later = args.slice(1).map((type) => LATER[type] ?? (args[0].startsWith("json") ? KEY : NEEDLE));
    const constant = (values: fc.Arbitrary<Datum>): fc.Arbitrary<Value[]> => values.map((value) => [value]);
    return fc.tuple(flat(FIRST[args[0]] ?? TEXT), ...later.map((values) => fc.oneof(constant(values), flat(values))));
  });
}

/** Returns whether the kernel took the batch. */
function checkBatch(called: ScalarFunction, columns: readonly Value[][]): boolean {
  return withArena((arena) => {
    const rows = columns[0].length;
    const argumentTypes = called.args.map(concreteType);
    const context = {
      argumentTypes,
      resultType: concreteType(called.returns),
      environment: DEFAULT_ENVIRONMENT,
      arena,
    };
    const args = columns.map((values, i) =>
      values.length === 1 ? constantOf(values[0], argumentTypes[i], arena) : vectorOf(values, argumentTypes[i], arena),
    );
    const result = called.kernel?.({ args, rows, validity: jointValidity(args, rows, arena), arena, context });
    if (result === undefined) return false;
    const expected = columns[0].map((_, row) =>
      callOnValues(
        called,
        columns.map((values) => values[row % values.length]),
        context,
      ),
    );
    expect(readValues(result, context.resultType, rows)).toEqual(expected);
    return true;
  });
}

const WITH_KERNELS = [...FUNCTION_FAMILIES["Strings and patterns"], ...FUNCTION_FAMILIES.JSON]
  .map((entry) => (entry.kind === "cast" ? entry.function : entry))
  .filter((entry): entry is ScalarFunction => entry.kind === "scalar" && entry.kernel !== undefined)
  .filter(({ args }) => !args.some((type) => type.startsWith("any") || type === "name" || type === "char"));

test.each(WITH_KERNELS.map((called) => [keyOf(called), called] as const))("%s", (_key, called) => {
  const taken = fc.sample(columnsOf(called), { seed: 1, numRuns: 30 }).filter((columns) => checkBatch(called, columns));
  expect(taken.length).toBeGreaterThan(0);
});
