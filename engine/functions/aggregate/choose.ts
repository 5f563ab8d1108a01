// The aggregates that yield one of their values: min, max and any_value.
import { type Arena, isIntegerLane, kernels, Lane, memory } from "../../../wasm/index.ts";
import { Choice, FoldOp } from "../../../wasm/kernels/aggregate.ts";
import { comparable, encodeSortKeys } from "../../columnar/order.ts";
import { flatten, flatValidity, narrow } from "../../columnar/reshape.ts";
import { constantOf } from "../../columnar/values.ts";
import type { PlainVector, Vector } from "../../columnar/vector.ts";
import { compareValues, definitionOf } from "../../types/registry.ts";
import type { SqlType } from "../../types/type.ts";
import type { Datum } from "../../types/value.ts";
import { type Accumulator, type AggregateFunction, aggregate, type Reducer } from "../aggregate.ts";
import type { Entry } from "../entry.ts";
import type { CallContext, DeclaredType } from "../signature.ts";
import { endValue } from "./ends.ts";
import { Picks } from "./picks.ts";
import { GroupStates, type QuickAccumulator, SeenGroups, withFallback } from "./states.ts";

/** Of equal values that can look different, Postgres keeps the later, except for this type. */
function laterWins(type: SqlType): boolean {
  return type.name !== "bpchar";
}

function byteKeys(vector: Vector, type: SqlType, rows: number, scratch: Arena): PlainVector {
  const keys = flatten(comparable(vector, type, rows, scratch), rows, scratch);
  if (keys.lane === Lane.bytes) return keys;
  return encodeSortKeys([{ vector: keys, descending: false, nullsFirst: false }], rows, scratch);
}

/** Works for any type. */
function chooser(choice: Choice, { arena, resultType }: CallContext): Accumulator {
  const { lane } = definitionOf(resultType);
  const picks = new Picks(choice === Choice.first ? [lane] : [lane, Lane.bytes], arena);
  return {
    reserve: (groups) => picks.reserve(groups),
    add([vector], groupIds, rows, scratch) {
      const keys = choice === Choice.first ? undefined : byteKeys(vector, resultType, rows, scratch);
      const validity = flatValidity(vector, rows, scratch);
      const picked = picks.choose(choice, laterWins(resultType), keys?.data ?? 0, groupIds, validity, rows, scratch);
      picks.keep(keys ? [vector, keys] : [vector], picked, scratch);
    },
    result: (start, count, scratch) => picks.result(start, count, scratch),
  };
}

/** For floats, and for integers of one scale up to i64. */
function folder(op: FoldOp, { arena, resultType }: CallContext): QuickAccumulator {
  const floats = resultType.name === "float4" || resultType.name === "float8";
  const least = op === FoldOp.min;
  const initial = floats ? constantOf(least ? NaN : -Infinity, resultType, arena).data : arena.allocate(8);
  if (!floats) memory.i64[initial / 8] = least ? 2n ** 63n - 1n : -(2n ** 63n);
  const states = new GroupStates(floats ? definitionOf(resultType).lane : Lane.i64, arena, initial);
  const seen = new SeenGroups(arena);
  let scale: number | undefined;
  return {
    reserve(groups) {
      states.reserve(groups);
      seen.reserve(groups);
    },
    accepts(vector) {
      if (vector.form === "dictionary" || !isIntegerLane(vector.lane) || vector.lane === Lane.i128) return false;
      scale ??= vector.scale;
      return scale === vector.scale;
    },
    add([vector], groupIds, rows, scratch) {
      const { lane, data, validity } = flatten(vector, rows, scratch);
      kernels.aggregateFold(op, lane, false, data, groupIds, validity, rows, states.data, seen.data);
    },
    result: (start, count, scratch) =>
      narrow({ ...states.from(start, seen.validity(start, count, scratch)), scale: scale ?? 0 }, count, scratch),
  };
}

function extreme(name: "min" | "max", type: DeclaredType): AggregateFunction {
  const sign = name === "min" ? -1 : 1;
  const reducer = ({ resultType }: CallContext): Reducer<[Datum], Datum> => {
    let best: Datum | null = null;
    return {
      add(value) {
        const lead = best === null ? 1 : sign * compareValues(value, best, resultType);
        if (lead > 0 || (lead === 0 && laterWins(resultType))) best = value;
      },
      result: () => best,
    };
  };
  const accumulator = (context: CallContext): Accumulator => {
    const general = (): Accumulator => chooser(name === "min" ? Choice.least : Choice.greatest, context);
    if (type === "numeric") return withFallback(folder(FoldOp[name], context), general);
    return definitionOf(context.resultType).lane === Lane.bytes ? general() : folder(FoldOp[name], context);
  };
  return aggregate(name, [type], type, reducer, { accumulator, split: ({ args }, { part }) => part(name, args, name) });
}

const RANKED_TYPES: readonly DeclaredType[] = [
  ...(["int2", "int4", "int8", "oid", "float4", "float8", "numeric", "text", "bpchar", "bytea"] as const),
  ...(["date", "time", "timetz", "timestamp", "timestamptz", "interval", "anyarray", "anyenum", "record"] as const),
];

export const CHOICES: readonly Entry[] = [
  ...RANKED_TYPES.flatMap((type) => [extreme("min", type), extreme("max", type)]),
  aggregate("any_value", ["anyelement"], "anyelement", () => endValue(false), {
    accumulator: (context) => chooser(Choice.first, context),
    split: ({ args }, { part }) => part("any_value", args, "any_value"),
  }),
];
