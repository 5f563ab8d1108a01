import type { RangeVar, SelectStmt, ViewStmt } from "libpg-query";
import {
  type Declarations,
  findDeclaration,
  sameName,
  type ViewBody,
  type ViewSource,
} from "../../catalog/declarations/declarations.ts";
import { type DeclaredView, dependentsOf, viewsOf } from "../../catalog/declarations/dependencies.ts";
import { editRelation } from "../../catalog/declarations/edit.ts";
import { madeIn, queryText } from "../../catalog/declarations/view.ts";
import { TEMP_SCHEMA } from "../../catalog/description.ts";
import { type Relation, shownColumns } from "../../catalog/relation.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { namesOf, nodeAs, required } from "../../sql/ast.ts";
import { callTableFunction } from "../../sql/from/table-function.ts";
import { bindQuery, findRelation } from "../../sql/index.ts";
import { freeRelations, rangeFunctions } from "../../sql/relations.ts";
import { spellType } from "../../types/registry.ts";
import { quoteIdentifier } from "../../types/string/identifier.ts";
import { type Field, identicalType } from "../../types/type.ts";
import { type Command, checkWritable, notice, type StatementContext, utility } from "../command.ts";
import { checkColumns, isTemporary, notA, placeFor, renamed } from "../commands/targets.ts";
import { intoClauseOf } from "../tables/create-table.ts";
import { declareIn } from "../tables/own.ts";
import { hasWritingCte } from "../write/command.ts";
import { alreadyExists, reserveName, unchangedCheck } from "./notes.ts";

type Read = readonly [written: RangeVar, relation: Relation];

async function readsOf(select: SelectStmt, context: StatementContext): Promise<Read[]> {
  const reads = new Map<string, Read>();
  for (const written of freeRelations(select)) {
    const relation = await findRelation(written, context);
    if (relation) reads.set(JSON.stringify([written.schemaname, written.relname]), [written, relation]);
  }
  return [...reads.values()];
}

function sourceOf([{ schemaname }, relation]: Read): ViewSource {
  const { schema, name } = relation;
  const columns = relation.kind === "table" && "layout" in relation ? shownColumns(relation) : relation.columns;
  const fields = columns.map((column) => ({ name: column.name, type: column.type }));
  return { schema, name, written: { schema: schemaname, name }, foundIn: schema, columns: fields };
}

async function callsOf(select: SelectStmt, context: StatementContext): Promise<(Field[] | null)[]> {
  const calls = await Promise.all(rangeFunctions(select).map((range) => callTableFunction(range, context)));
  return calls.map((called) => (called ? shownColumns(called.table).map(({ name, type }) => ({ name, type })) : null));
}

/** The parser has put a WITH around the query of a recursive view, which is not in the text. */
function sqlOf({ view, aliases }: ViewStmt, { withClause }: SelectStmt, context: StatementContext): string {
  const sql = queryText(context.statement.text);
  if (withClause?.location !== -1) return sql;
  const [name, columns] = [quoteIdentifier(required(view?.relname)), namesOf(aliases).map(quoteIdentifier).join(", ")];
  return `WITH RECURSIVE ${name}(${columns}) AS (${sql}) SELECT ${columns} FROM ${name}`;
}

async function defineBody(statement: ViewStmt, context: StatementContext): Promise<[ViewBody, Relation[]]> {
  const select = required(nodeAs(statement.query, "SelectStmt"));
  if (statement.options) throw notSupported("a view option");
  if (statement.withCheckOption !== "NO_CHECK_OPTION") throw notSupported("WITH CHECK OPTION");
  if (intoClauseOf(select)) throw new SqlError(SqlState.featureNotSupported, "views must not contain SELECT INTO");
  if (hasWritingCte(select)) {
    throw new SqlError(SqlState.featureNotSupported, "views must not contain data-modifying statements in WITH");
  }
  const reads = await readsOf(select, context);
  const { fields } = await bindQuery(select, { ...context, parameterTypes: undefined });
  const columns = renamed(fields, namesOf(statement.aliases), "CREATE VIEW specifies more column names than columns");
  checkColumns(columns);
  const calls = await callsOf(select, context);
  const body = {
    sql: sqlOf(statement, select, context),
    columns,
    sources: reads.map(sourceOf),
    ...(calls.some(Boolean) && { calls }),
    madeIn: madeIn(context.environment),
  };
  return [body, reads.map(([, relation]) => relation)];
}

function checkSameColumn(old: Field, now: Field): void {
  const code = SqlState.invalidTableDefinition;
  if (now.name !== old.name) {
    throw new SqlError(code, `cannot change name of view column "${old.name}" to "${now.name}"`, {
      hint: "Use ALTER VIEW ... RENAME COLUMN ... to change name of view column instead.",
    });
  }
  if (identicalType(now.type, old.type)) return;
  const types = `from ${spellType(old.type)} to ${spellType(now.type)}`;
  throw new SqlError(code, `cannot change data type of view column "${old.name}" ${types}`);
}

function checkReplaceable(old: readonly Field[], { columns }: ViewBody): void {
  if (columns.length < old.length) throw new SqlError(SqlState.invalidTableDefinition, "cannot drop columns from view");
  for (const [index, column] of old.entries()) checkSameColumn(column, columns[index]);
}

function checkNoCycle(made: DeclaredView, views: readonly DeclaredView[]): void {
  const readers = [made, ...dependentsOf([made], views).map(({ view }) => view)];
  if (!made.view.sources.some((source) => readers.some((reader) => sameName(reader, source)))) return;
  const message = `infinite recursion detected in rules for relation "${made.name}"`;
  throw new SqlError(SqlState.invalidObjectDefinition, message);
}

async function addView(
  target: RangeVar,
  view: ViewBody,
  reads: readonly Relation[],
  replace: boolean,
  context: StatementContext,
): Promise<void> {
  const [{ schema, name }, checkSchema] = await placeFor(target, "CREATE VIEW", context);
  const made = { schema, name, view };
  const existing = replace ? await context.catalog.findRelation(schema, name) : undefined;
  if (existing?.kind === "table") throw notA("view", existing);
  const checkName = existing ? undefined : await reserveName(made, context);
  const checkReads = schema === TEMP_SCHEMA ? [] : reads.map((relation) => unchangedCheck(relation, context));
  declareIn(schema, context, (declarations: Declarations) => {
    for (const check of [checkSchema, ...checkReads]) check(declarations);
    checkNoCycle(made, viewsOf(declarations));
    const old = findDeclaration(declarations, made);
    if (old?.view) {
      if (!replace) throw alreadyExists(name);
      checkReplaceable(old.view.columns, view);
      return editRelation(declarations, made, () => ({ view }));
    }
    checkName?.(declarations);
    // Notes on a file that had this name do not pass to the view.
    return { ...declarations, relations: [...declarations.relations.filter((each) => each !== old), made] };
  });
}

export function createView(statement: ViewStmt, context: StatementContext): Command {
  return utility("CREATE VIEW", async () => {
    checkWritable("CREATE VIEW", context);
    const { replace = false } = statement;
    const target = required(statement.view);
    if (target.relpersistence === "u") {
      throw new SqlError(SqlState.syntaxError, "views cannot be unlogged because they do not have storage");
    }
    const [view, reads] = await defineBody(statement, context);
    const readsTemporary = reads.some(({ schema }) => schema === TEMP_SCHEMA);
    if (readsTemporary && !isTemporary(target)) notice(`view "${target.relname}" will be a temporary view`, context);
    await addView(readsTemporary ? { ...target, relpersistence: "t" } : target, view, reads, replace, context);
  });
}
