// What functions on floats share: their range errors, and kernels that run the same code as single values do.
import { type Arena, kernels, Lane, memory } from "../../../wasm/index.ts";
import type { FloatMap } from "../../../wasm/kernels/arithmetic.ts";
import { bitAt, flatVector, type PlainVector } from "../../columnar/vector.ts";
import { floatOverflow, outOfRange } from "../../types/number/faults.ts";
import { type ScalarFunction, type ScalarOptions, scalar } from "../scalar.ts";
import { storedRows } from "./lanes.ts";

export function isInfinite(value: number): boolean {
  return Math.abs(value) === Infinity;
}

/** `result`, unless it is infinite without `mayBeInfinite`, or zero without `mayBeZero`. */
export function inRange(result: number, mayBeInfinite: boolean, mayBeZero = true): number {
  if (!mayBeInfinite && isInfinite(result)) throw floatOverflow();
  if (!mayBeZero && result === 0) throw outOfRange("value out of range: underflow");
  return result;
}

export function asDoubles(vector: PlainVector, rows: number, arena: Arena): PlainVector {
  if (vector.lane === Lane.f64) return vector;
  const data = arena.lane(Lane.f64, storedRows(vector, rows));
  kernels.floatsWiden(vector.data, storedRows(vector, rows), data);
  return { ...vector, lane: Lane.f64, data };
}

export function mapFloats(op: FloatMap, vector: PlainVector, rows: number, arena: Arena): PlainVector {
  const data = arena.lane(vector.lane, rows);
  kernels.floatMap(op, vector.lane, vector.data, rows, data);
  return flatVector(vector.lane, data, vector.validity);
}

/** A function of one or two doubles. Its kernel calls it for each row, straight from memory and back. */
export function onDoubles(
  name: string,
  arity: 1 | 2,
  call: (a: number, b: number) => number,
  options: ScalarOptions = {},
): ScalarFunction {
  const args = arity === 1 ? (["float8"] as const) : (["float8", "float8"] as const);
  return scalar(name, args, "float8", (...values) => call(values[0], values[arity - 1] as number), {
    kernel({ args: operands, rows, validity, arena }) {
      const [a, b] = [operands[0], operands[arity - 1]];
      const [stepA, stepB] = [a, b].map(({ form }) => (form === "constant" ? 0 : 8));
      const { view } = memory;
      const data = arena.lane(Lane.f64, rows);
      for (let row = 0; row < rows; row++) {
        if (validity !== 0 && !bitAt(validity, row)) continue;
        const result = call(view.getFloat64(a.data + row * stepA, true), view.getFloat64(b.data + row * stepB, true));
        view.setFloat64(data + row * 8, result, true);
      }
      return flatVector(Lane.f64, data, validity);
    },
    ...options,
  });
}
