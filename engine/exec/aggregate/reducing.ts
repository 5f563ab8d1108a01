import { memory } from "../../../wasm/index.ts";
import { valueReader, vectorOf } from "../../columnar/values.ts";
import type { Accumulator, AggregateFunction, Reducer } from "../../functions/aggregate.ts";
import type { CallContext } from "../../functions/signature.ts";
import type { SqlType } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";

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
      while (reducers.length < groups) reducers.push(definition.reducer(context));
    },
    add(args, groupIds, rows) {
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
