import type { DropStmt, RangeVar } from "libpg-query";
import {
  type Declarations,
  declaredKind,
  findDeclaration,
  findSchema,
  sameName,
} from "../../catalog/declarations/declarations.ts";
import { type RelationKind, type RelationName, TEMP_SCHEMA } from "../../catalog/description.ts";
import { kindOf, type Relation } from "../../catalog/relation.ts";
import { isSystemSchema } from "../../catalog/system/layout.ts";
import { orIfUnreadable } from "../../catalog/system/shapes.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { itemsOf, namesOf, objectKind } from "../../sql/ast.ts";
import { findRelation } from "../../sql/index.ts";
import { type Command, checkWritable, type Execution, notice, type StatementContext, utility } from "../command.ts";
import { checkDeclaring, checkOwner } from "../declare/access.ts";
import { type Dependency, mention, reportCascade, restrict } from "../declare/cascade.ts";
import { allRelations, dependenciesOn, removeRelations } from "../declare/dependents.ts";
import { dropReferrers, spellConstraint } from "../declare/drop-constraint.ts";
import { dropEnumeration, dropTypes } from "../declare/enums.ts";
import { dropExtensions } from "../declare/extensions.ts";
import { editNotes, isFromFiles, relationAt, unchangedCheck } from "../declare/notes.ts";
import { missingSchema, schemaExists } from "../declare/schemas.ts";
import { findIndex } from "../tables/indexes.ts";
import { declareIn } from "../tables/own.ts";
import { isRemote } from "../tables/remote.ts";
import { notA } from "./targets.ts";

/** Raises `error`, unless the statement says IF EXISTS. */
function skip(error: SqlError, { missing_ok }: DropStmt, context: StatementContext): undefined {
  if (!missing_ok) throw error;
  notice(`${error.message}, skipping`, context);
}

function namesIn({ objects = [] }: DropStmt): RangeVar[] {
  return objects.map((object) => relationAt(namesOf(itemsOf(object))));
}

/** For a name that stands for nothing of this kind. */
async function notFound(
  name: RangeVar,
  kind: RelationKind | "index",
  statement: DropStmt,
  context: StatementContext,
): Promise<undefined> {
  const { schemaname = "", relname = "" } = name;
  const relation = await findRelation(name, context);
  const other = relation ? kindOf(relation) : (await findIndex(name, context)) && "index";
  if (other) {
    const hint = `Use DROP ${other.toUpperCase()} to remove ${other === "index" ? "an" : "a"} ${other}.`;
    throw notA(kind, { schema: schemaname, name: relname }, hint);
  }
  if (schemaname && !(await schemaExists(schemaname, context)))
    return skip(missingSchema(schemaname), statement, context);
  const code = kind === "index" ? SqlState.undefinedObject : SqlState.undefinedTable;
  return skip(new SqlError(code, `${kind} "${relname}" does not exist`), statement, context);
}

function requiredBy(dropped: string, owner: string): SqlError {
  return new SqlError(SqlState.dependentObjectsStillExist, `cannot drop ${dropped} because ${owner} requires it`, {
    hint: `You can drop ${owner} instead.`,
  });
}

async function findDropped(
  name: RangeVar,
  kind: RelationKind,
  statement: DropStmt,
  context: StatementContext,
): Promise<Relation | undefined> {
  const relation = await findRelation(name, context);
  if (relation === undefined || kindOf(relation) !== kind) return notFound(name, kind, statement, context);
  checkOwner(`DROP ${kind.toUpperCase()}`, relation, context);
  if (isFromFiles(relation, context) && !isRemote(relation))
    throw notSupported("DROP on a table that is read from files");
  const owner = findDeclaration(allRelations(context), relation)?.sequence?.ownedBy;
  if (!owner?.identity) return relation;
  const table = mention("table", { schema: relation.schema, name: owner.table }, context);
  throw requiredBy(mention(kind, relation, context), `column ${owner.column} of ${table}`);
}

async function dropRelations(kind: RelationKind, statement: DropStmt, context: StatementContext): Promise<void> {
  const cascade = statement.behavior === "DROP_CASCADE";
  const dropped: Relation[] = [];
  for (const name of namesIn(statement)) {
    const relation = await findDropped(name, kind, statement, context);
    if (relation !== undefined && !dropped.some((other) => sameName(other, relation))) dropped.push(relation);
  }
  const names = dropped.map((relation) => mention(kind, relation, context));
  const dependencies = dependenciesOn(dropped, allRelations(context), context);
  if (!cascade) restrict(names, dependencies);
  reportCascade(dependencies, context);
  const checks = dropped.filter(({ schema }) => schema !== TEMP_SCHEMA).map((each) => unchangedCheck(each, context));
  removeRelations(dropped, context, (declarations) => {
    for (const check of checks) check(declarations);
    if (!cascade) restrict(names, dependenciesOn(dropped, declarations, context));
  });
  for (const table of dropped.filter(isRemote)) context.transactions.remote?.drop(table);
}

