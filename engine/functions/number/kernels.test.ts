// Every kernel must give what its function gives on single values, or decline.
import { describe, expect, test } from "vitest";
import { type Arena, isIntegerLane, Lane, withArena } from "../../../wasm/index.ts";
import { resize, spellScaled } from "../../columnar/reshape.ts";
import { bytesAt, readValues, vectorOf } from "../../columnar/values.ts";
import { asConstant, flatVector, measured, type PlainVector } from "../../columnar/vector.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { jointValidity } from "../../exec/expr/call.ts";
import { numericKey } from "../../types/number/numeric-forms.ts";
import { NUMERIC_MODIFIER } from "../../types/number/numeric-modifier.ts";
import { definitionOf } from "../../types/registry.ts";
import { NUMERIC, numericType, type SqlType } from "../../types/type.ts";
import type { Numeric, Value } from "../../types/value.ts";
import { functionByKey } from "../registry.ts";
import { type ScalarFunction, scalar } from "../scalar.ts";
import { type CallContext, keyOf } from "../signature.ts";
import { NUMBER_FUNCTIONS } from "./index.ts";
import { numericModifierKernel } from "./modifier.ts";
import { type Dice, sampler, seededDice } from "./testing/samples.ts";
import { numericKeys } from "./vectors.ts";

interface Column {
  readonly values: readonly Value[];
  readonly vector: PlainVector;
}

/** The same values in any of the forms that a producer may choose. */
function disguised(vector: PlainVector, type: SqlType, rows: number, dice: Dice, arena: Arena): PlainVector {
  if (!isIntegerLane(vector.lane) || dice(2) === 0) return vector;
  if (type.name === "numeric" && dice(2) === 0) return spellScaled(vector, rows, arena);
  const widest = type.name === "numeric" ? Lane.i128 : definitionOf(type).lane;
  const wide = resize(vector, (vector.lane + dice(widest - vector.lane + 1)) as Lane, rows, arena);
  return dice(2) === 0 ? wide : { ...flatVector(wide.lane, wide.data, wide.validity), scale: wide.scale };
}

function randomColumn(type: SqlType, constant: boolean, rows: number, dice: Dice, arena: Arena): Column {
  const isCount = constant && type.name === "int4" && dice(3) > 0;
  const next = isCount ? () => dice(12) - 3 : sampler(type.name, dice);
  const [first, nullable] = [next(), dice(3) === 0];
  const values = Array.from({ length: rows }, () => (constant ? first : nullable && dice(4) === 0 ? null : next()));
  const vector = disguised(vectorOf(values, type, arena), type, rows, dice, arena);
  return { values, vector: constant ? asConstant(vector) : vector };
}

/** Says whether the kernel took the batch. */
function checkBatch(entry: ScalarFunction, resultType: SqlType, dice: Dice, arena: Arena): boolean {
  const argumentTypes = entry.args.map((name) => ({ name }) as SqlType);
  const context: CallContext = { argumentTypes, resultType, environment: DEFAULT_ENVIRONMENT, arena };
  const rows = 1 + dice(dice(4) === 0 ? 70 : 6);
  const flat = dice(Math.min(entry.args.length, 2));
  const columns = argumentTypes.map((type, index) =>
    randomColumn(type, index !== flat && dice(entry.args.length) > 0, rows, dice, arena),
  );
  const args = columns.map(({ vector }) => vector);
  const onValues = (): Value[] =>
    Array.from({ length: rows }, (_, row) => {
      const values = columns.map((column) => column.values[row]);
      return values.includes(null) ? null : entry.call(...values, context);
    });
  let result: PlainVector | undefined;
  try {
    result = entry.kernel?.({ args, rows, validity: jointValidity(args, rows, arena), arena, context }) as PlainVector;
  } catch (error) {
    expect(onValues).toThrow(error as Error);
  }
  if (result === undefined) return false;
  const expected = onValues();
  expect(readValues(result, resultType, rows)).toEqual(expected);
  if (isIntegerLane(result.lane) && expected.some((value) => value !== null)) {
    const { min, max } = measured(result, rows, arena);
    expect(min + Math.abs(min) * 1e-12).toBeGreaterThanOrEqual(result.min);
    expect(max - Math.abs(max) * 1e-12).toBeLessThanOrEqual(result.max);
    if (resultType.name !== "numeric") expect(result.lane).toBeLessThanOrEqual(definitionOf(resultType).lane);
  }
  return true;
}

function checkKernel(entry: ScalarFunction, resultType = { name: entry.returns } as SqlType): void {
  const dice = seededDice(7);
  const rounds = entry.args.includes("numeric") || entry.args.length > 2 ? 300 : 40;
  const taken = Array.from({ length: rounds }, () => withArena((arena) => checkBatch(entry, resultType, dice, arena)));
  expect(taken).toContain(true);
}

describe("kernels agree with single values", () => {
  for (const entry of NUMBER_FUNCTIONS) {
    const candidate = entry.kind === "cast" ? entry.function : entry;
    if (candidate.kind === "scalar" && candidate.kernel !== undefined)
      test(keyOf(candidate), () => checkKernel(candidate));
  }

  test.each([
    [5, 2],
    [15, 0],
    [18, 4],
    [38, 10],
    [4, -2],
    [2, 5],
  ])("numeric(%i,%i)", (precision, scale) => {
    const type = numericType(precision, scale);
    const apply = (value: Numeric): Numeric => NUMERIC_MODIFIER.apply(value, type.modifier as number, true);
    checkKernel(scalar("numeric", ["numeric"], "numeric", apply, { kernel: numericModifierKernel }), type);
  });
});

test("the keys of a vector are those of its values", () => {
  const dice = seededDice(1);
  const extremes = [
    { coefficient: -12n, scale: 90 },
    { coefficient: 10n ** 70n, scale: 1 },
  ];
  withArena((arena) => {
    const columns = Array.from({ length: 200 }, () => randomColumn(NUMERIC, false, 8, dice, arena));
    for (const { values, vector } of [...columns, { values: extremes, vector: vectorOf(extremes, NUMERIC, arena) }]) {
      const keys = numericKeys(vector, values.length, arena);
      expect(values.map((_, row) => [...bytesAt(keys, row)])).toEqual(
        values.map((value) => (value === null ? [] : [...numericKey(value as Numeric)])),
      );
    }
  });
});

test("a discounted price with tax stays in 64 bits", () => {
  withArena((arena) => {
    const context = { argumentTypes: [NUMERIC, NUMERIC], resultType: NUMERIC, environment: DEFAULT_ENVIRONMENT, arena };
    const column = (...cents: bigint[]): PlainVector =>
      vectorOf(
        cents.map((coefficient) => ({ coefficient, scale: 2 })),
        NUMERIC,
        arena,
      );
    const apply = (name: string, ...args: PlainVector[]): PlainVector =>
      functionByKey(`${name}(numeric,numeric)`, "scalar").kernel?.({
        args,
        rows: 2,
        validity: 0,
        arena,
        context,
      }) as PlainVector;
    const one = asConstant(vectorOf([{ coefficient: 1n, scale: 0 }], NUMERIC, arena));
    const discounted = apply("*", column(90100n, 10494950n), apply("-", one, column(0n, 10n)));
    expect(discounted).toMatchObject({ lane: Lane.i32, scale: 4 });
    expect(apply("*", discounted, apply("+", one, column(0n, 8n)))).toMatchObject({ lane: Lane.i64, scale: 6 });
  });
});
