// Lifts a function on values over vectors, through its kernel where it has one.
import type { Arena, Pointer } from "../../../wasm/index.ts";
import { intersectMasks } from "../../columnar/mask.ts";
import { flatValidity, plain } from "../../columnar/reshape.ts";
import { valueReader, vectorOf } from "../../columnar/values.ts";
import { asConstant, bitAt, isNullConstant, nullVector, type PlainVector, type Vector } from "../../columnar/vector.ts";
import type { ScalarFunction } from "../../functions/scalar.ts";
import type { CallContext } from "../../functions/signature.ts";
import { definitionOf } from "../../types/registry.ts";
import type { Value } from "../../types/value.ts";
import type { Operation } from "./evaluator.ts";

export type Callable = Pick<ScalarFunction, "call" | "strict" | "kernel" | "volatility">;

export function callOnValues(callable: Callable, args: readonly Value[], context: CallContext): Value {
  return callable.strict && args.includes(null) ? null : callable.call(...args, context);
}

/** The rows where no vector is NULL; 0 if that is all of them. */
export function jointValidity(vectors: readonly Vector[], rows: number, scratch: Arena): Pointer {
  let validity = 0;
  for (const vector of vectors) validity = intersectMasks(validity, flatValidity(vector, rows, scratch), rows, scratch);
  return validity;
}

function callRows(
  callable: Callable,
  context: CallContext,
  args: readonly Vector[],
  rows: number,
  scratch: Arena,
): PlainVector {
  const readers = args.map((arg, index) => valueReader(arg, context.argumentTypes[index]));
  const wanted = callable.strict ? jointValidity(args, rows, scratch) : 0;
  const values: (Value | CallContext)[] = [...readers.map(() => null), context];
  const results = new Array<Value>(rows).fill(null);
  for (let row = 0; row < rows; row++) {
    if (wanted !== 0 && !bitAt(wanted, row)) continue;
    for (let index = 0; index < readers.length; index++) values[index] = readers[index](row);
    if (row % 8 === 7) scratch.checkpoint();
    results[row] = callable.call(...values);
  }
  return vectorOf(results, context.resultType, scratch);
}

export function callOperation(callable: Callable, context: CallContext): Operation {
  const { strict, kernel, volatility } = callable;
  const { lane } = definitionOf(context.resultType);
  return (args, rows, scratch) => {
    if (strict && args.some(isNullConstant)) return nullVector(lane, scratch);
    if (args.every((arg) => arg.form === "constant")) {
      if (volatility === "volatile") return callRows(callable, context, args, rows, scratch);
      return asConstant(callRows(callable, context, args, 1, scratch));
    }
    const result = kernel?.({
      args: args.map((arg) => plain(arg, rows, scratch)),
      rows,
      validity: jointValidity(args, rows, scratch),
      arena: scratch,
      context,
    });
    return result ?? callRows(callable, context, args, rows, scratch);
  };
}
