import type { AlterTableCmd } from "libpg-query";
import { type Declarations, findDeclaration, type Notes, sameName } from "../../catalog/declarations/declarations.ts";
import { editRelation, keyOn, primaryKeyOf, withColumnNote } from "../../catalog/declarations/edit.ts";
import type { Constraint, RelationName } from "../../catalog/description.ts";
import { generatedName } from "../../catalog/names.ts";
import type { Table } from "../../catalog/relation.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { notice, type StatementContext } from "../command.ts";
import { TEMP_SCHEMA } from "../temp/table.ts";
import { type Dependency, mention, reportCascade, restrict } from "./cascade.ts";
import { editNotes, notesOf } from "./notes.ts";

interface Referrer {
  readonly table: RelationName;
  readonly name: string;
}

export function dropNotNull(table: Table, column: string, context: StatementContext): void {
  editNotes(table, context, (notes) => {
    if (!primaryKeyOf(notes)?.columns.includes(column))
      return withColumnNote(notes, { name: column, notNull: undefined });
    throw new SqlError(SqlState.invalidTableDefinition, `column "${column}" is in a primary key`);
  });
}

export function missingConstraint(name: string, table: Table): SqlError {
  return new SqlError(SqlState.undefinedObject, `constraint "${name}" of relation "${table.name}" does not exist`);
}

/** The foreign keys that rest on the table's key of this name. */
function referrersOf(name: string, table: Table, declarations: Declarations): Referrer[] {
  const notes = findDeclaration(declarations, table);
  const restsOnKey = (key: Constraint): boolean =>
    key.kind === "foreign" && sameName(key.references, table) && keyOn(notes, key.references.columns)?.name === name;
  return declarations.relations.flatMap((relation) =>
    (relation.constraints ?? []).filter(restsOnKey).map((key) => ({ table: relation, name: key.name })),
  );
}

function without(name: string, notes: Notes): Notes {
  return { ...notes, constraints: notes.constraints?.filter((constraint) => constraint.name !== name) };
}

/** A foreign key whose own file has gone holds nothing up, and goes without a word. */
async function dropReferrers(name: string, table: Table, cascade: boolean, context: StatementContext): Promise<void> {
  const { transactions, catalog } = context;
  const present = await catalog.listRelations();
  const dormant = transactions.declarations.relations.filter(
    (relation) => !present.some((each) => sameName(each, relation)),
  );
  const index = mention("index", { schema: table.schema, name }, context);
  const spell = (referrer: Referrer): string =>
    `constraint ${referrer.name} on ${mention("table", referrer.table, context)}`;
  const dependenciesIn = (declarations: Declarations): Dependency[] =>
    referrersOf(name, table, declarations)
      .filter((referrer) => !dormant.some((relation) => sameName(relation, referrer.table)))
      .map((referrer) => [spell(referrer), index]);
  if (cascade) reportCascade(dependenciesIn(transactions.declarations), context);
  transactions.declare((declarations) => {
    if (!cascade) restrict([spell({ table, name })], dependenciesIn(declarations));
    return referrersOf(name, table, declarations).reduce(
      (rest, referrer) => editRelation(rest, referrer.table, (old) => without(referrer.name, old)),
      declarations,
    );
  });
}

export async function dropConstraint(
  { name = "", behavior, missing_ok }: AlterTableCmd,
  table: Table,
  context: StatementContext,
): Promise<void> {
  const { constraints = [], columnNotes = [] } = notesOf(table, context);
  if (constraints.some((constraint) => constraint.name === name)) {
    if (table.schema !== TEMP_SCHEMA) await dropReferrers(name, table, behavior === "DROP_CASCADE", context);
    editNotes(table, context, (notes) => without(name, notes));
    return;
  }
  const strict = columnNotes.find(
    (note) => note.notNull && generatedName(table.name, [note.name], "not_null") === name,
  );
  if (strict !== undefined) dropNotNull(table, strict.name, context);
  else if (missing_ok) notice(`${missingConstraint(name, table).message}, skipping`, context);
  else throw missingConstraint(name, table);
}
