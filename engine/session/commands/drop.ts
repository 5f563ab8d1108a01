import type { DropStmt, Node, TruncateStmt } from "libpg-query";
import { type Declarations, findSchema, sameName } from "../../catalog/declarations/declarations.ts";
import {
  type DeclaredView,
  type Dependent,
  dependentsOf,
  viewsOf,
  withoutRelations,
} from "../../catalog/declarations/dependencies.ts";
import type { RelationName } from "../../catalog/description.ts";
import type { Relation } from "../../catalog/relation.ts";
import { isSystemSchema } from "../../catalog/system/layout.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { itemsOf, listOf, namesOf, objectKind } from "../../sql/ast.ts";
import { bindRelation, findRelation } from "../../sql/index.ts";
import { type Command, checkWritable, notice, type StatementContext, utility } from "../command.ts";
import { checkDeclaring, checkOwner } from "../declare/access.ts";
import { type Dependency, mention, reportCascade, restrict } from "../declare/cascade.ts";
import { checkUnchanged } from "../declare/notes.ts";
import { missingSchema, schemaExists } from "../declare/schemas.ts";
import { tempViewsOf, withoutTemporary, withRelation } from "../temp/schema.ts";
import { TEMP_SCHEMA, TempTable } from "../temp/table.ts";
import { changeableTable, notA } from "./targets.ts";

/** Raises `error`, unless the statement says IF EXISTS. */
function skip(error: SqlError, { missing_ok }: DropStmt, context: StatementContext): undefined {
  if (!missing_ok) throw error;
  notice(`${error.message}, skipping`, context);
}

function allViews({ transactions }: StatementContext): DeclaredView[] {
  return [...viewsOf(transactions.declarations), ...tempViewsOf(transactions.temp)];
}

/** `kind` is that of the relations being dropped. */
function spell(dependents: readonly Dependent[], kind: string, context: StatementContext): Dependency[] {
  return dependents.map(({ view, on, root }) => [
    mention("view", view, context),
    mention(on === root ? kind : "view", on, context),
  ]);
}

/** Removes the temporary relations that are among `lost`, or that need one of them. */
function dropTemporary(lost: readonly RelationName[], context: StatementContext): void {
  const all = [...lost, ...dependentsOf(lost, allViews(context)).map(({ view }) => view)];
  context.transactions.temp = withoutTemporary(context.transactions.temp, all);
}

async function findDropped(
  object: Node,
  kind: Relation["kind"],
  statement: DropStmt,
  context: StatementContext,
): Promise<Relation | undefined> {
  const [name, schema] = namesOf(itemsOf(object)).reverse();
  const relation = await findRelation({ schemaname: schema, relname: name }, context);
  if (relation === undefined) {
    if (schema !== undefined && !(await schemaExists(schema, context)))
      return skip(missingSchema(schema), statement, context);
    return skip(new SqlError(SqlState.undefinedTable, `${kind} "${name}" does not exist`), statement, context);
  }
  if (relation.kind !== kind) {
    throw notA(kind, relation, `Use DROP ${relation.kind.toUpperCase()} to remove a ${relation.kind}.`);
  }
  checkOwner(`DROP ${kind.toUpperCase()}`, relation, context);
  if (kind === "view" || relation.schema === TEMP_SCHEMA) return relation;
  throw notSupported("DROP on a table that is not temporary");
}

async function dropRelations(kind: Relation["kind"], statement: DropStmt, context: StatementContext): Promise<void> {
  const cascade = statement.behavior === "DROP_CASCADE";
  const dropped: Relation[] = [];
  for (const object of statement.objects ?? []) {
    const relation = await findDropped(object, kind, statement, context);
    if (relation !== undefined && !dropped.some((other) => sameName(other, relation))) dropped.push(relation);
  }
  const names = dropped.map((relation) => mention(kind, relation, context));
  const dependencies = spell(dependentsOf(dropped, allViews(context)), kind, context);
  if (!cascade) restrict(names, dependencies);
  reportCascade(dependencies, context);
  dropTemporary(dropped, context);
  const lasting = dropped.filter(({ schema }) => schema !== TEMP_SCHEMA);
  if (lasting.length === 0) return;
  context.transactions.declare((declarations) => {
    for (const view of lasting) checkUnchanged(view, declarations);
    if (!cascade) restrict(names, spell(dependentsOf(lasting, viewsOf(declarations)), kind, context));
    return withoutRelations(declarations, lasting);
  });
}

function checkDroppable(schema: string, context: StatementContext): void {
  checkDeclaring("DROP SCHEMA", `must be owner of schema ${schema}`, context);
  if (schema === "public" || schema === TEMP_SCHEMA) throw notSupported(`dropping the schema ${schema}`);
  if (!isSystemSchema(schema)) return;
  const message = `cannot drop schema ${schema} because it is required by the database system`;
  throw new SqlError(SqlState.dependentObjectsStillExist, message);
}

async function dropSchemas(statement: DropStmt, context: StatementContext): Promise<void> {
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
  const dependents = dependentsOf(contents.toReversed(), allViews(context));
  const dependencies = contents.flatMap((relation) => [
    held(relation.kind, relation),
    ...spell(
      dependents.filter(({ root }) => root === relation),
      relation.kind,
      context,
    ),
  ]);
  if (!cascade) restrict(names, dependencies);
  if (contents.some(({ kind }) => kind === "table")) throw notSupported("dropping a schema that holds files");
  reportCascade(dependencies, context);
  dropTemporary(contents, context);
  const created = schemas.filter((schema) => findSchema(context.transactions.declarations, schema)?.created);
  context.transactions.declare((declarations: Declarations) => {
    for (const schema of created) if (!findSchema(declarations, schema)?.created) throw missingSchema(schema);
    const views = viewsOf(declarations).filter(isInside);
    if (!cascade)
      restrict(
        names,
        views.map((view) => held("view", view)),
      );
    const rest = withoutRelations(declarations, views);
    return {
      ...rest,
      relations: rest.relations.filter((relation) => !isInside(relation)),
      schemas: rest.schemas.filter(({ name }) => !schemas.includes(name)),
    };
  });
}

export function drop(statement: DropStmt, context: StatementContext): Command {
  const kind = objectKind(statement.removeType).toLowerCase();
  const tag = `DROP ${kind.toUpperCase()}`;
  if (kind !== "table" && kind !== "view" && kind !== "schema") throw notSupported(tag);
  return utility(tag, () => {
    checkWritable(tag, context);
    return kind === "schema" ? dropSchemas(statement, context) : dropRelations(kind, statement, context);
  });
}

export function truncate({ relations }: TruncateStmt, context: StatementContext): Command {
  return utility("TRUNCATE TABLE", async () => {
    checkWritable("TRUNCATE TABLE", context);
    for (const name of listOf(relations, "RangeVar")) {
      const relation = await bindRelation({ ...name, location: undefined }, context);
      const { definition } = changeableTable(relation, "TRUNCATE", context);
      context.transactions.temp = withRelation(context.transactions.temp, new TempTable(definition));
    }
  });
}
