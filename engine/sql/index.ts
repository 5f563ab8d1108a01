// Parse analysis: from SQL text to logical plans in which every name is resolved and every type settled.
import type { Node, RangeVar, SelectStmt, TypeName } from "libpg-query";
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
import type { Origin, Query } from "./namespace.ts";
import { bindQueryNode } from "./query/query.ts";
import { Relations } from "./relations.ts";
import { type Binders, type Clause, Scope, Statement } from "./scope.ts";
import { coerceCondition, coerceParameter, coerceStored, orText } from "./typing/coerce.ts";
import { bindTypeName } from "./typing/type-name.ts";
import type { Step } from "./write/steps.ts";
import { bindSteps, bindWriteNode } from "./write/write.ts";

export { type ParsedStatement, parseSql } from "./parse.ts";
export { findRelation } from "./search-path.ts";
export type { BindContext };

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

export interface BoundWrites extends Bound {
  /** In the order in which they run. */
  readonly steps: readonly Step[];
  /** The one that gives the statement its tag and its rows. */
  readonly main: Step;
  /** Whether it reads a table that a function in FROM stands for, which is not among `relations`. */
  readonly callsTables: boolean;
}

export interface BoundExpression extends Bound {
  readonly expr: Expr;
  /** What `expr` calls the columns of the table that it was bound over. */
  readonly inputs: readonly Column[];
  /** The syntax of each part. */
  readonly sources: ReadonlyMap<Expr, Node>;
}

export interface ExpressionOptions {
  readonly clause: Extract<
    Clause,
    | `${string} expressions`
    | "check constraints"
    | "index predicates"
    | "partition conditions"
    | "COPY FROM WHERE conditions"
    | "EXECUTE parameters"
  >;
  /** The result gets an assignment cast to this column's type. */
  readonly storedIn?: Field;
  /** The table whose columns it may name. */
  readonly table?: { readonly schema?: string; readonly name: string; readonly columns: readonly Field[] };
}

const BINDERS: Binders = { expression: bindExpressionNode, query: bindQueryNode, write: bindWriteNode };

async function bindStatement<T>(tree: object, context: BindContext, bind: (scope: Scope) => T): Promise<T & Bound> {
  const relations = new Relations(context);
  const attempt = (): T & Bound => {
    const statement = new Statement(context, relations, BINDERS);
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

/** INSERT, UPDATE, DELETE or MERGE, or a query with one of them in its WITH. */
export function bindWrites(node: Node, context: BindContext): Promise<BoundWrites> {
  return bindStatement(node, context, (scope) => ({
    ...bindSteps(node, scope),
    callsTables: scope.statement.relations.called.size > 0,
  }));
}

function fitted(expr: Expr, { clause, storedIn }: ExpressionOptions, scope: Scope): Expr {
  if (clause === "check constraints") return coerceCondition(expr, "CHECK", scope);
  if (clause.endsWith(" conditions") || clause === "index predicates") return coerceCondition(expr, "WHERE", scope);
  if (storedIn === undefined) return orText(expr, scope);
  if (clause === "EXECUTE parameters") return coerceParameter(expr, storedIn, scope);
  return coerceStored(expr, storedIn, scope, clause === "transform expressions" ? "expression" : "default expression");
}

/**
 * An expression outside any query. It can hold no subquery, aggregate, window or set-returning function.
 * The ids of the table's columns are their positions.
 */
export function bindExpression(node: Node, options: ExpressionOptions, context: BindContext): Promise<BoundExpression> {
  const { clause, table } = options;
  return bindStatement(node, context, (scope) => {
    const inputs = (table?.columns ?? []).map(({ name, type }) => scope.statement.columns.create(name, type));
    const columns = inputs.map((column) => ({ name: column.name, expr: reference(column) }));
    if (table) scope.namespace = [visible(addItem({ name: table.name, schema: table.schema, columns }, scope))];
    const expr = scope.within(clause, () => scope.bind(node));
    return { expr: fitted(expr, options, scope), inputs, sources: scope.statement.sources };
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
