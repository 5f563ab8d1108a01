// Expressions and filter groups as EXPLAIN shows them.
import type { Environment } from "../environment.ts";
import { definitionOf, formatValue } from "../types/registry.ts";
import type { Field, SqlType } from "../types/type.ts";
import type { Value } from "../types/value.ts";
import type { ColumnId, Expr } from "./expr.ts";
import type { Condition, FilterGroups } from "./filter-groups.ts";

/** Values of a list that are spelled out; the rest are counted. */
const LIST_VALUES_SHOWN = 10;

function printValue(value: Value, type: SqlType, environment: Environment): string {
  if (value === null) return "NULL";
  if (typeof value === "boolean") return String(value);
  const text = formatValue(value, type, environment);
  return definitionOf(type).category === "N" && /\d$/.test(text) ? text : `'${text.replaceAll("'", "''")}'`;
}

function printList(values: readonly Value[], type: SqlType, environment: Environment): string {
  const shown = values.slice(0, LIST_VALUES_SHOWN).map((value) => printValue(value, type, environment));
  if (values.length > shown.length) shown.push(`and ${values.length - shown.length} more`);
  return `(${shown.join(", ")})`;
}

function printType(type: SqlType): string {
  if (type.name === "array") return `${printType(type.element)}[]`;
  if (type.name === "record" || type.modifier === undefined) return type.name;
  return definitionOf(type).modifier?.spell(type.modifier) ?? type.name;
}

/** The name in a function's key. */
export function functionName(key: string): string {
  return key.slice(0, key.indexOf("("));
}

function isOperator(key: string): boolean {
  return !/^\w/.test(key);
}

function needsParentheses(expr: Expr): boolean {
  if (expr.kind === "call") return isOperator(expr.function);
  return ["compare", "in", "quantified", "and", "or", "not", "isNull"].includes(expr.kind);
}

export function printExpr(expr: Expr, nameOf: (id: ColumnId) => string, environment: Environment): string {
  const print = (node: Expr): string => printExpr(node, nameOf, environment);
  const operand = (node: Expr): string => (needsParentheses(node) ? `(${print(node)})` : print(node));
  const list = (): string => expr.args.map(print).join(", ");
  const [first, second] = expr.args;
  switch (expr.kind) {
    case "column":
      return nameOf(expr.id);
    case "constant":
      return printValue(expr.value, expr.type, environment);
    case "parameter":
      return `$${expr.index + 1}`;
    case "call": {
      const name = functionName(expr.function);
      if (!isOperator(name)) return `${name}(${list()})`;
      return second ? `${operand(first)} ${name} ${operand(second)}` : `${name}${operand(first)}`;
    }
    case "cast":
      return `${operand(first)}::${printType(expr.type)}`;
    case "compare":
      return `${operand(first)} ${expr.op === "notDistinct" ? "IS NOT DISTINCT FROM" : expr.op} ${operand(second)}`;
    case "in":
      return `${operand(first)} IN ${printList(expr.values, first.type, environment)}`;
    case "quantified":
      return `${operand(first)} ${functionName(expr.function)} ${expr.quantifier.toUpperCase()} (${print(second)})`;
    case "and":
    case "or":
      return expr.args
        .map((arg) => (arg.kind === "and" || arg.kind === "or" ? operand(arg) : print(arg)))
        .join(` ${expr.kind.toUpperCase()} `);
    case "not":
      return first.kind === "isNull" ? `${operand(first.args[0])} IS NOT NULL` : `NOT ${operand(first)}`;
    case "isNull":
      return `${operand(first)} IS NULL`;
    case "case": {
      const keyword = (i: number): string => (i % 2 === 1 ? "THEN" : i === expr.args.length - 1 ? "ELSE" : "WHEN");
      return `CASE ${expr.args.map((arg, i) => `${keyword(i)} ${print(arg)}`).join(" ")} END`;
    }
    case "coalesce":
    case "row":
      return `${expr.kind.toUpperCase()}(${list()})`;
    case "array":
      return `ARRAY[${list()}]`;
    case "field":
      return `(${print(first)}).${first.type.name === "record" ? first.type.fields[expr.index].name : expr.index}`;
    case "subquery":
      return `${expr.mode.toUpperCase()} SUBQUERY(${list()})`;
  }
}

function printCondition(condition: Condition, { name, type }: Field, environment: Environment): string {
  const subject = `${name} ${condition.op}`;
  switch (condition.op) {
    case "is_null":
    case "is_not_null":
      return subject;
    case "in":
    case "not_in":
    case "between":
    case "not_between":
      return `${subject} ${printList(condition.value, type, environment)}`;
    default:
      return `${subject} ${printValue(condition.value, type, environment)}`;
  }
}

/** `fields` are all of the table's columns. */
export function printFilterGroups(groups: FilterGroups, fields: readonly Field[], environment: Environment): string {
  const printed = groups.map((group) =>
    group.map((condition) => printCondition(condition, fields[condition.column], environment)).join(" AND "),
  );
  return printed.map((group) => `[${group}]`).join(" OR ");
}
