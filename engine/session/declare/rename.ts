// Renaming leaves every view's text alone: only what its names stand for is brought up to date.
import type { AlterOwnerStmt, RenameStmt } from "libpg-query";
import { type Declarations, findSchema, sameName } from "../../catalog/declarations/declarations.ts";
import { type DeclaredView, isView, mapSources } from "../../catalog/declarations/dependencies.ts";
import { isKey } from "../../catalog/declarations/edit.ts";
import type { RelationName } from "../../catalog/description.ts";
import type { Relation } from "../../catalog/relation.ts";
import { isSystemSchema } from "../../catalog/system/layout.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { namesOf, objectKind, required } from "../../sql/ast.ts";
import { type Command, checkWritable, type StatementContext, utility } from "../command.ts";
import { notA } from "../commands/targets.ts";
import { tempView } from "../temp/schema.ts";
import { TEMP_SCHEMA, TempTable } from "../temp/table.ts";
import { checkDeclaring, checkOwner } from "./access.ts";
import { checkConstraintName } from "./add-constraint.ts";
import { checkUnchanged, editConstraint, editNotes, findAltered, notesOf, reserveName } from "./notes.ts";
import { checkNewOwner } from "./role-names.ts";
import { renameRole } from "./roles.ts";
import { checkSchemaExists, checkSchemaName, schemaExists, schemaTaken } from "./schemas.ts";

type ViewEdit = (view: DeclaredView) => DeclaredView;

function editTemporaryViews(edit: ViewEdit, { transactions }: StatementContext): void {
  const all = Array.from(transactions.temp.values(), (each) =>
    each.kind === "view" ? tempView(edit(each.declaration)) : each,
  );
  transactions.temp = new Map(all.map((relation) => [relation.name, relation]));
}

function editLastingViews(edit: ViewEdit, declarations: Declarations): Declarations {
  const relations = declarations.relations.map((each) => (isView(each) ? edit(each) : each));
  return { ...declarations, relations };
}

/** Edits every view after a change to `relation`. `prepare` is the start of the lasting change. */
function editViews(
  relation: Relation,
  edit: ViewEdit,
  context: StatementContext,
  prepare = (same: Declarations) => same,
): void {
  editTemporaryViews(edit, context);
  if (relation.schema === TEMP_SCHEMA) return;
  context.transactions.declare((declarations) => {
    checkUnchanged(relation, declarations);
    return editLastingViews(edit, prepare(declarations));
  });
}

function moving(move: <T extends RelationName>(named: T) => T): ViewEdit {
  return (declared) => ({ ...move(declared), view: mapSources(declared.view, move) });
}

async function renameRelation(relation: Relation, name: string, context: StatementContext): Promise<void> {
  const { transactions } = context;
  const target = { schema: relation.schema, name };
  const checkName = await reserveName(target, context);
  if (relation instanceof TempTable) {
    const table = relation.redefined({ name });
    transactions.temp = new Map(
      Array.from(transactions.temp, (entry) => (entry[1] === relation ? [name, table] : entry)),
    );
  }
  const edit = moving((named) => (sameName(named, relation) ? { ...named, name } : named));
  editViews(relation, edit, context, (declarations) => {
    checkName(declarations);
    return { ...declarations, relations: declarations.relations.filter((dormant) => !sameName(dormant, target)) };
  });
}

function renameColumn(relation: Relation, from: string, to: string, context: StatementContext): void {
  const has = (name: string): boolean => relation.columns.some((column) => column.name === name);
  if (!has(from)) throw new SqlError(SqlState.undefinedColumn, `column "${from}" does not exist`);
  if (has(to))
    throw new SqlError(SqlState.duplicateColumn, `column "${to}" of relation "${relation.name}" already exists`);
  if (relation.kind === "table") throw notSupported("renaming a column of a table");
  const rename = <T extends { name: string }>(column: T): T =>
    column.name === from ? { ...column, name: to } : column;
  const edit: ViewEdit = (declared) => {
    const { view, columnNotes } = declared;
    if (sameName(declared, relation)) {
      return {
        ...declared,
        columnNotes: columnNotes?.map(rename),
        view: { ...view, columns: view.columns.map(rename) },
      };
    }
    const followed = mapSources(view, (source) => {
      if (!sameName(source, relation)) return source;
      const columns = source.columns.map((each) =>
        (each.renamedTo ?? each.name) === from ? { ...each, renamedTo: to } : each,
      );
      return { ...source, columns };
    });
    return { ...declared, view: followed };
  };
  editViews(relation, edit, context);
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
  editConstraint(relation, from, context, (constraint) => ({ ...constraint, name }));
}

