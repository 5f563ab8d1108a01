// What JSON_EXISTS, JSON_VALUE and JSON_QUERY are bound to.

import { SqlError, SqlState } from "../../../errors.ts";
import { formatJsonb, isJsonArray, isJsonObject, parseJsonb } from "../../../types/json/jsonb.ts";
import { formatValue, parseValue } from "../../../types/registry.ts";
import { BOOL, type RecordType } from "../../../types/type.ts";
import type { JsonNode, SqlRecord, Value } from "../../../types/value.ts";
import { nonStrict, type ScalarFunction } from "../../scalar.ts";
import type { CallContext } from "../../signature.ts";
import { unlessDataError } from "../faults.ts";
import { JSONB_FLAVOR } from "../flavor.ts";
import { Populator } from "../populate.ts";
import { toJson } from "../to-json.ts";
import type { Evaluation } from "./evaluate.ts";
import { evaluationOf } from "./functions.ts";
import { Moment, nodeOf, type Variables } from "./item.ts";
import { isMomentType } from "./moment.ts";

/** The clauses of a call, which arrive as the elements of a text array. */
export type Clause = "error on empty" | "error on error" | "wrapper" | "conditional wrapper" | "omit quotes";

/** Undefined means that the path found nothing. */
type Finish = (evaluation: Evaluation, clauses: readonly Clause[], context: CallContext) => Value | undefined;

/** The values of the PASSING clause, which arrive as the fields of the third argument. */
export function variablesOf({ fields }: SqlRecord, { argumentTypes, environment }: CallContext): Variables {
  const entries = (argumentTypes[2] as RecordType).fields.map(({ name, type }, index) => {
    const passed = fields[index];
    const { root } = parseJsonb(toJson(passed, type, environment));
    return [
      name,
      passed !== null && isMomentType(type.name) ? new Moment(type.name, passed, root as string) : root,
    ] as const;
  });
  return new Map(entries.reverse());
}

function returnsJson({ resultType }: CallContext): boolean {
  return resultType.name === "json" || resultType.name === "jsonb";
}

/** A string is read as the result type's text form, unless that is a JSON type. */
function converted(node: JsonNode, { resultType, environment }: CallContext): Value {
  return new Populator(JSONB_FLAVOR, environment).value(node, resultType);
}

const value: Finish = (evaluation, _clauses, context) => {
  const [item, ...more] = evaluation.results();
  if (item === undefined) return undefined;
  const node = nodeOf(item);
  const message = "JSON path expression in JSON_VALUE must return single scalar item";
  if (more.length > 0) throw new SqlError(SqlState.moreThanOneSqlJsonItem, message);
  if (isJsonArray(node) || isJsonObject(node)) throw new SqlError(SqlState.sqlJsonScalarRequired, message);
  if (returnsJson(context)) return converted(node, context);
  if (item instanceof Moment)
    return converted(formatValue(item.value, { name: item.type }, context.environment), context);
  return converted(typeof node === "boolean" ? formatValue(node, BOOL, context.environment) : node, context);
};

const query: Finish = (evaluation, clauses, context) => {
  const nodes = Array.from(evaluation.results(), nodeOf);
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
  return converted(isJsonArray(node) || isJsonObject(node) ? node : text, context);
};

/** The last two arguments are the results for an empty path and for an error, and give the result its type. */
function standardFunction(name: string, finish: Finish): ScalarFunction {
  const args = ["jsonb", "jsonpath", "record", "text[]", "anyelement", "anyelement"] as const;
  return nonStrict(
    name,
    args,
    "anyelement",
    (target, path, variables, written, onEmpty, onError, context) => {
      if (target === null || path === null) return null;
      const clauses = written?.elements as readonly Clause[];
      const run = (): Value | undefined =>
        finish(
          evaluationOf(target, path, variablesOf(variables as SqlRecord, context), { context, useZone: true }),
          clauses,
          context,
        );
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
