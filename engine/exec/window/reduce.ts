// Any aggregate over any frames, on values.
import { valueReader, vectorOf } from "../../columnar/values.ts";
import { bitAt, type Vector } from "../../columnar/vector.ts";
import type { AggregateFunction } from "../../functions/aggregate.ts";
import type { Value } from "../../types/value.ts";
import type { Framed } from "./aggregates.ts";
import { oncePerFrame } from "./repeats.ts";
import { positionsAt } from "./run.ts";

/** A frame that only grows goes on with the reducer of the one before. */
export function reduceFrames(aggregate: AggregateFunction, { run, frames, args, included, context }: Framed): Vector {
  const { rows, arena } = run;
  const readers = args.map((arg, index) => valueReader(arg, context.argumentTypes[index]));
  const spans = frames.spans.map((span) => ({
    starts: positionsAt(span.starts, rows),
    ends: positionsAt(span.ends, rows),
  }));
  let reducer = aggregate.reducer(context);
  let added = 0;

  function add(start: number, end: number): void {
    for (let row = start; row < end; row++) {
      if (++added % 256 === 0) arena.checkpoint();
      if (included !== 0 && !bitAt(included, row)) continue;
      if (readers.length === 1) reducer.add(readers[0](row));
      else reducer.add(...readers.map((read) => read(row)));
    }
  }

  function resultAt(row: number): Value {
    const [{ starts, ends }] = spans;
    if (spans.length === 1 && row > 0 && starts[row] === starts[row - 1]) {
      add(ends[row - 1], ends[row]);
    } else {
      reducer = aggregate.reducer(context);
      for (const span of spans) add(span.starts[row], span.ends[row]);
    }
    return reducer.result([]);
  }

  return oncePerFrame(run, frames, (firstRows) =>
    vectorOf(Array.from(positionsAt(firstRows.indices, firstRows.rows), resultAt), context.resultType, arena),
  );
}
