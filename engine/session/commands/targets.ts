// The relations that a statement makes or changes. Only temporary tables have rows that can change.
import type { RangeVar } from "libpg-query";
import type { Relation } from "../../catalog/relation.ts";
import { SHOWN_TEMP_SCHEMA } from "../../catalog/system/snapshot.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { TABLE_COLUMNS_MAX } from "../../limits.ts";
import { required } from "../../sql/ast.ts";
import type { Field } from "../../types/type.ts";
import type { StatementContext } from "../command.ts";
import { checkAllowed, checkDeclaring, checkLasting } from "../declare/access.ts";
import { TEMP_SCHEMA, type TempTable } from "../temp/table.ts";

const TEMP_SCHEMA_NAMES = [TEMP_SCHEMA, SHOWN_TEMP_SCHEMA];

export function isTemporary({ schemaname = "", relpersistence }: RangeVar): boolean {
  return relpersistence === "t" || TEMP_SCHEMA_NAMES.includes(schemaname);
}

export function temporaryName({ schemaname = TEMP_SCHEMA, relname }: RangeVar): string {
  if (TEMP_SCHEMA_NAMES.includes(schemaname)) return required(relname);
  throw new SqlError(SqlState.invalidTableDefinition, "cannot create temporary relation in non-temporary schema");
}

export function newTableName(target: RangeVar, command: string, context: StatementContext): string {
  if (isTemporary(target)) return temporaryName(target);
  checkDeclaring(command, `permission denied for schema ${target.schemaname ?? "public"}`, context);
  throw new SqlError(SqlState.featureNotSupported, "creating a permanent table is not supported", {
    hint: "Use CREATE TEMPORARY TABLE.",
  });
}

/** False, with a notice, if the name is taken and the statement says IF NOT EXISTS. */
export function claimName(name: string, ifNotExists: boolean | undefined, context: StatementContext): boolean {
  if (!context.transactions.temp.has(name)) return true;
  const message = `relation "${name}" already exists`;
  if (!ifNotExists) throw new SqlError(SqlState.duplicateTable, message);
  context.notify("NOTICE", { code: SqlState.duplicateTable, message: `${message}, skipping` });
  return false;
}

/** The first of `fields` take `names`. */
export function renamed(fields: readonly Field[], names: readonly string[], tooMany: string): Field[] {
  if (names.length > fields.length) throw new SqlError(SqlState.syntaxError, tooMany);
  return fields.map(({ name, type }, index) => ({ name: names[index] ?? name, type }));
}

export function checkColumns(columns: readonly Field[]): void {
  if (columns.length > TABLE_COLUMNS_MAX) {
    throw new SqlError(SqlState.tooManyColumns, `tables can have at most ${TABLE_COLUMNS_MAX} columns`);
  }
  const seen = new Set<string>();
  for (const { name, type } of columns) {
    if (seen.has(name)) throw new SqlError(SqlState.duplicateColumn, `column "${name}" specified more than once`);
    seen.add(name);
    const base = (type.name === "array" ? type.element : type).name;
    if (base === "unknown" || base === "void") {
      throw new SqlError(SqlState.invalidTableDefinition, `column "${name}" has pseudo-type ${base}`);
    }
  }
}

export function notA(kind: Relation["kind"], { name }: Relation, hint?: string): SqlError {
  return new SqlError(SqlState.wrongObjectType, `"${name}" is not a ${kind}`, { hint });
}

/** For a command that has the name of its privilege, such as INSERT. */
export function checkChangeable(relation: Relation, command: string, context: StatementContext): void {
  if (relation.schema === TEMP_SCHEMA) return;
  checkLasting(command, context);
  checkAllowed(command, [[relation, undefined]], context);
  throw notSupported(`${command} on a ${relation.kind} that is not temporary`);
}

/** The table as it is now. */
export function changeableTable(relation: Relation, command: string, context: StatementContext): TempTable {
  checkChangeable(relation, command, context);
  const current = context.transactions.temp.get(relation.name);
  if (current === undefined) throw new SqlError(SqlState.undefinedTable, `relation "${relation.name}" does not exist`);
  if (current.kind === "table") return current;
  throw command === "INSERT" ? notSupported("INSERT into a view") : notA("table", current);
}
