// One way to read and edit what is said of a relation, be it temporary or lasting.
import type { RangeVar } from "libpg-query";
import { type Declarations, findDeclaration, type Notes } from "../../catalog/declarations/declarations.ts";
import { concurrentChange } from "../../catalog/declarations/draft.ts";
import { editRelation, isKey, replaced } from "../../catalog/declarations/edit.ts";
import type { Constraint, RelationDescription, RelationName } from "../../catalog/description.ts";
import type { Relation } from "../../catalog/relation.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { required } from "../../sql/ast.ts";
import { bindRelation, findRelation } from "../../sql/index.ts";
import { notice, type StatementContext } from "../command.ts";
import { describeTemp, withNotes } from "../temp/describe.ts";
import { withRelation } from "../temp/schema.ts";
import { TEMP_SCHEMA } from "../temp/table.ts";
import { checkSchemaExists } from "./schemas.ts";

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

export function notesOf({ schema, name }: RelationName, { transactions }: StatementContext): Notes {
  if (schema === TEMP_SCHEMA) return describeTemp(required(transactions.temp.get(name)));
  return findDeclaration(transactions.declarations, { schema, name }) ?? {};
}

/** For a change to call: it fails if another transaction has made, replaced or dropped a view of this name. */
export function checkUnchanged(relation: Relation, declarations: Declarations): void {
  const { view } = findDeclaration(declarations, relation) ?? {};
  const seen = relation.kind === "view" ? relation.body : undefined;
  if (view === seen || JSON.stringify(view) === JSON.stringify(seen)) return;
  throw concurrentChange(`Another transaction has changed "${relation.name}".`);
}

/** `edit` is part of a change, and so must keep to the rules for one. */
export function editNotes(
  relation: Relation,
  { transactions }: StatementContext,
  edit: (notes: Notes, declarations: Declarations) => Notes,
): void {
  if (relation.schema === TEMP_SCHEMA) {
    const current = required(transactions.temp.get(relation.name));
    const notes = edit(describeTemp(current), transactions.declarations);
    transactions.temp = withRelation(transactions.temp, withNotes(current, notes));
    return;
  }
  transactions.declare((declarations) => {
    checkUnchanged(relation, declarations);
    return editRelation(declarations, relation, (old) => edit(old, declarations));
  });
}

export function checkColumn({ name, columns }: Relation, column: string): void {
  if (columns.some((each) => each.name === column)) return;
  throw new SqlError(SqlState.undefinedColumn, `column "${column}" of relation "${name}" does not exist`);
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

/** How many of the relations, and of those of their constraints for which `counts` holds, have this name. */
export function uses(
  relations: readonly (RelationName & Notes)[],
  { schema, name }: RelationName,
  counts: (constraint: Constraint) => boolean = () => true,
): number {
  let found = 0;
  for (const relation of relations) {
    if (relation.schema !== schema) continue;
    if (relation.name === name) found++;
    for (const constraint of relation.constraints ?? []) if (constraint.name === name && counts(constraint)) found++;
  }
  return found;
}

export function listUndeclared({ catalog }: StatementContext): Promise<readonly RelationDescription[]> {
  return catalog.listUndeclared?.() ?? catalog.listRelations();
}

export function alreadyExists(name: string): SqlError {
  return new SqlError(SqlState.duplicateTable, `relation "${name}" already exists`);
}

/**
 * Checks that no table, view or key's index has this name, dormant ones aside.
 * Returns a check for the change to make, that no other transaction has taken it since.
 */
export async function reserveName(
  { schema, name }: RelationName,
  context: StatementContext,
): Promise<(declarations: Declarations) => void> {
  const count = ({ relations }: Declarations): number => uses(relations, { schema, name }, isKey);
  const dormant = count(context.transactions.declarations);
  const present = await (dormant === 0 ? listUndeclared(context) : context.catalog.listRelations());
  if (uses(present, { schema, name }, isKey) > 0) throw alreadyExists(name);
  return (declarations) => {
    if (count(declarations) > dormant) throw alreadyExists(name);
  };
}
