// Filling a table from a plan that is not an INSERT's.
import type { RelationName } from "../../catalog/description.ts";
import type { Table } from "../../catalog/relation.ts";
import { ColumnFactory, reference } from "../../plan/build.ts";
import { project } from "../../plan/construct.ts";
import type { Expr } from "../../plan/expr.ts";
import { required } from "../../sql/ast.ts";
import type { BoundQuery } from "../../sql/index.ts";
import { newSlot, scanOf, type WriteStep } from "../../sql/write/steps.ts";
import type { Execution, StatementContext } from "../command.ts";
import { ownTable } from "../tables/own.ts";
import { StatementRun } from "./steps.ts";
import { targetOf } from "./target.ts";

/** The plan yields the table's columns. Returns how many rows it added. */
export async function fillTable(
  table: RelationName,
  { plan, columns }: Pick<BoundQuery, "plan" | "columns">,
  execution: Execution,
  context: StatementContext,
): Promise<number> {
  const target = await targetOf(required(ownTable(table, context)), context);
  const main: WriteStep = { command: "INSERT", target, privileges: [], plan, columns: [], output: newSlot("none", []) };
  const run = new StatementRun({ relations: [], columns }, execution, context);
  return (await run.performAll({ steps: [main], main })).rows;
}

/**
 * Fills a table that has just been emptied with the rows of its version `before`.
 * `changed` gives some columns, by position, new values. They refer to the old ones by their positions too.
 */
export async function refillTable(
  before: Table,
  changed: ReadonlyMap<number, Expr>,
  execution: Execution,
  context: StatementContext,
): Promise<void> {
  const columns = new ColumnFactory();
  const old = before.columns.filter(({ hidden }) => !hidden).map(({ name, type }) => columns.create(name, type));
  const outputs = old.map((column) => {
    const expr = changed.get(column.id) ?? reference(column);
    return { column: columns.create(column.name, expr.type), expr };
  });
  await fillTable(before, { plan: project(scanOf(before, old), outputs), columns }, execution, context);
}
