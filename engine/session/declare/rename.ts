// RENAME, SET SCHEMA and OWNER TO.
import type { AlterObjectSchemaStmt, AlterOwnerStmt, RenameStmt } from "libpg-query";
import {
  declaredKind,
  findDeclaration,
  findSchema,
  ownedSequences,
  sameName,
} from "../../catalog/declarations/declarations.ts";
import { type Move, movingRelations, renamingColumnOf } from "../../catalog/declarations/rename.ts";
import { type RelationName, TEMP_SCHEMA } from "../../catalog/description.ts";
import { indexesOf, isKey } from "../../catalog/indexes.ts";
import { kindOf, type Relation, shownColumns } from "../../catalog/relation.ts";
import { isSystemSchema } from "../../catalog/system/layout.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { itemsOf, namesOf, objectKind, required } from "../../sql/ast.ts";
import { type Command, checkWritable, type StatementContext, utility } from "../command.ts";
import { notA, placeFor } from "../commands/targets.ts";
import { checkTableColumns, editColumn } from "../tables/columns.ts";
import { type FoundIndex, findIndex } from "../tables/indexes.ts";
import { declarationsOf, declareIn, declareThroughout, ownTable } from "../tables/own.ts";
import { checkDeclaring, checkOwner } from "./access.ts";
import { checkConstraintName } from "./add-constraint.ts";
import { changeEnumeration, findEnumeration } from "./enums.ts";
import {
  type Check,
  editConstraint,
  editNotes,
  findAltered,
  isFromFiles,
  notesOf,
  notNullNamed,
  reserveName,
  unchangedCheck,
} from "./notes.ts";
import { checkNewOwner } from "./role-names.ts";
import { renameRole } from "./roles.ts";
import { checkSchemaExists, checkSchemaName, schemaExists, schemaTaken } from "./schemas.ts";

/** Gives each of `from` the name at its place in `to`. */
function move(
  from: readonly RelationName[],
  to: readonly RelationName[],
  checks: readonly Check[],
  context: StatementContext,
): void {
  const [{ schema }] = from;
  const unchanged = from.map((relation) => unchangedCheck(relation, context));
  declareIn(schema, context, (declarations) => {
    for (const check of [...unchanged, ...checks]) check(declarations);
    const relations = declarations.relations.filter((dormant) => !to.some((name) => sameName(dormant, name)));
    return { ...declarations, relations };
  });
  const moving: Move = (name) => to[from.findIndex((old) => sameName(old, name))] ?? name;
  declareThroughout(schema, context, (declarations) => movingRelations(declarations, moving));
}

async function renameRelation(relation: Relation, name: string, context: StatementContext): Promise<void> {
  if (isFromFiles(relation, context)) throw notSupported("renaming a file's table");
  const target = { schema: relation.schema, name };
  move([relation], [target], [await reserveName(target, context)], context);
}

function renameColumn(relation: Relation, from: string, to: string, context: StatementContext): void {
  const has = (name: string): boolean => shownColumns(relation).some((column) => column.name === name);
  if (!has(from)) throw new SqlError(SqlState.undefinedColumn, `column "${from}" does not exist`);
  if (has(to))
    throw new SqlError(SqlState.duplicateColumn, `column "${to}" of relation "${relation.name}" already exists`);
  const own = ownTable(relation, context);
  if (own) {
    const columns = own.layout.columns.map((column) => (column.name === from ? { ...column, name: to } : column));
    checkTableColumns(columns);
    own.access.define({ ...own.layout, columns });
  } else if (relation.kind === "table") {
    throw notSupported(`renaming a column of a ${relation.isSequence ? "sequence" : "file's table"}`);
  }
  const check = unchangedCheck(relation, context);
  declareIn(relation.schema, context, (declarations) => {
    check(declarations);
    return declarations;
  });
  declareThroughout(relation.schema, context, (declarations) => renamingColumnOf(declarations, relation, from, to));
}

async function renameConstraint(
  relation: Relation,
  from: string,
  name: string,
  context: StatementContext,
): Promise<void> {
  const hasIndex = notesOf(relation, context).constraints?.some((each) => each.name === from && isKey(each));
  const checkName = hasIndex ? await reserveName({ schema: relation.schema, name }, context) : undefined;
  editNotes(relation, context, (notes, declarations) => {
    checkName?.(declarations);
    checkConstraintName(name, relation.name, notes);
    return notes;
  });
  const strict = notNullNamed(from, relation, context);
  if (strict && relation.kind === "table") editColumn(relation, { name: strict.name, notNullName: name }, context);
  else editConstraint(relation, from, context, (constraint) => ({ ...constraint, name }));
}

async function renameIndex(
  { table, index, isKey }: FoundIndex,
  name: string,
  context: StatementContext,
): Promise<void> {
  checkOwner("ALTER INDEX", table, context);
  if (isKey) return renameConstraint(table, index.name, name, context);
  const checkName = await reserveName({ schema: table.schema, name }, context);
  editNotes(table, context, ({ indexes }, declarations) => {
    checkName(declarations);
    return { indexes: indexes?.map((each) => (each.name === index.name ? { ...each, name } : each)) };
  });
}

/** ALTER TABLE will do for any relation. */
export function checkKind(tag: string, relation: Relation): void {
  const kind = tag === "ALTER VIEW" ? "view" : tag === "ALTER SEQUENCE" ? "sequence" : undefined;
  if (kind && kindOf(relation) !== kind) throw notA(kind, relation);
}

