// Checks a constraint against the rows, by a query on the very version of the table that the statement holds.
import { withArena } from "../../../wasm/index.ts";
import { findDeclaration } from "../../catalog/declarations/declarations.ts";
import { primaryKeyOf } from "../../catalog/declarations/edit.ts";
import type { CheckConstraint, ForeignKey, IndexDescription } from "../../catalog/description.ts";
import { indexOfKey, spellPart } from "../../catalog/indexes.ts";
import type { Catalog, Table } from "../../catalog/relation.ts";
import { decodeFrame } from "../../columnar/qmcb/index.ts";
import { valueReader } from "../../columnar/values.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { startQuery } from "../../exec/query.ts";
import { memoize } from "../../memoize.ts";
import { optimize } from "../../plan/optimize.ts";
import { nodeAs, required } from "../../sql/ast.ts";
import { bindQuery, parseSql } from "../../sql/index.ts";
import { formatValue, isOrdered } from "../../types/registry.ts";
import { quoteIdentifier } from "../../types/string/identifier.ts";
import type { StatementContext } from "../command.ts";
import { ownTable, pinRows } from "../tables/own.ts";

/** The first row as text, if there is one. The query knows the tables by their names in `tables`. */
async function firstRow(
  text: string,
  tables: Readonly<Record<string, Table>>,
  context: StatementContext,
  signal: AbortSignal,
): Promise<(string | null)[] | undefined> {
  const { environment, runner } = context;
  const [{ node }] = await parseSql(`${text} LIMIT 1`);
  const catalog = {
    findRelation: async (_: string, name: string) => tables[name],
    listRelations: async () => [],
    findEnumeration: (schemas, name) => context.catalog.findEnumeration?.(schemas, name),
    supply: (needs) => context.catalog.supply?.(needs),
  } satisfies Catalog;
  const { plan, columns, fields } = await bindQuery(required(nodeAs(node, "SelectStmt")), {
    text,
    catalog,
    environment,
  });
  const optimized = optimize(plan, { parameters: [], environment, columns });
  const { frames } = await startQuery(optimized, { environment, runner, signal, analyzed: false });
  for await (const frame of frames) {
    const row = withArena((arena) => {
      const { batch } = decodeFrame(frame, arena);
      if (batch.rows === 0) return undefined;
      return fields.map(({ type }, index) => {
        const value = valueReader(batch.column(index), type)(0);
        return value === null ? null : formatValue(value, type, environment);
      });
    });
    if (row !== undefined) return row;
  }
  return undefined;
}

function qualified(table: string, columns: readonly string[]): string[] {
  return columns.map((column) => `${table}.${quoteIdentifier(column)}`);
}

function allSet(columns: readonly string[]): string {
  return columns.map((column) => `${column} IS DISTINCT FROM NULL`).join(" AND ");
}

function spellKey(columns: readonly string[], row: readonly (string | null)[]): string {
  return `Key (${columns.join(", ")})=(${row.map((cell) => cell ?? "null").join(", ")})`;
}

/** What has been found out about each version of a table, by the text of the question. */
const findings = memoize((_: Table) => new Map<string, (string | null)[] | undefined>());

async function find(
  text: string,
  table: Table,
  context: StatementContext,
  signal: AbortSignal,
): ReturnType<typeof firstRow> {
  pinRows(table, context);
  if (ownTable(table, context) && table.estimatedRows === 0) return undefined;
  const known = findings(table);
  if (!known.has(text)) known.set(text, await firstRow(text, { own: table }, context, signal));
  return known.get(text);
}

export async function verifyNotNull(
  table: Table,
  column: string,
  context: StatementContext,
  signal: AbortSignal,
): Promise<void> {
  const query = `SELECT 1 FROM own WHERE ${quoteIdentifier(column)} IS NOT DISTINCT FROM NULL`;
  if (!(await find(query, table, context, signal))) return;
  const message = `column "${column}" of relation "${table.name}" contains null values`;
  throw new SqlError(SqlState.notNullViolation, message, { schema: table.schema, table: table.name, column });
}

