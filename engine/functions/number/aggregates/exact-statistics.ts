// Variance and standard deviation of integers and numerics, from the exact sums of the values and of their squares.
import { castTo } from "../../../plan/build.ts";
import type { AggregateCall, Expr } from "../../../plan/expr.ts";
import { decimalOf, divideDecimals, multiplyDecimals, subtractDecimals, ZERO } from "../../../types/number/decimal.ts";
import { addNumerics, isDecimal, multiplyNumerics, quotientScale } from "../../../types/number/numeric.ts";
import { NUMERIC } from "../../../types/type.ts";
import type { Numeric } from "../../../types/value.ts";
import { aggregate, type Reducer, type Splitter } from "../../aggregate.ts";
import type { Entry } from "../../entry.ts";
import { scalar } from "../../scalar.ts";
import { sqrtDecimal } from "../transcendental.ts";
import { SPREADS, type Spread } from "./spread.ts";

function spreadOfSums({ lost, root }: Spread, count: bigint, sum: Numeric, squares: Numeric): Numeric | null {
  if (count <= lost) return null;
  if (!isDecimal(sum) || !isDecimal(squares)) return "NaN";
  const excess = subtractDecimals(multiplyDecimals(squares, decimalOf(count)), multiplyDecimals(sum, sum));
  if (excess.coefficient <= 0n) return ZERO;
  const divisor = decimalOf(count * (count - BigInt(lost)));
  const variance = divideDecimals(excess, divisor, quotientScale(excess, divisor));
  return root ? sqrtDecimal(variance, variance.scale) : variance;
}

function summing(spread: Spread): Reducer<[number | bigint | Numeric], Numeric> {
  let count = 0n;
  let sum: Numeric = ZERO;
  let squares: Numeric = ZERO;
  return {
    add(input) {
      const value = typeof input === "number" || typeof input === "bigint" ? decimalOf(input) : input;
      count++;
      sum = addNumerics(sum, value);
      squares = addNumerics(squares, multiplyNumerics(value, value));
    },
    result: () => spreadOfSums(spread, count, sum, squares),
  };
}

function entriesOf(spread: Spread): Entry[] {
  const finisher = `${spread.name}_of_sums`;
  const split = ({ args: [arg] }: AggregateCall, { part, call }: Splitter): Expr => {
    const value = arg.type.name === "numeric" ? arg : castTo(arg, NUMERIC);
    const squares = part("sum", [call("*", value, value)], "sum");
    return call(finisher, part("count", [arg], "sum_int8"), part("sum", [value], "sum"), squares);
  };
  return [
    scalar(
      finisher,
      ["int8", "numeric", "numeric"],
      "numeric",
      (count, sum, squares) => spreadOfSums(spread, count, sum, squares),
      { internal: true },
    ),
    ...(["int2", "int4", "int8", "numeric"] as const).map((type) =>
      aggregate(spread.name, [type], "numeric", () => summing(spread), { split }),
    ),
  ];
}

export const EXACT_STATISTICS: readonly Entry[] = SPREADS.flatMap(entriesOf);