async function renameInRelation(tag: string, statement: RenameStmt, context: StatementContext): Promise<void> {
  const { renameType, subname = "", newname = "" } = statement;
  const relation = await findAltered(statement.relation, statement.missing_ok, context);
  if (relation === undefined) return;
  checkOwner(tag, relation, context);
  if (renameType === "OBJECT_VIEW" && relation.kind !== "view") throw notA("view", relation);
  if (renameType === "OBJECT_TABCONSTRAINT") return renameConstraint(relation, subname, newname, context);
  if (renameType === "OBJECT_COLUMN") return renameColumn(relation, subname, newname, context);
  if (relation.kind === "view" || relation.schema === TEMP_SCHEMA) return renameRelation(relation, newname, context);
  throw notSupported("renaming a file's table");
}

async function renameSchema(from: string, to: string, context: StatementContext): Promise<void> {
  const checkSchema = await checkSchemaExists(from, context);
  if (await schemaExists(to, context)) throw schemaTaken(to);
  checkDeclaring("ALTER SCHEMA", `must be owner of schema ${from}`, context);
  checkSchemaName(to);
  if (from === "public" || from === TEMP_SCHEMA || isSystemSchema(from))
    throw notSupported(`renaming the schema ${from}`);
  if ((await context.catalog.listRelations()).some(({ kind, schema }) => kind === "table" && schema === from)) {
    throw notSupported("renaming a schema that holds files");
  }
  const edit = moving((named) => (named.schema === from ? { ...named, schema: to } : named));
  editTemporaryViews(edit, context);
  context.transactions.declare((declarations) => {
    checkSchema(declarations);
    const { schemas, relations } = declarations;
    if (findSchema(declarations, to)?.created || relations.some(({ schema, view }) => view && schema === to)) {
      throw schemaTaken(to);
    }
    return editLastingViews(edit, {
      ...declarations,
      schemas: schemas
        .filter(({ name }) => name !== to)
        .map((each) => (each.name === from ? { ...each, name: to } : each)),
      relations: relations.filter(({ schema }) => schema !== to),
    });
  });
}

export function rename(statement: RenameStmt, context: StatementContext): Command {
  const { renameType, relationType, subname = "", newname = "" } = statement;
  const kind =
    renameType === "OBJECT_TABCONSTRAINT"
      ? "TABLE"
      : objectKind(renameType === "OBJECT_COLUMN" ? relationType : renameType);
  const tag = `ALTER ${kind}`;
  if (!["TABLE", "VIEW", "SCHEMA", "ROLE"].includes(kind)) throw notSupported(`${tag} ... RENAME`);
  return utility(tag, () => {
    checkWritable(tag, context);
    if (kind === "ROLE") return renameRole(subname, newname, context);
    return kind === "SCHEMA" ? renameSchema(subname, newname, context) : renameInRelation(tag, statement, context);
  });
}

export function alterOwner({ objectType, object, newowner }: AlterOwnerStmt, context: StatementContext): Command {
  if (objectType !== "OBJECT_SCHEMA") throw notSupported(`ALTER ${objectKind(objectType)} ... OWNER`);
  const [name] = namesOf([required(object)]);
  return utility("ALTER SCHEMA", async () => {
    await checkSchemaExists(name, context);
    checkDeclaring("ALTER SCHEMA", `must be owner of schema ${name}`, context);
    checkNewOwner(newowner, context);
  });
}