async function renameInRelation(tag: string, statement: RenameStmt, context: StatementContext): Promise<void> {
  const { renameType, subname = "", newname = "" } = statement;
  const index = statement.subname === undefined ? await findIndex(required(statement.relation), context) : undefined;
  if (index) return renameIndex(index, newname, context);
  const relation = await findAltered(statement.relation, statement.missing_ok, context);
  if (relation === undefined) return;
  checkOwner(tag, relation, context);
  if (renameType === "OBJECT_TABCONSTRAINT") return renameConstraint(relation, subname, newname, context);
  if (renameType === "OBJECT_COLUMN") return renameColumn(relation, subname, newname, context);
  checkKind(tag, relation);
  return renameRelation(relation, newname, context);
}

async function renameSchema(from: string, to: string, context: StatementContext): Promise<void> {
  const checkSchema = await checkSchemaExists(from, context);
  if (await schemaExists(to, context)) throw schemaTaken(to);
  checkDeclaring("ALTER SCHEMA", `must be owner of schema ${from}`, context);
  checkSchemaName(to);
  if (from === "public" || from === TEMP_SCHEMA || isSystemSchema(from))
    throw notSupported(`renaming the schema ${from}`);
  if ((await context.catalog.listRelations()).some((each) => each.schema === from && isFromFiles(each, context))) {
    throw notSupported("renaming a schema that holds files");
  }
  declareIn(from, context, (declarations) => {
    checkSchema(declarations);
    if (declarations.types?.some(({ schema }) => schema === from))
      throw notSupported("renaming a schema that holds types");
    const { schemas, relations } = declarations;
    if (findSchema(declarations, to)?.created || relations.some((each) => declaredKind(each) && each.schema === to)) {
      throw schemaTaken(to);
    }
    return {
      ...declarations,
      schemas: schemas
        .filter(({ name }) => name !== to)
        .map((each) => (each.name === from ? { ...each, name: to } : each)),
      relations: relations.filter(({ schema }) => schema !== to),
    };
  });
  const moving: Move = (named) => (named.schema === from ? { schema: to, name: named.name } : named);
  declareThroughout(from, context, (declarations) => movingRelations(declarations, moving));
}

export function rename(statement: RenameStmt, context: StatementContext): Command {
  const { renameType, relationType, subname = "", newname = "" } = statement;
  const kind =
    renameType === "OBJECT_TABCONSTRAINT"
      ? "TABLE"
      : objectKind(renameType === "OBJECT_COLUMN" ? relationType : renameType);
  const tag = `ALTER ${kind}`;
  if (!["TABLE", "VIEW", "INDEX", "SEQUENCE", "SCHEMA", "ROLE", "TYPE"].includes(kind))
    throw notSupported(`${tag} ... RENAME`);
  return utility(tag, () => {
    checkWritable(tag, context);
    if (kind === "TYPE")
      return changeEnumeration(
        findEnumeration(namesOf(itemsOf(statement.object)), tag, context),
        { name: newname },
        context,
      );
    if (kind === "ROLE") return renameRole(subname, newname, context);
    return kind === "SCHEMA" ? renameSchema(subname, newname, context) : renameInRelation(tag, statement, context);
  });
}

/** A table takes its indexes and its sequences along. */
async function moveToSchema(
  tag: string,
  relation: Relation,
  schemaname: string,
  context: StatementContext,
): Promise<void> {
  if (isFromFiles(relation, context)) throw notSupported("moving a file's table");
  const [{ schema }, checkSchema] = await placeFor({ schemaname, relname: relation.name }, tag, context);
  if (schema === TEMP_SCHEMA || relation.schema === TEMP_SCHEMA) {
    throw new SqlError(SqlState.featureNotSupported, "cannot move objects into or out of temporary schemas");
  }
  const declarations = declarationsOf(relation.schema, context);
  const declared = required(findDeclaration(declarations, relation));
  const owner = declared.sequence?.ownedBy;
  if (owner) {
    throw new SqlError(SqlState.featureNotSupported, "cannot move an owned sequence into another schema", {
      detail: `Sequence "${relation.name}" is linked to table "${owner.table}".`,
    });
  }
  if (schema === relation.schema) return;
  const moved = [declared, ...ownedSequences(declarations, relation)];
  const checks = [checkSchema];
  for (const { name } of [...moved, ...indexesOf(declared)])
    checks.push(await reserveName({ schema, name }, context, ` in schema "${schema}"`));
  const targets = moved.map(({ name }) => ({ schema, name }));
  move(moved, targets, checks, context);
}

export function setSchema(
  { objectType, relation: name, newschema = "", missing_ok }: AlterObjectSchemaStmt,
  context: StatementContext,
): Command {
  const tag = `ALTER ${objectKind(objectType)}`;
  if (!["ALTER TABLE", "ALTER VIEW", "ALTER SEQUENCE"].includes(tag)) throw notSupported(`${tag} ... SET SCHEMA`);
  return utility(tag, async () => {
    checkWritable(tag, context);
    const relation = await findAltered(name, missing_ok, context);
    if (relation === undefined) return;
    checkOwner(tag, relation, context);
    checkKind(tag, relation);
    await moveToSchema(tag, relation, newschema, context);
  });
}

export function alterOwner({ objectType, object, newowner }: AlterOwnerStmt, context: StatementContext): Command {
  if (objectType === "OBJECT_TYPE") {
    return utility("ALTER TYPE", () => {
      findEnumeration(namesOf(itemsOf(object)), "ALTER TYPE", context);
      checkNewOwner(newowner, context);
    });
  }
  if (objectType !== "OBJECT_SCHEMA") throw notSupported(`ALTER ${objectKind(objectType)} ... OWNER`);
  const [name] = namesOf([required(object)]);
  return utility("ALTER SCHEMA", async () => {
    await checkSchemaExists(name, context);
    checkDeclaring("ALTER SCHEMA", `must be owner of schema ${name}`, context);
    checkNewOwner(newowner, context);
  });
}
