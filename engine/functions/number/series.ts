import { type Arena, kernels, Lane } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { flatVector, laneFor } from "../../columnar/vector.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { BATCH_ROWS } from "../../limits.ts";
import { addDecimals, compareDecimals, divideIntegers, ONE } from "../../types/number/decimal.ts";
import { isDecimal, signOf } from "../../types/number/numeric.ts";
import type { Decimal, Numeric, Value } from "../../types/value.ts";
import { type SetFunction, setReturning } from "../set.ts";
import { BIGINT, INTEGER, type IntegerType } from "./integers.ts";

function zeroStep(): SqlError {
  return new SqlError(SqlState.invalidParameterValue, "step size cannot equal zero");
}

/** `args` holds the start, the stop and perhaps the step. */
function progressionOf(args: readonly Value[]): { start: bigint; step: bigint; count: bigint } {
  const [start, stop, step = 1n] = (args as readonly (number | bigint)[]).map(BigInt);
  if (step === 0n) throw zeroStep();
  return { start, step, count: divideIntegers(stop - start, step, "floor") + 1n };
}

function* integerSeries(type: IntegerType, ...args: Value[]): Iterable<number | bigint> {
  const { start, step, count } = progressionOf(args);
  for (let value = start, left = count; left > 0n; value += step, left--) yield type === BIGINT ? value : Number(value);
}

function* batches(args: readonly Value[], arena: Arena): Iterable<Batch> {
  const { start, step, count } = progressionOf(args);
  for (let done = 0n; done < count; done += BigInt(BATCH_ROWS)) {
    const rows = Math.min(Number(count - done), BATCH_ROWS);
    const first = start + done * step;
    const ends = [Number(first), Number(first + BigInt(rows - 1) * step)];
    const [min, max] = [Math.min(...ends), Math.max(...ends)];
    const lane = (laneFor(min, max) ?? Lane.i64) <= Lane.i32 ? Lane.i32 : Lane.i64;
    const data = arena.lane(lane, rows);
    kernels.sequence(lane, first, step, rows, data);
    yield Batch.of(rows, [flatVector(lane, data, 0, min, max)]);
  }
}

function finite(value: Numeric, role: string): Decimal {
  if (isDecimal(value)) return value;
  throw new SqlError(SqlState.invalidParameterValue, `${role} cannot be ${value === "NaN" ? value : "infinity"}`);
}

function* numericSeries(start: Numeric, stop: Numeric, step: Numeric): Iterable<Numeric> {
  const [first, last, stride] = [finite(start, "start value"), finite(stop, "stop value"), finite(step, "step size")];
  const direction = signOf(stride);
  if (direction === 0) throw zeroStep();
  for (let value = first; compareDecimals(value, last) !== direction; value = addDecimals(value, stride)) yield value;
}

export const NUMBER_SERIES: readonly SetFunction[] = [
  ...[INTEGER, BIGINT].flatMap((type) => {
    const { name } = type;
    return [
      setReturning("generate_series", [name, name], name, (start, stop) => integerSeries(type, start, stop), {
        batches,
      }),
      setReturning(
        "generate_series",
        [name, name, name],
        name,
        (start, stop, step) => integerSeries(type, start, stop, step),
        { batches },
      ),
    ];
  }),
  setReturning("generate_series", ["numeric", "numeric"], "numeric", (start, stop) => numericSeries(start, stop, ONE)),
  setReturning("generate_series", ["numeric", "numeric", "numeric"], "numeric", numericSeries),
];
