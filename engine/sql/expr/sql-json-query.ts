// JSON_EXISTS, JSON_VALUE and JSON_QUERY, as calls of the internal functions of the same names.
import type { JsonBehavior, JsonBehaviorType, JsonFuncExpr, JsonTable, JsonValueExpr, Node } from "libpg-query";
import { SqlState } from "../../errors.ts";
import type { Clause } from "../../functions/json/path/standard.ts";
import { constant } from "../../plan/build.ts";
import type { Expr } from "../../plan/expr.ts";
import { typeName } from "../../types/registry.ts";
import { listOf as arrayOfValues } from "../../types/structured/shape.ts";
import { arrayOf, BOOL, JSONB, type SqlType, TEXT, UNKNOWN } from "../../types/type.ts";
import { listOf, required } from "../ast.ts";
import { errorAt } from "../error.ts";
import type { Scope } from "../scope.ts";
import { canCoerce, coerce, orText } from "../typing/coerce.ts";
import { callByName, rowOf } from "../typing/invocation.ts";
import { bindTypeName } from "../typing/type-name.ts";
import { valueNode } from "./sql-json.ts";

const DEFAULT_TYPES: Readonly<Record<string, SqlType>> = { json_exists: BOOL, json_value: TEXT, json_query: JSONB };

/** What each function may do ON EMPTY or ON ERROR besides raise an error, its default first. */
const BEHAVIORS: Readonly<Record<string, readonly string[]>> = {
  json_exists: ["FALSE", "TRUE", "UNKNOWN"],
  json_value: ["NULL", "DEFAULT"],
  json_query: ["NULL", "DEFAULT", "EMPTY_ARRAY", "EMPTY_OBJECT"],
};

const BEHAVIOR_TEXTS: Readonly<Record<string, string>> = {
  TRUE: "t",
  FALSE: "f",
  EMPTY_ARRAY: "[]",
  EMPTY_OBJECT: "{}",
};

const RAISES: JsonBehaviorType = "JSON_BEHAVIOR_ERROR";

export function jsonQueryName({ op }: JsonFuncExpr): string {
  return required(op).replace("_OP", "").toLowerCase();
}

export function castOperand(operand: Expr, type: SqlType, scope: Scope): Expr {
  if (canCoerce(operand.type, type, "explicit")) return coerce(operand, type, scope, true);
  throw errorAt(
    scope.locate(operand),
    SqlState.cannotCoerce,
    `cannot cast type ${typeName(operand.type)} to ${typeName(type)}`,
  );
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
  if (kind === "DEFAULT") return castOperand(scope.bind(behavior?.expr), type, scope);
  const text = BEHAVIOR_TEXTS[kind] ?? null;
  return castOperand(constant(text, UNKNOWN), type, scope);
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
  const bindValue = (value: JsonValueExpr | undefined): Expr => scope.bind(valueNode(value));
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
  const type = node.output?.typeName ? bindTypeName(node.output.typeName) : DEFAULT_TYPES[name];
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
