// One way to read and edit what is said of a relation, be it temporary or lasting.
import type { RangeVar } from "libpg-query";
import {
  type Declarations,
  declaredKind,
  findDeclaration,
  type Notes,
  type RelationDeclaration,
} from "../../catalog/declarations/declarations.ts";
import { concurrentChange } from "../../catalog/declarations/draft.ts";
import { editRelation, replaced } from "../../catalog/declarations/edit.ts";
import {
  type ColumnNote,
  type Constraint,
  type RelationDescription,
  type RelationName,
  TEMP_SCHEMA,
} from "../../catalog/description.ts";
import { isKey } from "../../catalog/indexes.ts";
import { generatedName, notNullName } from "../../catalog/names.ts";
import { type Relation, shownColumns } from "../../catalog/relation.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { required } from "../../sql/ast.ts";
import { bindRelation, findRelation } from "../../sql/index.ts";
import type { Field } from "../../types/type.ts";
import { notice, type StatementContext } from "../command.ts";
import { declarationsOf, declareIn } from "../tables/own.ts";
import { checkSchemaExists } from "./schemas.ts";

/** For a change to make: it fails if another transaction has upset what was found out before. */
export type Check = (declarations: Declarations) => void;

export function relationAt(path: readonly string[]): RangeVar {
  const [relname, schemaname, catalogname] = path.toReversed();
  return { relname, schemaname, catalogname };
}

/** The relation that a command is about. */
export async function findTarget(name: RangeVar, context: StatementContext): Promise<Relation> {
  const relation = await findRelation(name, context);
  if (relation === undefined && name.schemaname !== undefined) await checkSchemaExists(name.schemaname, context);
  return bindRelation({ ...name, location: undefined }, context);
}

/** Undefined, with a notice, if it is missing and the statement says IF EXISTS. */
export async function findAltered(
  name: RangeVar | undefined,
  ifExists: boolean | undefined,
  context: StatementContext,
): Promise<Relation | undefined> {
  if (!ifExists || (await findRelation(required(name), context))) return findTarget(required(name), context);
  notice(`relation "${name?.relname}" does not exist, skipping`, context);
  return undefined;
}

export function notesOf(name: RelationName, context: StatementContext): Notes {
  return findDeclaration(declarationsOf(name.schema, context), name) ?? {};
}

export function isFromFiles(name: RelationName, context: StatementContext): boolean {
  const declared = findDeclaration(declarationsOf(name.schema, context), name);
  return declared === undefined || declaredKind(declared) === undefined;
}

/** That the name still stands for the same view, or for an own table or a sequence that is the same in every way. */
export function unchangedCheck(name: RelationName, context: StatementContext): Check {
  const essence = (declarations: Declarations): object | undefined => {
    const declared = findDeclaration(declarations, name);
    return (declared?.table ?? declared?.sequence) ? declared : declared?.view;
  };
  const seen = essence(declarationsOf(name.schema, context));
  return (declarations) => {
    const now = essence(declarations);
    if (now === seen || JSON.stringify(now) === JSON.stringify(seen)) return;
    throw concurrentChange(`Another transaction has changed "${name.name}".`);
  };
}

/** `edit` is part of a change, and so must keep to the rules for one. What it leaves out stays as it is. */
export function editNotes(
  relation: RelationName,
  context: StatementContext,
  edit: (notes: Notes, declarations: Declarations) => Partial<RelationDeclaration>,
): void {
  const check = unchangedCheck(relation, context);
  declareIn(relation.schema, context, (declarations) => {
    check(declarations);
    return editRelation(declarations, relation, (old) => edit(old, declarations));
  });
}

export function missingColumn({ name }: RelationName, column: string | undefined): SqlError {
  return new SqlError(SqlState.undefinedColumn, `column "${column}" of relation "${name}" does not exist`);
}

export function checkColumn(relation: Relation, name: string | undefined): Field {
  const column = shownColumns(relation).find((each) => each.name === name);
  if (column === undefined) throw missingColumn(relation, name);
  return { name: column.name, type: column.type };
}

/** The column whose NOT NULL constraint has this name. */
export function notNullNamed(name: string, table: RelationName, context: StatementContext): ColumnNote | undefined {
  return notesOf(table, context).columnNotes?.find((note) => note.notNull && notNullName(table.name, note) === name);
}

export function editConstraint(
  relation: Relation,
  name: string,
  context: StatementContext,
  edit: (constraint: Constraint) => Constraint,
): void {
  editNotes(relation, context, ({ constraints = [], ...notes }) => {
    const old = constraints.find((constraint) => constraint.name === name);
    if (old !== undefined) return { ...notes, constraints: replaced(constraints, old, edit(old)) };
    throw new SqlError(SqlState.undefinedObject, `constraint "${name}" for table "${relation.name}" does not exist`);
  });
}

/** How many of the relations, of their indexes, and of those of their constraints for which `counts` holds, have this name. */
function uses(
  relations: readonly (RelationName & Notes)[],
  { schema, name }: RelationName,
  counts: (constraint: Constraint) => boolean = () => true,
): number {
  let found = 0;
  for (const relation of relations) {
    if (relation.schema !== schema) continue;
    if (relation.name === name) found++;
    for (const constraint of relation.constraints ?? []) if (constraint.name === name && counts(constraint)) found++;
    for (const index of relation.indexes ?? []) if (index.name === name) found++;
  }
  return found;
}

async function filesIn(schema: string, { catalog }: StatementContext): Promise<readonly RelationDescription[]> {
  if (schema === TEMP_SCHEMA) return [];
  return catalog.listUndeclared?.() ?? catalog.listRelations();
}

/** The name that Postgres would give a constraint, an index or a sequence of the table. */
export async function freeName(
  table: RelationName,
  columns: readonly string[],
  label: string,
  context: StatementContext,
): Promise<string> {
  const { schema } = table;
  const lists = [await filesIn(schema, context), declarationsOf(schema, context).relations];
  const has = (name: string): boolean => lists.some((relations) => uses(relations, { schema, name }) > 0);
  return generatedName(table.name, columns, label, { has });
}

export function alreadyExists(name: string, where = ""): SqlError {
  return new SqlError(SqlState.duplicateTable, `relation "${name}" already exists${where}`);
}

/** Checks that no relation or index has this name, dormant ones aside. */
export async function reserveName(
  { schema, name }: RelationName,
  context: StatementContext,
  where = "",
): Promise<Check> {
  const count = ({ relations }: Declarations): number => uses(relations, { schema, name }, isKey);
  const dormant = count(declarationsOf(schema, context));
  const present = await (dormant === 0 ? filesIn(schema, context) : context.catalog.listRelations());
  if (uses(present, { schema, name }, isKey) > 0) throw alreadyExists(name, where);
  return (declarations) => {
    if (count(declarations) > dormant) throw alreadyExists(name, where);
  };
}
