// What JSON_EXISTS, JSON_VALUE and JSON_QUERY are bound to.

import { SqlError, SqlState } from "../../../errors.ts";
import { formatJsonb, isJsonArray, isJsonObject, parseJsonb } from "../../../types/json/jsonb.ts";
import { formatValue, parseValue } from "../../../types/registry.ts";
import { BOOL, type RecordType } from "../../../types/type.ts";
import type { Jsonb, JsonNode, SqlRecord, Value } from "../../../types/value.ts";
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

const FALLBACK_POSITIONS = { EMPTY: 4, ERROR: 5 } as const;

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

const exists: Finish = (evaluation, _clauses, context) => truth(evaluation.hasAny(evaluation.results()), context);

const query: Finish = (evaluation, clauses, context) => {
  const nodes = Array.from(evaluation.results(), nodeOf);
  if (nodes.length === 0) return undefined;
  const wraps = clauses.includes("wrapper") || (clauses.includes("conditional wrapper") && nodes.length > 1);
  if (!wraps && nodes.length > 1) {
    const message = "JSON path expression in JSON_QUERY must return single item when no wrapper is requested";
    const hint = "Use the WITH WRAPPER clause to wrap SQL/JSON items into an array.";
    throw new SqlError(SqlState.moreThanOneSqlJsonItem, message, { hint });
  }
  return fromDocument(wraps ? nodes : nodes[0], clauses, context);
};

function fromDocument(node: JsonNode, clauses: readonly Clause[], context: CallContext): Value {
  const text = typeof node === "string" && clauses.includes("omit quotes") ? node : formatJsonb(node);
  if (returnsJson(context)) return parseValue(text, context.resultType, context.environment);
  return converted(isJsonArray(node) || isJsonObject(node) ? node : text, context);
}

/** A column of JSON_TABLE may want it as any type. */
function truth(holds: boolean, context: CallContext): Value {
  return context.resultType.name === "int4" ? Number(holds) : converted(holds, context);
}

/** A jsonb or boolean fallback is converted as a result would be, and only once it is needed. */
function fallback(
  event: keyof typeof FALLBACK_POSITIONS,
  given: Value,
  clauses: readonly Clause[],
  context: CallContext,
): Value {
  const { name } = context.argumentTypes[FALLBACK_POSITIONS[event]];
  if (given === null || (name !== "jsonb" && name !== "bool")) return given;
  const convert = (): Value => {
    if (name === "bool") return truth(given as boolean, context);
    const { root } = given as Jsonb;
    return returnsJson(context) ? converted(root, context) : fromDocument(root, clauses, context);
  };
  return unlessDataError(convert, () => {
    throw new SqlError(SqlState.datatypeMismatch, `could not coerce ON ${event} expression to the RETURNING type`);
  });
}

/** The last two arguments are the results for an empty path and for an error. The binder sets the result's type. */
function standardFunction(name: string, finish: Finish): ScalarFunction {
  const args = ["jsonb", "jsonpath", "record", "text[]", "any", "anyelement"] as const;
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
      const result = clauses.includes("error on error")
        ? run()
        : unlessDataError(run, () => fallback("ERROR", onError, clauses, context));
      if (result !== undefined) return result;
      if (!clauses.includes("error on empty")) return fallback("EMPTY", onEmpty, clauses, context);
      throw new SqlError(SqlState.noSqlJsonItem, "no SQL/JSON item found for specified path");
    },
    { internal: true, volatility: "stable" },
  );
}

export const STANDARD_FUNCTIONS = [
  standardFunction("json_exists", exists),
  standardFunction("json_value", value),
  standardFunction("json_query", query),
];
