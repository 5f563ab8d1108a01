import { kernels, Lane } from "../../../wasm/index.ts";
import { flatValidity, narrow } from "../../columnar/reshape.ts";
import { coalesce, constant } from "../../plan/build.ts";
import { INT8 } from "../../types/type.ts";
import { type Accumulator, type AggregateOptions, aggregate, type Reducer } from "../aggregate.ts";
import type { Entry } from "../entry.ts";
import type { CallContext } from "../signature.ts";
import { GroupStates } from "./states.ts";

function counter({ arena }: CallContext): Accumulator {
  const counts = new GroupStates(Lane.i64, arena);
  return {
    reserve: (groups) => counts.reserve(groups),
    add(args, groupIds, rows, scratch) {
      kernels.aggregateCount(groupIds, args.length && flatValidity(args[0], rows, scratch), rows, counts.data);
    },
    result: (start, count, scratch) => narrow(counts.from(start, 0), count, scratch),
  };
}

function reducer(): Reducer<[], bigint> {
  let count = 0;
  return {
    add() {
      count++;
    },
    result: () => BigInt(count),
  };
}

const OPTIONS = {
  accumulator: counter,
  split: ({ args }, { part }) => coalesce(part("count", args, "sum_int8"), constant(0n, INT8)),
} satisfies AggregateOptions;

export const COUNTS: readonly Entry[] = [
  aggregate("count", [], "int8", reducer, OPTIONS),
  aggregate("count", ["any"], "int8", reducer, OPTIONS),
];
