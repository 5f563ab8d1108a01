import { type Arena, withArena } from "../../wasm/index.ts";
import { Batch } from "../columnar/batch.ts";
import { valueReader } from "../columnar/values.ts";
import type { Environment } from "../environment.ts";
import type { Expr } from "../plan/expr.ts";
import type { Value } from "../types/value.ts";
import { callOnValues } from "./expr/call.ts";
import { callableOf } from "./expr/callable.ts";
import { Compiler } from "./expr/compiler.ts";

function evaluate(expr: Expr, environment: Environment, arena: Arena): Value {
  switch (expr.kind) {
    case "constant":
      return expr.value;
    case "call":
    case "cast":
    case "quantified":
    case "row":
    case "array":
    case "field": {
      const context = { argumentTypes: expr.args.map((arg) => arg.type), resultType: expr.type, environment, arena };
      const args = expr.args.map((arg) => evaluate(arg, environment, arena));
      return callOnValues(callableOf(expr, context), args, context);
    }
    default:
      return valueReader(new Compiler([], environment, arena).compile(expr)(Batch.of(1, []), arena), expr.type)(0);
  }
}

/** The value of an expression that refers to no column. */
export function evaluateConstant(expr: Expr, environment: Environment): Value {
  return expr.kind === "constant" ? expr.value : withArena((arena) => evaluate(expr, environment, arena));
}
