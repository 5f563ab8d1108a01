import { type Arena, memory } from "../../../wasm/index.ts";
import { valueReader, vectorOf } from "../../columnar/values.ts";
import type { Vector } from "../../columnar/vector.ts";
import type { Accumulator, AggregateFunction, Reducer } from "../../functions/aggregate.ts";
import type { CallContext } from "../../functions/signature.ts";
import type { SqlType } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { textBytes } from "../buffer.ts";

/** Guesses at what a reducer's closures take on the JavaScript heap, and each value that it keeps. */
const REDUCER_BYTES = 256;
const VALUE_BYTES = 24;

/** What these values take once a reducer keeps them. A character may take two bytes. */
export function keptBytes(vectors: readonly Vector[], rows: number, scratch: Arena): number {
  return vectors.reduce((sum, vector) => sum + rows * VALUE_BYTES + 2 * textBytes(vector, rows, scratch), 0);
}

/** Runs an aggregate that has no kernels, with a reducer for each group. `types` are those of the rows' arguments. */
export function reducingAccumulator(
  definition: AggregateFunction,
  context: CallContext,
  types: readonly SqlType[],
  directOf: (group: number) => readonly Value[],
): Accumulator {
  const reducers: Reducer[] = [];
  const strict = definition.strict !== false;
  return {
    reserve(groups) {
      context.arena.charge(Math.max(groups - reducers.length, 0) * REDUCER_BYTES);
      while (reducers.length < groups) reducers.push(definition.reducer(context));
    },
    add(args, groupIds, rows, scratch) {
      if (definition.keepsValues) context.arena.charge(keptBytes(args, rows, scratch));
      const readers = args.map((arg, index) => valueReader(arg, types[index]));
      const values: Value[] = readers.map(() => null);
      for (let row = 0; row < rows; row++) {
        for (let index = 0; index < readers.length; index++) values[index] = readers[index](row);
        if (strict && values.includes(null)) continue;
        reducers[groupIds && memory.view.getUint32(groupIds + row * 4, true)].add(...values);
      }
    },
    result(start, count, arena) {
      const results = reducers.slice(start, start + count).map((reducer, at) => {
        arena.checkpoint();
        return reducer.result(directOf(start + at));
      });
      return vectorOf(results, context.resultType, arena);
    },
  };
}
