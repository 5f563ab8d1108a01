// Variance, correlation and regression on floats. Each is a formula over the moments, which calls on the same columns share.

import { coalesce, constant, isNull } from "../../../plan/build.ts";
import type { AggregateCall, Expr } from "../../../plan/expr.ts";
import { viewOf } from "../../../types/bytes.ts";
import { INT8 } from "../../../types/type.ts";
import type { Value } from "../../../types/value.ts";
import { type AggregateFunction, aggregate, type Reducer, type Splitter } from "../../aggregate.ts";
import type { Entry } from "../../entry.ts";
import { scalar } from "../../scalar.ts";
import type { DeclaredType } from "../../signature.ts";
import {
  addPoint,
  encodeMoments,
  type Moments,
  mergeMoments,
  mergingAccumulator,
  momentsAccumulator,
  NO_MOMENTS,
  readMoments,
} from "./moments.ts";
import { SPREADS } from "./spread.ts";

type Formula = (moments: Moments) => number | null;
type Step = (moments: Moments, ...args: Value[]) => Moments;

const addRow: Step = (moments, first, second) =>
  second === undefined ? addPoint(moments, first as number) : addPoint(moments, second as number, first as number);

const addPart: Step = (moments, part) => mergeMoments(moments, readMoments(viewOf(part as Uint8Array)));

function overMoments(
  name: string,
  args: readonly DeclaredType[],
  returns: DeclaredType,
  step: Step,
  finish: (moments: Moments) => Value,
): AggregateFunction {
  const reducer = (): Reducer => {
    let moments = NO_MOMENTS;
    return {
      add(...values) {
        moments = step(moments, ...values);
      },
      result: () => finish(moments),
    };
  };
  return { kind: "aggregate", name, args, returns, reducer };
}

const SINGLES = [["float4"], ["float8"]] as const;
const PAIRS = [["float8", "float8"]] as const;

const PARTS: readonly AggregateFunction[] = [
  ...[...SINGLES, ...PAIRS].map(
    (args): AggregateFunction => ({
      ...overMoments("moments", args, "bytea", addRow, encodeMoments),
      accumulator: ({ arena }) => momentsAccumulator(arena),
    }),
  ),
  {
    ...overMoments("merge_moments", ["bytea"], "bytea", addPart, encodeMoments),
    accumulator: ({ arena }) => mergingAccumulator(arena),
  },
];

function statistic(name: string, overloads: readonly (readonly DeclaredType[])[], formula: Formula): Entry[] {
  const finish: Formula = (moments) => (moments.count === 0 ? null : formula(moments));
  const finisher = `${name}_of_moments`;
  return [
    scalar(finisher, ["bytea"], "float8", (bytes) => finish(readMoments(viewOf(bytes))), {
      internal: true,
      total: true,
    }),
    ...overloads.map(
      (args): AggregateFunction => ({
        ...overMoments(name, args, "float8", addRow, finish),
        split: (call, splitter) => splitter.call(finisher, splitter.part("moments", call.args, "merge_moments")),
      }),
    ),
  ];
}

const REGRESSIONS: Readonly<Record<string, Formula>> = {
  covar_pop: ({ count, xy }) => xy / count,
  covar_samp: ({ count, xy }) => (count < 2 ? null : xy / (count - 1)),
  corr: ({ xx, yy, xy }) => (xx === 0 || yy === 0 ? null : xy / Math.sqrt(xx * yy)),
  regr_avgx: ({ count, sumX }) => sumX / count,
  regr_avgy: ({ count, sumY }) => sumY / count,
  regr_sxx: ({ xx }) => xx,
  regr_syy: ({ yy }) => yy,
  regr_sxy: ({ xy }) => xy,
  regr_slope: ({ xx, xy }) => (xx === 0 ? null : xy / xx),
  regr_intercept: ({ count, sumX, sumY, xx, xy }) => (xx === 0 ? null : (sumY - (sumX * xy) / xx) / count),
  regr_r2: ({ xx, yy, xy }) => (xx === 0 ? null : yy === 0 ? 1 : (xy * xy) / (xx * yy)),
};

function counting(): Reducer<[number, number], bigint> {
  let count = 0;
  return { add: () => void count++, result: () => BigInt(count) };
}

function countPairs({ args: [y, x] }: AggregateCall, { part }: Splitter): Expr {
  const paired: Expr = { kind: "case", type: y.type, args: [isNull(x), constant(null, y.type), y] };
  return coalesce(part("count", [paired], "sum_int8"), constant(0n, INT8));
}

export const FLOAT_STATISTICS: readonly Entry[] = [
  ...PARTS.map(
    (part) =>
      ({
        ...part,
        internal: true,
        split: (call, splitter) => splitter.part(part.name, call.args, "merge_moments"),
      }) satisfies AggregateFunction,
  ),
  ...SPREADS.flatMap(({ name, lost, root }) =>
    statistic(name, SINGLES, ({ count, xx }) =>
      count <= lost ? null : root ? Math.sqrt(xx / (count - lost)) : xx / (count - lost),
    ),
  ),
  ...Object.entries(REGRESSIONS).flatMap(([name, formula]) => statistic(name, PAIRS, formula)),
  aggregate("regr_count", PAIRS[0], "int8", counting, { split: countPairs }),
];
