// What JSON_EXISTS, JSON_VALUE and JSON_QUERY are bound to.

import { SqlError, SqlState } from "../../../errors.ts";
import { formatJsonb, isJsonArray, isJsonObject } from "../../../types/json/jsonb.ts";
import { parseValue } from "../../../types/registry.ts";
import type { Jsonb, JsonNode, Value } from "../../../types/value.ts";
import { nonStrict, type ScalarFunction } from "../../scalar.ts";
import type { CallContext } from "../../signature.ts";
import { unlessDataError } from "../faults.ts";
import { JSONB_FLAVOR } from "../flavor.ts";
import { Populator } from "../populate.ts";
import type { Evaluation } from "./evaluate.ts";
import { evaluationOf } from "./functions.ts";
import { nodeOf } from "./item.ts";

/** The clauses of a call, which arrive as the elements of a text array. */
export type Clause = "error on empty" | "error on error" | "wrapper" | "conditional wrapper" | "omit quotes";

/** Undefined means that the path found nothing. */
type Finish = (evaluation: Evaluation, clauses: readonly Clause[], context: CallContext) => Value | undefined;

function nodesOf(evaluation: Evaluation): JsonNode[] {
  return Array.from(evaluation.results(), nodeOf);
}

function returnsJson({ resultType }: CallContext): boolean {
  return resultType.name === "json" || resultType.name === "jsonb";
}

/** A string is read as the result type's text form, unless that is a JSON type. */
function converted(node: JsonNode, { resultType, environment }: CallContext): Value {
  return new Populator(JSONB_FLAVOR, environment).value(node, resultType);
}

const value: Finish = (evaluation, _clauses, context) => {
  const [node, ...more] = nodesOf(evaluation);
  const message = "JSON path expression in JSON_VALUE must return single scalar item";
  if (more.length > 0) throw new SqlError(SqlState.moreThanOneSqlJsonItem, message);
  if (isJsonArray(node) || isJsonObject(node)) throw new SqlError(SqlState.sqlJsonScalarRequired, message);
  if (typeof node === "boolean" && !returnsJson(context)) return converted(node ? "t" : "f", context);
  return node === undefined ? undefined : converted(node, context);
};

const query: Finish = (evaluation, clauses, context) => {
  const nodes = nodesOf(evaluation);
  if (nodes.length === 0) return undefined;
  const wraps = clauses.includes("wrapper") || (clauses.includes("conditional wrapper") && nodes.length > 1);
  if (!wraps && nodes.length > 1) {
    const message = "JSON path expression in JSON_QUERY must return single item when no wrapper is requested";
    const hint = "Use the WITH WRAPPER clause to wrap SQL/JSON items into an array.";
    throw new SqlError(SqlState.moreThanOneSqlJsonItem, message, { hint });
  }
  const node = wraps ? nodes : nodes[0];
  const text = typeof node === "string" && clauses.includes("omit quotes") ? node : formatJsonb(node);
  if (returnsJson(context)) return parseValue(text, context.resultType, context.environment);
  return converted(typeof node === "string" ? text : node, context);
};

/** The last two arguments are the results for an empty path and for an error, and give the result its type. */
function standardFunction(name: string, finish: Finish): ScalarFunction {
  const args = ["jsonb", "jsonpath", "jsonb", "text[]", "anyelement", "anyelement"] as const;
  return nonStrict(
    name,
    args,
    "anyelement",
    (target, path, variables, written, onEmpty, onError, context) => {
      if (target === null || path === null) return null;
      const clauses = written?.elements as readonly Clause[];
      const run = (): Value | undefined =>
        finish(evaluationOf(target, path, variables as Jsonb, { context, useZone: true }), clauses, context);
      const result = clauses.includes("error on error") ? run() : unlessDataError(run, () => onError);
      if (result !== undefined) return result;
      if (!clauses.includes("error on empty")) return onEmpty;
      throw new SqlError(SqlState.noSqlJsonItem, "no SQL/JSON item found for specified path");
    },
    { internal: true, volatility: "stable" },
  );
}

export const STANDARD_FUNCTIONS = [
  standardFunction("json_exists", (evaluation) => evaluation.hasAny(evaluation.results())),
  standardFunction("json_value", value),
  standardFunction("json_query", query),
];
