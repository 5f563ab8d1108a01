// CREATE, ALTER and DROP TYPE, for enums. A column's type has a copy of the enumeration, which is kept up to date here.
import type { AlterEnumStmt, CreateEnumStmt, DropStmt } from "libpg-query";
import { type Declarations, isOwnTable } from "../../catalog/declarations/declarations.ts";
import { viewsOf } from "../../catalog/declarations/dependencies.ts";
import { concurrentChange } from "../../catalog/declarations/draft.ts";
import { renamingType } from "../../catalog/declarations/rename.ts";
import { type RelationName, TEMP_SCHEMA } from "../../catalog/description.ts";
import { hashedOid } from "../../catalog/system/oids.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { NAME_BYTES_MAX } from "../../limits.ts";
import { listOf, namesOf, required } from "../../sql/ast.ts";
import { newId } from "../../storage/tables/layout.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import { quoteIdentifier } from "../../types/string/identifier.ts";
import { arrayOf, type Enumeration, enumerationOf, type Field, type SqlType } from "../../types/type.ts";
import { type Command, type Execution, notice, type StatementContext, utility } from "../command.ts";
import { placeFor } from "../commands/targets.ts";
import { dropColumn } from "../tables/drop-column.ts";
import { currentTable, declareThroughout, type Own, ownTable } from "../tables/own.ts";
import { checkDeclaring } from "./access.ts";
import { type Dependency, mention, reportCascade, restrict } from "./cascade.ts";
import { allRelations, removeRelations } from "./dependents.ts";
import { editNotes, relationAt } from "./notes.ts";

function lookUp(path: readonly string[], { catalog, environment }: StatementContext): Enumeration | undefined {
  const [name, schema] = path.toReversed();
  return catalog.findEnumeration?.(schema === undefined ? environment.searchPath : [schema], name);
}

function missingType(path: readonly string[]): SqlError {
  return new SqlError(SqlState.undefinedObject, `type "${path.join(".")}" does not exist`);
}

/** One that the user is about to change. */
export function findEnumeration(path: readonly string[], command: string, context: StatementContext): Enumeration {
  const found = lookUp(path, context);
  if (found === undefined) throw missingType(path);
  checkDeclaring(command, `must be owner of type ${found.name}`, context);
  return found;
}

/** A table's name is also that of the type of its rows. */
function checkNameIsFree({ schema, name }: RelationName, { types = [], relations }: Declarations): void {
  if (![...types, ...relations].some((each) => each.schema === schema && each.name === name)) return;
  throw new SqlError(SqlState.duplicateObject, `type "${name}" already exists`);
}

function checkLabel(label: string): void {
  if (encodeUtf8(label).length <= NAME_BYTES_MAX) return;
  throw new SqlError(SqlState.invalidName, `invalid enum label "${label}"`, {
    detail: `Labels must be ${NAME_BYTES_MAX} bytes or less.`,
  });
}

function labelTaken(label: string): SqlError {
  return new SqlError(SqlState.duplicateObject, `enum label "${label}" already exists`);
}

export function createEnum({ typeName, vals }: CreateEnumStmt, context: StatementContext): Command {
  return utility("CREATE TYPE", async () => {
    const [name, checkSchema] = await placeFor(relationAt(namesOf(typeName)), "CREATE TYPE", context);
    if (name.schema === TEMP_SCHEMA) throw notSupported("a temporary type");
    const written = namesOf(vals);
    written.forEach(checkLabel);
    const repeated = written.find((label, at) => written.indexOf(label) < at);
    if (repeated !== undefined) throw labelTaken(repeated);
    const labels = written.map((label, at) => ({ label, order: at + 1 }));
    const [oid, arrayOid] = ["type", "array"].map((kind) => hashedOid(kind, newId()));
    context.transactions.declare((declarations) => {
      checkSchema(declarations);
      checkNameIsFree(name, declarations);
      return { ...declarations, types: [...(declarations.types ?? []), { ...name, oid, arrayOid, labels }] };
    });
  });
}

function isOf({ oid }: Enumeration, { type }: Field): boolean {
  return enumerationOf(type)?.oid === oid;
}

function tablesUsing(enumeration: Enumeration, context: StatementContext): Own[] {
  const tables = allRelations(context).relations.filter(isOwnTable);
  return tables
    .map((table) => required(ownTable(table, context)))
    .filter(({ layout }) => layout.columns.some((column) => isOf(enumeration, column)));
}

