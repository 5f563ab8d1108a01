// The expressions that are a function of their operands' values, each as that function.
import { SqlError, SqlState } from "../../errors.ts";
import { functionByKey } from "../../functions/registry.ts";
import type { CallContext } from "../../functions/signature.ts";
import { ARRAY_DIMENSIONS_MAX } from "../../limits.ts";
import type { ArrayExpr, CallExpr, CastExpr, FieldExpr, QuantifiedExpr, RowExpr } from "../../plan/expr.ts";
import { listOf } from "../../types/structured/shape.ts";
import { type ArrayType, BOOL } from "../../types/type.ts";
import type { Datum, SqlArray, SqlRecord, Value } from "../../types/value.ts";
import { type Callable, callOnValues } from "./call.ts";
import { conversion } from "./cast.ts";

export type CallableExpr = CallExpr | CastExpr | QuantifiedExpr | RowExpr | ArrayExpr | FieldExpr;

/** A callable's arguments end with the context. */
function valuesOf(args: readonly unknown[]): Value[] {
  return args.slice(0, -1) as Value[];
}

function arrayOfArrays(arrays: readonly (SqlArray | null)[]): SqlArray {
  const shapeOf = (array: SqlArray | null): string =>
    JSON.stringify(array?.dimensions.map((each) => [each.length, each.lowerBound]) ?? []);
  if (arrays.some((array) => shapeOf(array) !== shapeOf(arrays[0]))) {
    throw new SqlError(
      SqlState.arraySubscriptError,
      "multidimensional arrays must have array expressions with matching dimensions",
    );
  }
  const inner = arrays[0]?.dimensions ?? [];
  if (inner.length === 0) return listOf([]);
  if (inner.length >= ARRAY_DIMENSIONS_MAX) {
    const message = `number of array dimensions (${inner.length + 1}) exceeds the maximum allowed (${ARRAY_DIMENSIONS_MAX})`;
    throw new SqlError(SqlState.programLimitExceeded, message);
  }
  return {
    dimensions: [{ length: arrays.length, lowerBound: 1 }, ...inner],
    elements: arrays.flatMap((array) => array?.elements ?? []),
  };
}

function quantified({ args, function: key, quantifier }: QuantifiedExpr, outer: CallContext): Callable {
  const operator = functionByKey(key, "scalar");
  const context = { ...outer, argumentTypes: [args[0].type, (args[1].type as ArrayType).element], resultType: BOOL };
  const deciding = quantifier === "any";
  return {
    strict: false,
    call: (operand, array) => {
      if (array === null) return null;
      let outcome: Value = !deciding;
      for (const element of (array as SqlArray).elements) {
        const holds = callOnValues(operator, [operand as Value, element], context);
        if (holds === deciding) return deciding;
        if (holds === null) outcome = null;
      }
      return outcome;
    },
  };
}

export function callableOf(expr: CallableExpr, context: CallContext): Callable {
  switch (expr.kind) {
    case "call":
      return functionByKey(expr.function, "scalar");
    case "cast": {
      const { call, kernel } = conversion(expr.args[0].type, expr.type, expr.explicit, context);
      return { strict: true, call: (value) => call(value as Datum), kernel };
    }
    case "quantified":
      return quantified(expr, context);
    case "row":
      return { strict: false, call: (...args) => ({ fields: valuesOf(args) }) };
    case "array":
      return expr.args[0]?.type.name === "array"
        ? { strict: false, call: (...args) => arrayOfArrays(valuesOf(args) as (SqlArray | null)[]) }
        : { strict: false, call: (...args) => listOf(valuesOf(args)) };
    case "field":
      return { strict: true, call: (record) => (record as SqlRecord).fields[expr.index] };
  }
}
