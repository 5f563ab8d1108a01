// Every accumulator must give what its reducer gives on single values.
import { expect, test } from "vitest";
import { Lane, withArena } from "../../../../wasm/index.ts";
import { resize } from "../../../columnar/reshape.ts";
import { readValues, vectorOf } from "../../../columnar/values.ts";
import { DEFAULT_ENVIRONMENT } from "../../../environment.ts";
import { INT4, type SqlType } from "../../../types/type.ts";
import { keyOf } from "../../signature.ts";
import { NUMBER_FUNCTIONS } from "../index.ts";
import { sampler, seededDice } from "../testing/samples.ts";
import { addPoint, mergeMoments, NO_MOMENTS } from "./moments.ts";

const GROUPS = 5;
const ROWS = 150;

for (const entry of NUMBER_FUNCTIONS) {
  if (entry.kind !== "aggregate" || entry.accumulator === undefined || entry.args[0] === "bytea") continue;
  const { accumulator: makeAccumulator, reducer, args, returns } = entry;
  test(keyOf(entry), () =>
    withArena((arena) => {
      const dice = seededDice(3);
      const argumentTypes = args.map((name) => ({ name }) as SqlType);
      const context = {
        argumentTypes,
        resultType: { name: returns } as SqlType,
        environment: DEFAULT_ENVIRONMENT,
        arena,
      };
      const samplers = args.map((name) =>
        name.startsWith("float") ? () => (dice(4000) - 2000) / 8 : sampler(name, dice),
      );
      const accumulator = makeAccumulator(context);
      const reducers = Array.from({ length: GROUPS }, () => reducer(context));
      accumulator.reserve(GROUPS);
      for (let batch = 0; batch < 3; batch++) {
        // The last group gets no row.
        const groups = Array.from({ length: ROWS }, () => dice(GROUPS - 1));
        const columns = samplers.map((next) => groups.map(() => (dice(5) === 0 ? null : next())));
        const vectors = columns.map((values, index) => vectorOf(values, argumentTypes[index], arena));
        accumulator.add(vectors, resize(vectorOf(groups, INT4, arena), Lane.i32, ROWS, arena).data, ROWS, arena);
        for (const [row, group] of groups.entries()) {
          const values = columns.map((column) => column[row]);
          if (!values.includes(null)) reducers[group].add(...values);
        }
      }
      const results = readValues(accumulator.result(0, GROUPS, arena), context.resultType, GROUPS);
      expect(results).toEqual(reducers.map((each) => each.result([])));
    }),
  );
}

test("the moments of two parts merge into those of the whole", () => {
  const momentsOf = (xs: readonly number[]) => xs.reduce((moments, x) => addPoint(moments, x, x * x), NO_MOMENTS);
  const merged = mergeMoments(momentsOf([1, 2, 3]), momentsOf([10, -4]));
  for (const [field, value] of Object.entries(momentsOf([1, 2, 3, 10, -4]))) {
    expect(merged).toHaveProperty(field, expect.closeTo(value, 9));
  }
});