function replaceEnumeration(old: Enumeration, now: Enumeration | undefined, context: StatementContext): void {
  context.transactions.declare((declarations) => {
    const { types = [] } = declarations;
    const at = types.findIndex((each) => JSON.stringify(each) === JSON.stringify(old));
    if (at < 0) throw concurrentChange(`Another transaction has changed type "${old.name}".`);
    if (now && now.name !== old.name) checkNameIsFree(now, declarations);
    return { ...declarations, types: now ? types.with(at, now) : types.toSpliced(at, 1) };
  });
}

export function changeEnumeration(old: Enumeration, changes: Partial<Enumeration>, context: StatementContext): void {
  const enumeration = { ...old, ...changes };
  replaceEnumeration(old, enumeration, context);
  const scalar: SqlType = { name: "enum", enumeration };
  for (const { layout, access } of tablesUsing(old, context)) {
    const columns = layout.columns.map((column) =>
      isOf(old, column) ? { ...column, type: column.type.name === "array" ? arrayOf(scalar) : scalar } : column,
    );
    access.define({ ...layout, columns });
    editNotes(layout, context, (notes) => notes);
  }
  if (changes.name)
    declareThroughout(old.schema, context, (declarations) => renamingType(declarations, old, enumeration));
}

/** The other labels keep their places in the order, and with those their keys. */
function withLabel(
  { labels }: Enumeration,
  { newVal: label = "", newValNeighbor, newValIsAfter }: AlterEnumStmt,
): Enumeration["labels"] {
  const neighbour = labels.findIndex((each) => each.label === newValNeighbor);
  if (newValNeighbor !== undefined && neighbour < 0) {
    throw new SqlError(SqlState.invalidParameterValue, `"${newValNeighbor}" is not an existing enum label`);
  }
  const at = newValNeighbor === undefined ? labels.length : neighbour + Number(newValIsAfter ?? false);
  const [before, after] = [labels[at - 1]?.order, labels[at]?.order];
  const order = after === undefined ? (before ?? 0) + 1 : before === undefined ? after - 1 : (before + after) / 2;
  if (Math.fround(order) !== order)
    throw new SqlError(SqlState.programLimitExceeded, "no room is left between these enum labels");
  return labels.toSpliced(at, 0, { label, order });
}

export function alterEnum(statement: AlterEnumStmt, context: StatementContext): Command {
  const { typeName, oldVal, newVal = "", skipIfNewValExists } = statement;
  return utility("ALTER TYPE", () => {
    const old = findEnumeration(namesOf(typeName), "ALTER TYPE", context);
    if (oldVal !== undefined) throw notSupported("ALTER TYPE ... RENAME VALUE");
    checkLabel(newVal);
    if (!old.labels.some(({ label }) => label === newVal))
      return changeEnumeration(old, { labels: withLabel(old, statement) }, context);
    if (!skipIfNewValExists) throw labelTaken(newVal);
    notice(`${labelTaken(newVal).message}, skipping`, context, SqlState.duplicateObject);
  });
}

/** With the columns and views that have the type, if it may. */
export async function dropEnumeration(
  enumeration: Enumeration,
  cascade: boolean,
  execution: Execution,
  context: StatementContext,
): Promise<void> {
  const spelled = mention("type", enumeration, context);
  const columns = tablesUsing(enumeration, context).flatMap(({ layout }) =>
    layout.columns.filter((column) => isOf(enumeration, column)).map(({ name }) => ({ layout, name })),
  );
  const views = viewsOf(allRelations(context)).filter(({ view }) =>
    view.columns.some((column) => isOf(enumeration, column)),
  );
  const dependencies = [
    ...columns.map(({ layout, name }) => `column ${quoteIdentifier(name)} of ${mention("table", layout, context)}`),
    ...views.map((view) => mention("view", view, context)),
  ].map((dependent): Dependency => [dependent, spelled]);
  if (!cascade) restrict([spelled], dependencies);
  reportCascade(dependencies, context);
  removeRelations(views, context);
  for (const { layout, name } of columns) {
    const [table, own] = [currentTable(layout, context), required(ownTable(layout, context))];
    await dropColumn({ command: { name, behavior: "DROP_CASCADE", missing_ok: true }, table, own, execution, context });
  }
  replaceEnumeration(enumeration, undefined, context);
}

export async function dropTypes(
  { objects, missing_ok, behavior }: DropStmt,
  execution: Execution,
  context: StatementContext,
): Promise<void> {
  for (const path of listOf(objects, "TypeName").map(({ names }) => namesOf(names))) {
    if (missing_ok && lookUp(path, context) === undefined) notice(`${missingType(path).message}, skipping`, context);
    else
      await dropEnumeration(
        findEnumeration(path, "DROP TYPE", context),
        behavior === "DROP_CASCADE",
        execution,
        context,
      );
  }
}
