import type { AlterTableCmd } from "libpg-query";
import { type Declarations, findDeclaration, type Notes, sameName } from "../../catalog/declarations/declarations.ts";
import { editRelation, primaryKeyOf, withColumnNote } from "../../catalog/declarations/edit.ts";
import type { Constraint, RelationName } from "../../catalog/description.ts";
import { keyOn } from "../../catalog/indexes.ts";
import type { Table } from "../../catalog/relation.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { notice, type StatementContext } from "../command.ts";
import { declarationsOf, declareIn } from "../tables/own.ts";
import { type Dependency, mention, reportCascade, restrict } from "./cascade.ts";
import { editNotes, notesOf, notNullNamed } from "./notes.ts";

interface Referrer {
  readonly table: RelationName;
  readonly name: string;
}

export function dropNotNull(table: Table, column: string, context: StatementContext): void {
  if (table.columns[table.timestamp ?? -1]?.name === column) {
    throw new SqlError(SqlState.invalidTableDefinition, `column "${column}" is the designated timestamp`);
  }
  editNotes(table, context, (notes) => {
    if (notes.columnNotes?.some(({ name, identity }) => name === column && identity)) {
      throw new SqlError(SqlState.syntaxError, `column "${column}" of relation "${table.name}" is an identity column`);
    }
    if (!primaryKeyOf(notes)?.columns.includes(column))
      return withColumnNote(notes, { name: column, notNull: undefined, notNullName: undefined });
    throw new SqlError(SqlState.invalidTableDefinition, `column "${column}" is in a primary key`);
  });
}

export function missingConstraint(name: string, table: Table): SqlError {
  return new SqlError(SqlState.undefinedObject, `constraint "${name}" of relation "${table.name}" does not exist`);
}

/** The foreign keys that rest on the table's key of this name. */
export function referrersOf(name: string, table: Table, declarations: Declarations): Referrer[] {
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

export function spellConstraint({ table, name }: Referrer, context: StatementContext): string {
  return `constraint ${name} on ${mention("table", table, context)}`;
}

function withoutKeys(declarations: Declarations, referrers: readonly Referrer[]): Declarations {
  return referrers.reduce(
    (rest, { table, name }) => editRelation(rest, table, (old) => without(name, old)),
    declarations,
  );
}

export function dropForeignKeys(referrers: readonly Referrer[], schema: string, context: StatementContext): void {
  declareIn(schema, context, (declarations) => withoutKeys(declarations, referrers));
}

/**
 * Before the index of this name goes, as part of what messages call `dropped`.
 * A foreign key whose own file has gone holds nothing up, and goes without a word.
 */
export async function dropReferrers(
  name: string,
  dropped: string,
  table: Table,
  cascade: boolean,
  context: StatementContext,
): Promise<void> {
  const now = declarationsOf(table.schema, context);
  const present = await context.catalog.listRelations();
  const dormant = now.relations.filter((relation) => !present.some((each) => sameName(each, relation)));
  const index = mention("index", { schema: table.schema, name }, context);
  const dependenciesIn = (declarations: Declarations): Dependency[] =>
    referrersOf(name, table, declarations)
      .filter((referrer) => !dormant.some((relation) => sameName(relation, referrer.table)))
      .map((referrer) => [spellConstraint(referrer, context), index]);
  if (cascade) reportCascade(dependenciesIn(now), context);
  declareIn(table.schema, context, (declarations) => {
    if (!cascade) restrict([dropped], dependenciesIn(declarations));
    return withoutKeys(declarations, referrersOf(name, table, declarations));
  });
}

export async function dropConstraint(
  { name = "", behavior, missing_ok }: AlterTableCmd,
  table: Table,
  context: StatementContext,
): Promise<void> {
  if (notesOf(table, context).constraints?.some((constraint) => constraint.name === name)) {
    await dropReferrers(name, spellConstraint({ table, name }, context), table, behavior === "DROP_CASCADE", context);
    editNotes(table, context, (notes) => without(name, notes));
    return;
  }
  const strict = notNullNamed(name, table, context);
  if (strict !== undefined) dropNotNull(table, strict.name, context);
  else if (missing_ok) notice(`${missingConstraint(name, table).message}, skipping`, context);
  else throw missingConstraint(name, table);
}