async function dropIndex(name: RangeVar, statement: DropStmt, context: StatementContext): Promise<void> {
  const found = await findIndex(name, context);
  if (found === undefined) return notFound(name, "index", statement, context);
  const { table, index, isKey } = found;
  checkOwner("DROP INDEX", { ...table, name: index.name }, context, "index");
  const spelled = mention("index", { schema: table.schema, name: index.name }, context);
  if (isKey) throw requiredBy(spelled, spellConstraint({ table, name: index.name }, context));
  await dropReferrers(index.name, spelled, table, statement.behavior === "DROP_CASCADE", context);
  editNotes(table, context, ({ indexes }) => ({ indexes: indexes?.filter((each) => each.name !== index.name) }));
}

function checkDroppable(schema: string, context: StatementContext): void {
  checkDeclaring("DROP SCHEMA", `must be owner of schema ${schema}`, context);
  if (schema === TEMP_SCHEMA) throw notSupported(`dropping the schema ${schema}`);
  if (!isSystemSchema(schema)) return;
  const message = `cannot drop schema ${schema} because it is required by the database system`;
  throw new SqlError(SqlState.dependentObjectsStillExist, message);
}

async function dropSchemas(statement: DropStmt, execution: Execution, context: StatementContext): Promise<void> {
  const cascade = statement.behavior === "DROP_CASCADE";
  const schemas: string[] = [];
  for (const schema of new Set(namesOf(statement.objects))) {
    if (await schemaExists(schema, context)) schemas.push(schema);
    else skip(missingSchema(schema), statement, context);
  }
  if (schemas.length === 0) return;
  for (const schema of schemas) checkDroppable(schema, context);
  const isInside = ({ schema }: RelationName): boolean => schemas.includes(schema);
  const names = schemas.map((schema) => `schema ${schema}`);
  const held = (kind: string, relation: RelationName): Dependency => [
    mention(kind, relation, context),
    `schema ${relation.schema}`,
  ];
  const contents = (await context.catalog.listRelations()).filter(isInside);
  const all = allRelations(context);
  const found = contents
    .filter(({ sequence }) => sequence?.ownedBy === undefined)
    .flatMap((relation) => [held(relation.kind, relation), ...dependenciesOn([relation], all, context, contents)]);
  const types = (all.types ?? []).filter(isInside);
  const dependencies = [
    ...types.map((type) => held("type", type)),
    ...found.filter(([dependent], at) => found.findIndex(([other]) => other === dependent) === at),
  ];
  if (!cascade) restrict(names, dependencies);
  for (const { schema, name } of contents.filter((relation) => isFromFiles(relation, context))) {
    const table = await context.catalog.findRelation(schema, name).catch(orIfUnreadable(undefined));
    if (table === undefined || !isRemote(table)) throw notSupported("dropping a schema that holds files");
    context.transactions.remote?.drop(table);
  }
  reportCascade(dependencies, context);
  removeRelations(contents, context);
  for (const type of types) await dropEnumeration(type, true, execution, context);
  const created = schemas.filter((schema) => findSchema(all, schema)?.created);
  declareIn(schemas[0], context, (declarations: Declarations) => {
    for (const schema of created) if (!findSchema(declarations, schema)?.created) throw missingSchema(schema);
    const added = declarations.relations.filter(isInside).flatMap((relation) => {
      const kind = declaredKind(relation);
      return kind ? [held(kind, relation)] : [];
    });
    restrict(names, added);
    return {
      ...declarations,
      relations: declarations.relations.filter((relation) => !isInside(relation)),
      schemas: declarations.schemas.filter(({ name }) => !schemas.includes(name)),
    };
  });
}

export function drop(statement: DropStmt, context: StatementContext): Command {
  const kind = objectKind(statement.removeType).toLowerCase();
  const tag = `DROP ${kind.toUpperCase()}`;
  const isRelation = kind === "table" || kind === "view" || kind === "sequence";
  if (!isRelation && !["index", "schema", "type", "extension"].includes(kind)) throw notSupported(tag);
  return utility(tag, async (execution) => {
    checkWritable(tag, context);
    if (isRelation) await dropRelations(kind, statement, context);
    else if (kind === "schema") await dropSchemas(statement, execution, context);
    else if (kind === "type") await dropTypes(statement, execution, context);
    else if (kind === "extension") dropExtensions(statement, context);
    else for (const name of namesIn(statement)) await dropIndex(name, statement, context);
  });
}
