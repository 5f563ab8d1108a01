// first and last: the value of a group's first or last row, in the order of the call or else of the input.
import { isIntegerLane, kernels, Lane } from "../../../wasm/index.ts";
import { Choice } from "../../../wasm/kernels/aggregate.ts";
import { Batch } from "../../columnar/batch.ts";
import { type SortColumn, sortKeys } from "../../columnar/order.ts";
import { flattenAs } from "../../columnar/reshape.ts";
import { constantOf } from "../../columnar/values.ts";
import { flatVector } from "../../columnar/vector.ts";
import { definitionOf } from "../../types/registry.ts";
import { INT8 } from "../../types/type.ts";
import type { Datum, Value } from "../../types/value.ts";
import { type Accumulator, type AggregateFunction, aggregate, type Reducer } from "../aggregate.ts";
import type { Entry } from "../entry.ts";
import type { CallContext } from "../signature.ts";
import { Picks } from "./picks.ts";
import { GroupStates } from "./states.ts";

export function endValue(isLast: boolean): Reducer<[Value], Datum> {
  let kept: Value | undefined;
  return {
    add(value) {
      if (isLast || kept === undefined) kept = value;
    },
    result: () => kept ?? null,
  };
}

/** With no key, all rows tie. */
function byInteger(isLast: boolean, key: SortColumn | undefined, { arena, resultType }: CallContext): Accumulator {
  const picks = new Picks([definitionOf(resultType).lane], arena);
  const best = new GroupStates(Lane.i64, arena);
  const flip = isLast === key?.descending ? -1n : 0n;
  const nullRank = isLast === key?.nullsFirst ? 1 : 3;
  return {
    reserve(groups) {
      picks.reserve(groups);
      best.reserve(groups);
    },
    add(operands, groupIds, rows, scratch) {
      const { data, validity } = key
        ? flattenAs(operands[key.index], Lane.i64, rows, scratch)
        : flatVector(Lane.i64, scratch.zeroed(rows * 8));
      const indices = scratch.lane(Lane.i32, rows);
      const count = kernels.aggregateChooseInteger(
        isLast,
        data,
        flip,
        nullRank,
        groupIds,
        validity,
        rows,
        best.data,
        picks.nextPlace,
        picks.places.data,
        picks.seen.data,
        indices,
      );
      picks.keep([operands[0]], { rows: count, indices }, scratch);
    },
    result: (start, count, scratch) => picks.result(start, count, scratch),
  };
}

function byBytes(isLast: boolean, order: readonly SortColumn[], { arena, resultType }: CallContext): Accumulator {
  const picks = new Picks([definitionOf(resultType).lane, Lane.bytes], arena);
  return {
    reserve: (groups) => picks.reserve(groups),
    add(operands, groupIds, rows, scratch) {
      const keys = sortKeys(Batch.of(rows, operands), order, scratch);
      const picked = picks.choose(
        isLast ? Choice.greatest : Choice.least,
        isLast,
        keys.data,
        groupIds,
        0,
        rows,
        scratch,
      );
      picks.keep([operands[0], keys], picked, scratch);
    },
    result: (start, count, scratch) => picks.result(start, count, scratch),
  };
}

function isInteger({ type }: SortColumn): boolean {
  const { lane } = definitionOf(type);
  return isIntegerLane(lane) && lane !== Lane.i128;
}

function ends(name: "first" | "last"): AggregateFunction[] {
  const isLast = name === "last";
  const reducer = (): Reducer<[Value], Datum> => endValue(isLast);
  const ranked = (context: CallContext, order: readonly SortColumn[]): Accumulator =>
    order.length <= 1 && order.every(isInteger)
      ? byInteger(isLast, order[0], context)
      : byBytes(isLast, order, context);
  const positioned = (context: CallContext, order: readonly SortColumn[]): Accumulator => {
    const picker = ranked(context, order);
    return {
      ...picker,
      add(operands, groupIds, rows, scratch) {
        const position = constantOf(BigInt(context.position?.() ?? 0), INT8, scratch);
        picker.add(operands.with(0, position), groupIds, rows, scratch);
      },
    };
  };
  return [
    aggregate(name, ["anyelement"], "anyelement", reducer, { strict: false, ranked }),
    // Where in the input the picked row lay, which decides between the picks of two threads. It ignores its argument.
    aggregate(`${name}_position`, ["void"], "int8", () => ({ add() {}, result: () => 0n }), {
      internal: true,
      strict: false,
      ranked: positioned,
    }),
  ];
}

export const ENDS: readonly Entry[] = [...ends("first"), ...ends("last")];
