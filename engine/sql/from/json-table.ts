// JSON_TABLE: one set-returning call finds each row's items, and each column is an SQL/JSON function of one of them.
import type { JsonExprOp, JsonTable, JsonTableColumn, JsonTablePathSpec, Node } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { constant, reference } from "../../plan/build.ts";
import { UNIT } from "../../plan/construct.ts";
import type { ConstantExpr, Expr } from "../../plan/expr.ts";
import { listOf as arrayOfValues } from "../../types/structured/shape.ts";
import { arrayOf, BOOL, INT4, JSONB, type RecordType, type SqlType, TEXT } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { listOf, required } from "../ast.ts";
import { errorAt } from "../error.ts";
import { fieldsOf } from "../expr/indirection.ts";
import { bindJsonInputs, bindJsonPath, type JsonInputs, jsonQueryOver } from "../expr/sql-json-query.ts";
import { renamed } from "../namespace.ts";
import { outputOf, projected } from "../query/nodes.ts";
import type { Scope } from "../scope.ts";
import { invokeByName } from "../typing/invocation.ts";
import { bindTypeName } from "../typing/type-name.ts";
import { itemOver, laterally, type Source, sourceOf } from "./item.ts";

/** The table's own path or a NESTED one, with the columns that read its items. */
interface Level {
  readonly path: JsonTablePathSpec;
  readonly parent: number | null;
  readonly columns: readonly JsonTableColumn[];
}

/** In the order of the output, where a path's own columns precede the nested ones. */
function addLevels(
  levels: Level[],
  { pathspec, columns }: JsonTable | JsonTableColumn,
  parent: number | null,
): Level[] {
  const all = listOf(columns, "JsonTableColumn");
  const isNested = ({ coltype }: JsonTableColumn): boolean => coltype === "JTC_NESTED";
  const position = levels.length;
  levels.push({ path: required(pathspec), parent, columns: all.filter((column) => !isNested(column)) });
  for (const nested of all.filter(isNested)) addLevels(levels, nested, position);
  return levels;
}

function check({ on_error }: JsonTable, levels: readonly Level[]): void {
  if (on_error && !/_(ERROR|EMPTY|EMPTY_ARRAY)$/.test(required(on_error.btype))) {
    throw errorAt(on_error.location, SqlState.syntaxError, "invalid ON ERROR behavior");
  }
  const names = new Set<string | undefined>();
  for (const { name, location } of levels.flatMap(({ path, columns }) => [path, ...columns])) {
    if (names.has(name)) {
      throw errorAt(location, SqlState.duplicateAlias, `duplicate JSON_TABLE column or path name: ${name}`);
    }
    if (name !== undefined) names.add(name);
  }
  for (const { columns } of levels) {
    const [, second] = columns.filter(({ coltype }) => coltype === "JTC_FOR_ORDINALITY");
    if (second) throw errorAt(second.location, SqlState.syntaxError, "only one FOR ORDINALITY column is allowed");
  }
}

function functionOf({ coltype, typeName, wrapper, quotes }: JsonTableColumn, scope: Scope): JsonExprOp {
  if (coltype === "JTC_EXISTS") return "JSON_EXISTS_OP";
  const { name } = bindTypeName(required(typeName), scope.statement.relations);
  const isScalar = coltype === "JTC_REGULAR" && !["json", "jsonb", "array", "record"].includes(name);
  return isScalar && wrapper === "JSW_UNSPEC" && quotes === "JS_QUOTES_UNSPEC" ? "JSON_VALUE_OP" : "JSON_QUERY_OP";
}

function bindColumn(column: JsonTableColumn, inputs: JsonInputs, scope: Scope): Expr {
  const { name, pathspec, typeName, format } = column;
  const path: Node = pathspec?.string ?? { A_Const: { sval: { sval: `$.${JSON.stringify(name)}` } } };
  const output = { typeName, returning: { format } };
  return jsonQueryOver({ ...column, op: functionOf(column, scope), pathspec: path, output }, inputs, scope);
}

function bindTable(table: JsonTable, scope: Scope): Source {
  const levels = addLevels([], table, null);
  check(table, levels);
  const { document, variables } = bindJsonInputs(table, scope);
  const perLevel = (type: SqlType, pick: (level: Level) => Value): Expr =>
    constant(arrayOfValues(levels.map(pick)), arrayOf(type));
  const args = [
    document,
    perLevel(TEXT, ({ path }) => (bindJsonPath(path.string, scope) as ConstantExpr).value),
    variables,
    perLevel(INT4, ({ parent }) => parent),
    constant(table.on_error?.btype === "JSON_BEHAVIOR_ERROR", BOOL),
  ];
  const fields = levels.flatMap((_, i) => [
    { name: `item${i}`, type: JSONB },
    { name: `ordinal${i}`, type: INT4 },
  ]);
  const type: RecordType = { name: "record", fields };
  const row = scope.statement.columns.create("json_table", type);
  const found = required(fieldsOf(reference(row))).map(({ expr }) => expr);
  const values = levels.flatMap((level, i) =>
    level.columns.map((column) => {
      const [item, ordinal] = found.slice(2 * i);
      const counts = column.coltype === "JTC_FOR_ORDINALITY";
      return {
        name: required(column.name),
        expr: counts ? ordinal : bindColumn(column, { document: item, variables }, scope),
      };
    }),
  );
  const calls = [{ column: row, call: { ...invokeByName("json_table", args, scope), type } }];
  const outputs = renamed(values, table.alias).map(({ name, expr }) => outputOf(expr, name, scope));
  const { plan, columns } = projected({ kind: "expand", input: UNIT, calls, ordinality: null }, outputs);
  return sourceOf(
    itemOver(columns, { name: table.alias?.aliasname ?? "json_table", aliased: true }, scope),
    () => plan,
  );
}

export function bindJsonTable(table: JsonTable, scope: Scope): Source {
  return laterally(scope, () => bindTable(table, scope));
}
