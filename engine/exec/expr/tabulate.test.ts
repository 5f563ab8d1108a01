import { expect, test } from "vitest";
import { withArena } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { readValues, vectorOf } from "../../columnar/values.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { INT4, TEXT } from "../../types/type.ts";
import { tabulated } from "./tabulate.ts";

/** Runs `describe` over the batches, and counts how many values it was asked about. */
function run(batches, describe) {
  return withArena((arena) => {
    let asked = 0;
    const direct = (batch, scratch) => {
      asked += batch.rows;
      return vectorOf(readValues(batch.column(0), INT4, batch.rows).map(describe), TEXT, scratch);
    };
    const evaluate = tabulated(direct, 0, arena);
    const resultOf = (values) => evaluate(Batch.of(values.length, [vectorOf(values, INT4, arena)]), arena);
    const results = batches.map((values) => readValues(resultOf(values), TEXT, values.length));
    expect(results).toEqual(batches.map((values) => values.map(describe)));
    return asked;
  });
}

const cycle = (...values) => Array.from({ length: 1000 }, (_, row) => values[row % values.length]);

test("each value of the range is computed once, and the table grows with the range", () => {
  const batches = [cycle(-1, 3), cycle(0, 2), cycle(8, null), cycle(-1, null, 8)];
  expect(run(batches, (value) => (value === 2 ? null : `<${value}>`))).toBe(5 + 11);
});

test("a wide range is computed row by row", () => {
  expect(run([cycle(0, 1_000_000)], String)).toBe(1000);
});

test("a value that fails raises no error if no row has it", () => {
  const inverse = (value) => {
    if (value === 0) throw new SqlError(SqlState.divisionByZero, "division by zero");
    return String(1 / value);
  };
  expect(run([cycle(-1, 1), cycle(-2, 2)], inverse)).toBe(3 + 2000);
});
