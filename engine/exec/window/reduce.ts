// Any aggregate over any frames, on values.
import { Lane } from "../../../wasm/index.ts";
import { lookUp } from "../../columnar/reshape.ts";
import { valueReader, vectorOf } from "../../columnar/values.ts";
import { bitAt, flatVector, type Vector } from "../../columnar/vector.ts";
import type { AggregateFunction } from "../../functions/aggregate.ts";
import type { Value } from "../../types/value.ts";
import type { Framed } from "./aggregates.ts";
import { positionsAt } from "./run.ts";

/** A frame that repeats the one before shares its result, and one that only grows goes on with its reducer. */
export function reduceFrames(aggregate: AggregateFunction, { run, frames, args, included, context }: Framed): Vector {
  const { rows, arena } = run;
  const readers = args.map((arg, index) => valueReader(arg, context.argumentTypes[index]));
  const spans = frames.spans.map((span) => ({
    starts: positionsAt(span.starts, rows),
    ends: positionsAt(span.ends, rows),
  }));
  let reducer = aggregate.reducer(context);

  function add(start: number, end: number): void {
    for (let row = start; row < end; row++) {
      if (included === 0 || bitAt(included, row)) reducer.add(...readers.map((read) => read(row)));
    }
  }

  const results: Value[] = [];
  const codes = arena.lane(Lane.i32, rows);
  const resultOf = positionsAt(codes, rows);
  const [first] = spans;
  for (let row = 0; row < rows; row++) {
    const repeats = spans.every(({ starts, ends }) => starts[row] === starts[row - 1] && ends[row] === ends[row - 1]);
    if (!repeats) {
      if (spans.length === 1 && first.starts[row] === first.starts[row - 1]) {
        add(first.ends[row - 1], first.ends[row]);
      } else {
        reducer = aggregate.reducer(context);
        for (const { starts, ends } of spans) add(starts[row], ends[row]);
      }
      results.push(reducer.result([]));
    }
    resultOf[row] = results.length - 1;
  }
  return lookUp(vectorOf(results, context.resultType, arena), flatVector(Lane.i32, codes), rows, arena);
}