export async function verifyCheck(
  table: Table,
  check: CheckConstraint,
  context: StatementContext,
  signal: AbortSignal,
): Promise<void> {
  if (!(await find(`SELECT 1 FROM own WHERE NOT (${check.condition.sql})`, table, context, signal))) return;
  const message = `check constraint "${check.name}" of relation "${table.name}" is violated by some row`;
  throw new SqlError(SqlState.checkViolation, message, {
    schema: table.schema,
    table: table.name,
    constraint: check.name,
  });
}

export async function verifyUnique(
  table: Table,
  index: IndexDescription,
  context: StatementContext,
  signal: AbortSignal,
): Promise<void> {
  const parts = index.parts.map(({ column = "", expression }) =>
    expression ? `(${expression.sql})` : `own.${quoteIdentifier(column)}`,
  );
  const compared = `(${index.predicate?.sql ?? true}) AND ${index.nullsNotDistinct || allSet(parts)}`;
  const positions = parts.map((_, at) => at + 1);
  const query = `SELECT ${parts} FROM own WHERE ${compared} GROUP BY ${positions} HAVING count(*) > 1 ORDER BY ${positions}`;
  const row = await find(query, table, context, signal);
  if (row === undefined) return;
  throw new SqlError(SqlState.uniqueViolation, `could not create unique index "${index.name}"`, {
    detail: `${spellKey(
      index.parts.map((part) => spellPart(part, true)),
      row,
    )} is duplicated.`,
    schema: table.schema,
    table: table.name,
    constraint: index.name,
  });
}

export async function verifyForeignKey(
  table: Table,
  key: ForeignKey,
  referenced: Table,
  context: StatementContext,
  signal: AbortSignal,
): Promise<void> {
  if (ownTable(table, context) && table.estimatedRows === 0) return;
  const columns = qualified("own", key.columns);
  const checked = key.matchFull ? columns.map((column) => allSet([column])).join(" OR ") : allSet(columns);
  const equal = qualified("other", key.references.columns).map((column, i) => `${column} = ${columns[i]}`);
  const query = `SELECT ${columns} FROM own WHERE (${checked}) AND NOT EXISTS (SELECT FROM other WHERE ${equal.join(" AND ")})`;
  const row = await firstRow(query, { own: table, other: referenced }, context, signal);
  if (row === undefined) return;
  const message = `insert or update on table "${table.name}" violates foreign key constraint "${key.name}"`;
  const detail = row.includes(null)
    ? "MATCH FULL does not allow mixing of null and nonnull key values."
    : `${spellKey(key.columns, row)} is not present in table "${referenced.name}".`;
  throw new SqlError(SqlState.foreignKeyViolation, message, {
    detail,
    schema: table.schema,
    table: table.name,
    constraint: key.name,
  });
}

/** The columns of the declared primary key, if it holds for this version of the table. */
export async function provenKey(
  table: Table,
  context: StatementContext,
  signal: AbortSignal,
): Promise<readonly string[] | undefined> {
  if (table.primaryKey) return undefined;
  const key = primaryKeyOf(findDeclaration(context.transactions.declarations, table));
  const isUsable = (name: string): boolean =>
    table.columns.some((column) => column.name === name && isOrdered(column.type));
  if (!key?.columns.every(isUsable)) return undefined;
  try {
    await verifyUnique(table, indexOfKey(key), context, signal);
    for (const column of key.columns) await verifyNotNull(table, column, context, signal);
    return key.columns;
  } catch (error) {
    const broken: SqlState[] = [SqlState.uniqueViolation, SqlState.notNullViolation];
    if (!(error instanceof SqlError && broken.includes(error.code))) throw error;
    const message = `primary key "${key.name}" no longer holds for table "${table.name}"`;
    context.notify("WARNING", { code: SqlState.warning, message });
    return undefined;
  }
}
