import type { InsertStmt, Node, SelectStmt } from "libpg-query";
import { callsSequences } from "../../functions/general/sequences.ts";
import { constant, reference } from "../../plan/build.ts";
import { UNIT } from "../../plan/construct.ts";
import type { Expr } from "../../plan/expr.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import { someExpr } from "../../plan/walk.ts";
import { itemsOf, nodeAs, required } from "../ast.ts";
import { visible } from "../from/item.ts";
import { outputOf, projected } from "../query/nodes.ts";
import { checkRowLengths, rowsQuery } from "../query/values.ts";
import { withShared } from "../query/with.ts";
import type { Scope } from "../scope.ts";
import { bindSupplied, InsertList, type Supplied } from "./assignments.ts";
import { bindConflict } from "./conflict.ts";
import { bindReturning, resultOf } from "./returning.ts";
import type { WriteStep } from "./steps.ts";
import { bindTarget, defaultOf, noteReading, type TargetTable } from "./target.ts";

/** Rows by the table's positions. Without `input` they are a VALUES list; with it there is one, over its columns. */
interface Source {
  readonly rows: readonly (readonly Supplied[])[];
  readonly input?: LogicalPlan;
}

/** Only a bare VALUES list takes its types from the table, and may say DEFAULT. */
function bareRows(select: SelectStmt): Node[][] | undefined {
  const { valuesLists, sortClause, limitCount, limitOffset, withClause } = select;
  return sortClause || limitCount || limitOffset || withClause ? undefined : valuesLists?.map(itemsOf);
}

function bindSource({ cols, override, selectStmt }: InsertStmt, target: TargetTable, scope: Scope): Source {
  const list = new InsertList(cols, override, target);
  const select = nodeAs(selectStmt, "SelectStmt");
  if (select === undefined) return { rows: [list.arrange([], scope)] };
  const lists = bareRows(select);
  if (lists === undefined) {
    const { plan, columns } = scope.within("FROM", () => scope.bindQuery(select, true));
    const values = columns.map((column) => column.untyped ?? scope.locatedAs(reference(column), column.source));
    return { rows: [list.arrange(values, scope)], input: plan };
  }
  const rows = scope.within(lists.length === 1 ? "the one row of an INSERT" : "VALUES", () =>
    lists.map((nodes) => bindSupplied(nodes, scope)),
  );
  checkRowLengths(rows, scope);
  return { rows: rows.map((row) => list.arrange(row, scope)) };
}

/** A sequence can be drawn on afterwards for a whole batch, unless something else in the row might look at it. */
function numberedColumns({ rows }: Source, target: TargetTable): number[] {
  const looks = (expr: Supplied): boolean => expr !== undefined && someExpr(expr, callsSequences);
  const others = target.defaults.filter((_, position) => target.sequences[position] === undefined);
  if (others.some(looks) || rows.some((row) => row.some(looks))) return [];
  const takesNext = (position: number): boolean => rows.every((row) => row[position] === undefined);
  return [...target.inputs.keys()].filter((position) => target.sequences[position] && takesNext(position));
}

function planRows(
  { rows, input }: Source,
  numbered: readonly number[],
  target: TargetTable,
  scope: Scope,
): LogicalPlan {
  const { inputs } = target;
  const fillers = inputs.map(({ type }, at) => (numbered.includes(at) ? constant(null, type) : defaultOf(target, at)));
  const whole = rows.map((row): Expr[] => row.map((value, position) => value ?? fillers[position]));
  if (input === undefined) return inputs.length === 0 ? UNIT : rowsQuery(whole, inputs, scope).plan;
  const outputs = whole[0].map((expr, position) => outputOf(expr, inputs[position].name, scope));
  return projected(input, outputs).plan;
}

export function bindInsert(insert: InsertStmt, scope: Scope): WriteStep {
  const name = required(insert.relation);
  const of = bindTarget(name, scope);
  const { target } = of;
  const source = bindSource(insert, target, scope);
  const numbered = numberedColumns(source, target);
  const plan = withShared(planRows(source, numbered, target, scope), scope);

  scope.namespace = [visible(of.item)];
  const conflict = insert.onConflictClause && bindConflict(insert.onConflictClause, of, scope);
  const written = of.old.map((column) => scope.statement.columns.create(column.name, column.type));
  const returning = bindReturning(insert.returningClause, of, { written, isInsert: true }, scope);
  noteReading(of, name, scope);
  const privileges = conflict?.update ? ["INSERT", "UPDATE"] : ["INSERT"];
  const result = resultOf(returning, [...written, of.rowId, ...of.old], scope);
  return { command: "INSERT", target, privileges, plan, numbered, conflict, ...result };
}
