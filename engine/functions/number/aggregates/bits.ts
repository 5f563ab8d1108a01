// bool_and, bool_or and the bitwise aggregates.
import { type Arena, kernels, Lane } from "../../../../wasm/index.ts";
import { BitOp } from "../../../../wasm/kernels/statistics.ts";
import { flatten, flattenAs, narrow } from "../../../columnar/reshape.ts";
import { GroupStates, SeenGroups } from "../../aggregate/states.ts";
import type { Accumulator, AggregateFunction, AggregateOptions, Reducer } from "../../aggregate.ts";
import { aggregate } from "../../aggregate.ts";
import { boolsToIntegers, integersToBools } from "../casts.ts";
import { INTEGER_TYPES, wrapped } from "../integers.ts";
import { integerConstant } from "../lanes.ts";

function folding<T>(combine: (a: T, b: T) => T): () => Reducer<[T], T> {
  return () => {
    let state: T | null = null;
    return {
      add(value) {
        state = state === null ? value : combine(state, value);
      },
      result: () => state,
    };
  };
}

function bitAccumulator(op: BitOp, onBools: boolean, arena: Arena): Accumulator {
  const states = new GroupStates(Lane.i64, arena, integerConstant(op === BitOp.and ? -1n : 0n, arena).data);
  const seen = new SeenGroups(arena);
  return {
    reserve(groups) {
      states.reserve(groups);
      seen.reserve(groups);
    },
    add([vector], groupIds, rows, scratch) {
      const integers = onBools ? boolsToIntegers(flatten(vector, rows, scratch), rows, scratch) : vector;
      const { data, validity } = flattenAs(integers, Lane.i64, rows, scratch);
      kernels.foldBits(op, data, groupIds, validity, rows, states.data, seen.data);
    },
    result(start, count, scratch) {
      const integers = narrow(states.from(start, seen.validity(start, count, scratch)), count, scratch);
      return onBools ? integersToBools(integers, count, scratch) : integers;
    },
  };
}

function optionsFor(name: string, op: BitOp): AggregateOptions {
  return {
    accumulator: ({ resultType, arena }) => bitAccumulator(op, resultType.name === "bool", arena),
    split: ({ args }, { part }) => part(name, args, name),
  };
}

function onBools(name: string, op: BitOp, combine: (a: boolean, b: boolean) => boolean): AggregateFunction {
  return aggregate(name, ["bool"], "bool", folding(combine), optionsFor(name, op));
}

function onIntegers(name: string, op: BitOp, combine: (a: bigint, b: bigint) => bigint): AggregateFunction[] {
  return INTEGER_TYPES.map((type) => {
    const reducer = folding<number | bigint>((a, b) => wrapped(combine(BigInt(a), BigInt(b)), type));
    return aggregate(name, [type.name], type.name, reducer, optionsFor(name, op));
  });
}

export const BIT_AGGREGATES: readonly AggregateFunction[] = [
  ...["bool_and", "every"].map((name) => onBools(name, BitOp.and, (a, b) => a && b)),
  onBools("bool_or", BitOp.or, (a, b) => a || b),
  ...onIntegers("bit_and", BitOp.and, (a, b) => a & b),
  ...onIntegers("bit_or", BitOp.or, (a, b) => a | b),
  ...onIntegers("bit_xor", BitOp.xor, (a, b) => a ^ b),
];
