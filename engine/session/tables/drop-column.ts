import { type Notes, ownedSequences, sameName } from "../../catalog/declarations/declarations.ts";
import { type DeclaredView, dependentsOf, viewsOf } from "../../catalog/declarations/dependencies.ts";
import type { Constraint, RelationName } from "../../catalog/description.ts";
import { columnsUsed, indexesOf, isKey } from "../../catalog/indexes.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { required } from "../../sql/ast.ts";
import { bindQuery } from "../../sql/index.ts";
import type { TableLayout } from "../../storage/tables/layout.ts";
import { quoteIdentifier } from "../../types/string/identifier.ts";
import { notice, type StatementContext } from "../command.ts";
import { type Dependency, mention, reportCascade, restrict } from "../declare/cascade.ts";
import { allRelations, dependenciesOn, removeRelations } from "../declare/dependents.ts";
import { dropForeignKeys, referrersOf, spellConstraint } from "../declare/drop-constraint.ts";
import { editNotes, missingColumn } from "../declare/notes.ts";
import type { Alteration } from "./alter-column.ts";
import { columnId, declarationsOf, ownTable } from "./own.ts";

/** Those that a change to the table's columns has broken: a view knows the columns that it was made over. */
export async function brokenViews(table: RelationName, context: StatementContext): Promise<DeclaredView[]> {
  const broken: DeclaredView[] = [];
  for (const view of viewsOf(allRelations(context))) {
    if (!view.view.sources.some((source) => sameName(source, table))) continue;
    const fromClause = [{ RangeVar: { schemaname: view.schema, relname: view.name } }];
    await bindQuery({ fromClause, op: "SETOP_NONE" }, context).catch((error: unknown) => {
      const lost: SqlState[] = [SqlState.undefinedColumn, SqlState.datatypeMismatch];
      if (!(error instanceof SqlError && lost.includes(error.code))) throw error;
      broken.push(view);
    });
  }
  return broken;
}

/** The files are sorted, split or deduplicated by such a column. */
export function checkNotArranging(verb: string, column: string, layout: TableLayout): void {
  const { timestamp, partitionBy, dedup = [] } = layout;
  const ids = [timestamp, partitionBy && "column" in partitionBy ? partitionBy.column : undefined, ...dedup];
  if (!ids.includes(columnId(layout, column))) return;
  const role =
    ids[0] === columnId(layout, column) ? "the designated timestamp" : "part of the partition or deduplication key";
  const message = `cannot ${verb} column "${column}" because it is ${role} of relation "${layout.name}"`;
  throw new SqlError(SqlState.invalidTableDefinition, message);
}

function withoutColumns({ columnNotes, constraints, indexes }: Notes, lost: readonly string[]): Notes {
  const spares = (columns: readonly string[]): boolean => !columns.some((column) => lost.includes(column));
  const usedBy = (constraint: Constraint): string[] => [
    ...constraint.columns,
    ...((isKey(constraint) && constraint.included) || []),
  ];
  return {
    columnNotes: columnNotes?.filter(({ name }) => !lost.includes(name)),
    constraints: constraints?.filter((constraint) => spares(usedBy(constraint))),
    indexes: indexes?.filter((index) => spares(columnsUsed(index))),
  };
}

export async function dropColumn({ command, table, own, context }: Alteration): Promise<void> {
  const { name = "", missing_ok, behavior } = command;
  if (!own.layout.columns.some((column) => column.name === name)) {
    if (!missing_ok) throw missingColumn(table, name);
    notice(`${missingColumn(table, name).message}, skipping`, context);
    return;
  }
  checkNotArranging("drop", name, own.layout);
  const spell = (column: string): string => `column ${quoteIdentifier(column)} of ${mention("table", table, context)}`;
  const declarations = declarationsOf(table.schema, context);
  const computed = (own.declaration.columnNotes ?? []).filter((note) => note.default?.columns.includes(name));
  const lost = [name, ...computed.map((note) => note.name)];
  const keys = indexesOf(own.declaration).filter((index) => columnsUsed(index).some((column) => lost.includes(column)));
  const referrers = keys.flatMap((key) => referrersOf(key.name, table, declarations));
  const sequences = ownedSequences(declarations, table).filter(({ sequence }) =>
    lost.includes(sequence.ownedBy?.column ?? ""),
  );

  dropForeignKeys(referrers, table.schema, context);
  editNotes(table, context, (notes) => withoutColumns(notes, lost));
  const { layout } = required(ownTable(table, context));
  own.access.define({ ...layout, columns: layout.columns.filter((column) => !lost.includes(column.name)) });

  const broken = await brokenViews(table, context);
  const direct = broken.filter(
    (view) =>
      !dependentsOf(
        broken.filter((other) => other !== view),
        [view],
      ).length,
  );
  const dependents = [
    ...computed.map((note) => spell(note.name)),
    ...referrers.map((referrer) => spellConstraint(referrer, context)),
    ...direct.map((view) => mention("view", view, context)),
  ];
  const dependencies = [
    ...dependents.map((dependent): Dependency => [dependent, spell(name)]),
    ...dependenciesOn([...direct, ...sequences], allRelations(context), context),
  ];
  if (behavior !== "DROP_CASCADE") restrict([spell(name)], dependencies);
  reportCascade(dependencies, context);
  removeRelations([...direct, ...sequences], context);
}
