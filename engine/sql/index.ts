// Parse analysis: from SQL text to logical plans in which every name is resolved and every type settled.
import type { InsertStmt, Node, RangeVar, SelectStmt, TypeName } from "libpg-query";
import type { Relation } from "../catalog/relation.ts";
import { SqlError, SqlState } from "../errors.ts";
import { type ColumnFactory, reference } from "../plan/build.ts";
import type { Column, Expr } from "../plan/expr.ts";
import type { LogicalPlan } from "../plan/logical.ts";
import type { Field, SqlType } from "../types/type.ts";
import type { Location } from "./ast.ts";
import type { BindContext } from "./context.ts";
import { positioned } from "./error.ts";
import { bindExpressionNode } from "./expr/expression.ts";
import { addItem, visible } from "./from/item.ts";
import { bindInsertedRows, type InsertTarget } from "./insert.ts";
import type { Origin, Query } from "./namespace.ts";
import { bindQueryNode } from "./query/query.ts";
import { Relations } from "./relations.ts";
import { type Clause, Scope, Statement } from "./scope.ts";
import { coerceCondition, coerceParameter, coerceStored, orText } from "./typing/coerce.ts";
import { bindTypeName } from "./typing/type-name.ts";

export { type ParsedStatement, parseSql } from "./parse.ts";
export { findRelation } from "./relations.ts";
export type { BindContext, InsertTarget };

interface Bound {
  readonly parameterTypes: readonly SqlType[];
  /** For the optimizer to go on with. */
  readonly columns: ColumnFactory;
  /** The tables and views that the statement reads, through views too. */
  readonly relations: readonly Relation[];
  /** Those that the user must be allowed to read, and where each is named. */
  readonly reads: ReadonlyMap<Relation, Location>;
}

export interface ResultField extends Field {
  readonly origin?: Origin;
}

export interface BoundQuery extends Bound {
  /** Yields exactly `fields`. */
  readonly plan: LogicalPlan;
  readonly fields: readonly ResultField[];
}

export interface BoundExpression extends Bound {
  readonly expr: Expr;
  /** What `expr` calls the columns of the table that it was bound over. */
  readonly inputs: readonly Column[];
}

export interface ExpressionOptions {
  readonly clause: Extract<
    Clause,
    "check constraints" | "COPY FROM WHERE conditions" | "DEFAULT expressions" | "EXECUTE parameters"
  >;
  /** The result gets an assignment cast to this column's type. */
  readonly storedIn?: Field;
  /** The table whose columns it may name. */
  readonly table?: { readonly name: string; readonly columns: readonly Field[] };
}

async function bindStatement<T>(tree: object, context: BindContext, bind: (scope: Scope) => T): Promise<T & Bound> {
  const relations = new Relations(context);
  const attempt = (): T & Bound => {
    const statement = new Statement(context, relations, { expression: bindExpressionNode, query: bindQueryNode });
    const { parameters, columns } = statement;
    const bound = bind(new Scope(statement));
    return {
      ...bound,
      parameterTypes: parameters.finish(),
      columns,
      relations: relations.all(),
      reads: relations.reads,
    };
  };
  // A file's declared key may have stopped holding. Proving it takes a scan, so that waits until grouping needs it.
  const retryWithKeys = async (error: unknown): Promise<T & Bound> => {
    if (error instanceof SqlError && error.code === SqlState.groupingError && (await relations.proveKeys()))
      return attempt();
    throw error;
  };
  try {
    return await relations.fetch(tree).then(attempt).catch(retryWithKeys);
  } catch (error) {
    throw positioned(error, context.text);
  }
}

function described({ plan, columns }: Query): Pick<BoundQuery, "plan" | "fields"> {
  return { plan, fields: columns.map(({ name, type, origin }) => ({ name, type, origin })) };
}

/** SELECT, VALUES or TABLE. An INTO clause is left to the caller. */
export function bindQuery(select: SelectStmt, context: BindContext): Promise<BoundQuery> {
  return bindStatement(select, context, (scope) => described(scope.bindQuery(select)));
}

/** The rows that an INSERT adds: all of the target's columns, in its order and of its types. */
export function bindInsert(insert: InsertStmt, target: InsertTarget, context: BindContext): Promise<BoundQuery> {
  return bindStatement([insert, target.defaults], context, (scope) =>
    described(bindInsertedRows(insert, target, scope)),
  );
}

/** An expression outside any query. It can hold no subquery, aggregate, window or set-returning function. */
export function bindExpression(node: Node, options: ExpressionOptions, context: BindContext): Promise<BoundExpression> {
  const { clause, storedIn, table } = options;
  return bindStatement(node, context, (scope) => {
    const inputs = (table?.columns ?? []).map(({ name, type }) => scope.statement.columns.create(name, type));
    const columns = inputs.map((column) => ({ name: column.name, expr: reference(column) }));
    if (table) scope.namespace = [visible(addItem({ name: table.name, columns }, scope))];
    const expr = scope.within(clause, () => scope.bind(node));
    if (clause === "check constraints") return { expr: coerceCondition(expr, "CHECK", scope), inputs };
    if (clause === "COPY FROM WHERE conditions") return { expr: coerceCondition(expr, "WHERE", scope), inputs };
    if (clause === "EXECUTE parameters" && storedIn) return { expr: coerceParameter(expr, storedIn, scope), inputs };
    const what = clause === "DEFAULT expressions" ? "default expression" : "expression";
    return { expr: storedIn ? coerceStored(expr, storedIn, scope, what) : orText(expr, scope), inputs };
  });
}

export async function bindType(typeName: TypeName, context: BindContext): Promise<SqlType> {
  const bind = (scope: Scope): { type: SqlType } => ({ type: bindTypeName(typeName, scope.statement.relations) });
  return (await bindStatement({ typeName }, { ...context, parameterTypes: undefined }, bind)).type;
}

/** Like `findRelation`, but a missing one is error 42P01. */
export async function bindRelation(name: RangeVar, context: BindContext): Promise<Relation> {
  const bind = (scope: Scope): { relation: Relation } => ({ relation: scope.statement.relations.get(name) });
  return (await bindStatement({ RangeVar: name }, { ...context, parameterTypes: undefined }, bind)).relation;
}
