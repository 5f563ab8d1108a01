// The ordered-set aggregates, and median.
import { addIntervals, multiplyInterval, subtractIntervals } from "../../../types/datetime/interval.ts";
import { outOfRange } from "../../../types/number/faults.ts";
import { formatBriefly } from "../../../types/number/float.ts";
import { compareValues } from "../../../types/registry.ts";
import type { Datum, Interval, SqlArray, Value } from "../../../types/value.ts";
import { type Accumulator, type AggregateFunction, aggregate, type Reducer } from "../../aggregate.ts";
import type { CallContext, DeclaredType } from "../../signature.ts";
import { type Ranked, rankingAccumulator } from "./ranks.ts";

/** The value at a fraction of the way through a group that is not empty. */
type Picker = (values: Ranked, fraction: number) => Datum;

const discrete: Picker = ({ count, at }, fraction) => at(Math.max(Math.ceil(fraction * count) - 1, 0));

function continuous<T extends Datum>(between: (low: T, high: T, share: number) => T): Picker {
  return ({ count, at }, fraction) => {
    const position = fraction * (count - 1);
    const below = Math.floor(position);
    return position === below ? at(below) : between(at(below) as T, at(below + 1) as T, position - below);
  };
}

const CONTINUOUS = {
  float8: continuous<number>((low, high, share) => low + share * (high - low)),
  interval: continuous<Interval>((low, high, share) =>
    addIntervals(multiplyInterval(subtractIntervals(high, low), share), low),
  ),
};

function checkFraction(fraction: number): void {
  if (fraction >= 0 && fraction <= 1) return;
  throw outOfRange(`percentile value ${formatBriefly(fraction)} is not between 0 and 1`);
}

/** `wanted` is a fraction or an array of them. */
function percentilesOf(pick: Picker, values: Ranked, wanted: Value): Value {
  if (typeof wanted === "number") checkFraction(wanted);
  if (wanted === null || values.count === 0) return null;
  if (typeof wanted === "number") return pick(values, wanted);
  const { dimensions, elements } = wanted as SqlArray;
  return { dimensions, elements: elements.map((fraction) => percentilesOf(pick, values, fraction)) };
}

function keeping(finish: (values: Datum[], direct: readonly Value[]) => Value): Reducer {
  const values: Datum[] = [];
  return { add: (value) => void values.push(value as Datum), result: (direct) => finish(values, direct) };
}

function rankedOf(sorted: readonly Datum[]): Ranked {
  return { count: sorted.length, at: (rank) => sorted[rank] };
}

function reversed({ count, at }: Ranked): Ranked {
  return { count, at: (rank) => at(count - 1 - rank) };
}

function percentile(
  name: string,
  args: readonly DeclaredType[],
  returns: DeclaredType,
  pick: Picker,
): AggregateFunction {
  return {
    kind: "aggregate",
    name,
    args,
    returns,
    directArgs: 1,
    keepsValues: true,
    reducer: () => keeping((values, [wanted]) => percentilesOf(pick, rankedOf(values), wanted)),
    unsorted: (context, descending, directOf) =>
      rankingAccumulator(context.argumentTypes[1], context, (values, group) =>
        percentilesOf(pick, descending ? reversed(values) : values, directOf(group)[0]),
      ),
  };
}

function median(type: keyof typeof CONTINUOUS): AggregateFunction {
  const middle = (values: Ranked): Value => percentilesOf(CONTINUOUS[type], values, 0.5);
  const reducer = (): Reducer =>
    keeping((values) => middle(rankedOf(values.sort((a, b) => compareValues(a, b, { name: type })))));
  const accumulator = (context: CallContext): Accumulator =>
    rankingAccumulator({ name: type }, context, middle) as Accumulator;
  return {
    kind: "aggregate",
    name: "median",
    args: [type],
    returns: type,
    reducer,
    ...(type === "float8" && { accumulator }),
  };
}

/** Values come in order, so equal ones are adjacent. The first of the longest runs wins. */
function mode({ resultType }: CallContext): Reducer<[Datum], Datum> {
  let run: { readonly value: Datum; length: number } | undefined;
  let longest = run;
  return {
    add(value) {
      if (run !== undefined && compareValues(run.value, value, resultType) === 0) run.length++;
      else run = { value, length: 1 };
      if (run.length > (longest?.length ?? 0)) longest = run;
    },
    result: () => longest?.value ?? null,
  };
}

export const PERCENTILES: readonly AggregateFunction[] = [
  ...(["float8", "interval"] as const).flatMap((type) => [
    percentile("percentile_cont", ["float8", type], type, CONTINUOUS[type]),
    percentile("percentile_cont", ["float8[]", type], `${type}[]`, CONTINUOUS[type]),
    median(type),
  ]),
  percentile("percentile_disc", ["float8", "anyelement"], "anyelement", discrete),
  percentile("percentile_disc", ["float8[]", "anyelement"], "anyarray", discrete),
  aggregate("mode", ["anyelement"], "anyelement", mode, { directArgs: 0 }),
];
