// JSON_EXISTS, JSON_VALUE and JSON_QUERY, as calls of the internal functions of the same names.
import type { JsonBehavior, JsonBehaviorType, JsonFuncExpr, JsonTable, JsonValueExpr, Node } from "libpg-query";
import { type SqlError, SqlState } from "../../errors.ts";
import type { Clause } from "../../functions/json/path/standard.ts";
import { constant } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { typeName } from "../../types/registry.ts";
import { listOf as arrayOfValues } from "../../types/structured/shape.ts";
import { arrayOf, BOOL, JSONB, type SqlType, TEXT } from "../../types/type.ts";
import { listOf, locationOf, required } from "../ast.ts";
import { errorAt } from "../error.ts";
import type { Scope } from "../scope.ts";
import { canCoerce, coerce, orText } from "../typing/coerce.ts";
import { callByName, rowOf } from "../typing/invocation.ts";
import { returningType, valueNode } from "./sql-json.ts";

const DEFAULT_TYPES: Readonly<Record<string, SqlType>> = { json_exists: BOOL, json_value: TEXT, json_query: JSONB };

/** What each function may do ON EMPTY or ON ERROR besides raise an error, its default first. */
const BEHAVIORS: Readonly<Record<string, readonly string[]>> = {
  json_exists: ["FALSE", "TRUE", "UNKNOWN"],
  json_value: ["NULL", "DEFAULT"],
  json_query: ["NULL", "DEFAULT", "EMPTY_ARRAY", "EMPTY_OBJECT"],
};

const FIXED_BEHAVIORS: Readonly<Record<string, Expr>> = {
  TRUE: constant(true, BOOL),
  FALSE: constant(false, BOOL),
  EMPTY_ARRAY: constant({ root: [] }, JSONB),
  EMPTY_OBJECT: constant({ root: new Map() }, JSONB),
};

const RAISES: JsonBehaviorType = "JSON_BEHAVIOR_ERROR";

export function jsonQueryName({ op }: JsonFuncExpr): string {
  return required(op).replace("_OP", "").toLowerCase();
}

function castOperand(operand: Expr, type: SqlType, scope: Scope): Expr {
  if (canCoerce(operand.type, type, "explicit")) return coerce(operand, type, scope, true);
  throw errorAt(
    scope.locate(operand),
    SqlState.cannotCoerce,
    `cannot cast type ${typeName(operand.type)} to ${typeName(type)}`,
  );
}

function bindDefault(node: Node, scope: Scope): Expr {
  const [given, uses] = scope.tracking(() => scope.bind(node));
  const refusal = (message: string): SqlError => errorAt(locationOf(node), SqlState.datatypeMismatch, message);
  let uncast = given;
  while (uncast.kind === "cast") [uncast] = uncast.args;
  if (uncast.kind === "subquery" || uses.some(({ kind }) => kind !== "column")) {
    throw refusal("can only specify a constant, non-aggregate function, or operator expression for DEFAULT");
  }
  if (uses.length > 0) throw refusal("DEFAULT expression must not contain column references");
  return given;
}

function bindBehavior(
  name: string,
  event: string,
  behavior: JsonBehavior | undefined,
  type: SqlType,
  scope: Scope,
): Expr {
  const kind = behavior?.btype?.replace("JSON_BEHAVIOR_", "") ?? BEHAVIORS[name][0];
  if (kind !== "ERROR" && !BEHAVIORS[name].includes(kind)) {
    throw errorAt(behavior?.location, SqlState.syntaxError, `invalid ON ${event} behavior`);
  }
  if (kind !== "DEFAULT") return FIXED_BEHAVIORS[kind] ?? constant(null, type);
  const given = bindDefault(required(behavior?.expr), scope);
  return given.type.name === "jsonb" || given.type.name === "bool" ? given : castOperand(given, type, scope);
}

function clausesOf({ on_empty, on_error, wrapper, quotes, location }: JsonFuncExpr): Clause[] {
  const given: Record<Clause, boolean> = {
    "error on empty": on_empty?.btype === RAISES,
    "error on error": on_error?.btype === RAISES,
    wrapper: wrapper === "JSW_UNCONDITIONAL",
    "conditional wrapper": wrapper === "JSW_CONDITIONAL",
    "omit quotes": quotes === "JS_QUOTES_OMIT",
  };
  if (given["omit quotes"] && (given.wrapper || given["conditional wrapper"])) {
    throw errorAt(
      location,
      SqlState.syntaxError,
      "SQL/JSON QUOTES behavior must not be specified when WITH WRAPPER is used",
    );
  }
  return (Object.keys(given) as Clause[]).filter((clause) => given[clause]);
}

/** What a path is evaluated on. The values of PASSING are the fields of a row. */
export interface JsonInputs {
  readonly document: Expr;
  readonly variables: Expr;
}

export function bindJsonInputs({ context_item, passing }: JsonFuncExpr | JsonTable, scope: Scope): JsonInputs {
  const bindValue = (value: JsonValueExpr | undefined): Expr => scope.bind(valueNode(value, scope));
  const passed = listOf(passing, "JsonArgument");
  return {
    document: castOperand(bindValue(context_item), JSONB, scope),
    variables: rowOf(
      passed.map((each) => orText(bindValue(each.val), scope)),
      passed.map((each) => required(each.name)),
    ),
  };
}

export function bindJsonPath(node: Node | undefined, scope: Scope): Expr {
  return castOperand(scope.bind(node), { name: "jsonpath" }, scope);
}

export function jsonQueryOver(node: JsonFuncExpr, { document, variables }: JsonInputs, scope: Scope): Expr {
  const name = jsonQueryName(node);
  const format = node.output?.returning?.format;
  if (name === "json_value" && format?.format_type === "JS_FORMAT_JSON") {
    const message = "cannot specify FORMAT JSON in RETURNING clause of JSON_VALUE()";
    throw errorAt(format.location, SqlState.syntaxError, message);
  }
  const type = returningType(node.output, scope) ?? DEFAULT_TYPES[name];
  const args = [
    document,
    bindJsonPath(node.pathspec, scope),
    variables,
    constant(arrayOfValues(clausesOf(node)), arrayOf(TEXT)),
    bindBehavior(name, "EMPTY", node.on_empty, type, scope),
    bindBehavior(name, "ERROR", node.on_error, type, scope),
  ];
  return { ...callByName(name, args, scope), type };
}

export function bindJsonQuery(node: JsonFuncExpr, scope: Scope): Expr {
  return jsonQueryOver(node, bindJsonInputs(node, scope), scope);
}
