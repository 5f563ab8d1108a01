// The relations that a statement makes.
import type { RangeVar } from "libpg-query";
import { type RelationDeclaration, sameName } from "../../catalog/declarations/declarations.ts";
import { type RelationKind, type RelationName, TEMP_SCHEMA } from "../../catalog/description.ts";
import { isSystemSchema } from "../../catalog/system/layout.ts";
import { SHOWN_TEMP_SCHEMA } from "../../catalog/system/snapshot.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { TABLE_COLUMNS_MAX } from "../../limits.ts";
import { required } from "../../sql/ast.ts";
import type { Field } from "../../types/type.ts";
import { notice, type StatementContext } from "../command.ts";
import { checkDeclaring, denied } from "../declare/access.ts";
import { type Check, reserveName } from "../declare/notes.ts";
import { checkSchemaExists, creationSchema } from "../declare/schemas.ts";
import { declareIn } from "../tables/own.ts";

const TEMP_SCHEMA_NAMES = [TEMP_SCHEMA, SHOWN_TEMP_SCHEMA];

export function isTemporary({ schemaname = "", relpersistence }: RangeVar): boolean {
  return relpersistence === "t" || TEMP_SCHEMA_NAMES.includes(schemaname);
}

/** Where the user may make it, and a check that the schema is still there. */
export async function placeFor(
  target: RangeVar,
  command: string,
  context: StatementContext,
): Promise<[RelationName, Check]> {
  const name = required(target.relname);
  if (isTemporary(target)) {
    if (TEMP_SCHEMA_NAMES.includes(target.schemaname ?? TEMP_SCHEMA)) return [{ schema: TEMP_SCHEMA, name }, () => {}];
    throw new SqlError(SqlState.invalidTableDefinition, "cannot create temporary relation in non-temporary schema");
  }
  const schema = await creationSchema(target, context);
  const checkSchema = await checkSchemaExists(schema, context);
  if (schema !== TEMP_SCHEMA) checkDeclaring(command, `permission denied for schema ${schema}`, context);
  if (!isSystemSchema(schema)) return [{ schema, name }, checkSchema];
  throw denied(
    `permission denied to create "${schema}.${name}"`,
    "System catalog modifications are currently disallowed.",
  );
}

/** Undefined, with a notice, if the name is taken and the statement says IF NOT EXISTS. */
export async function reserveUnlessTaken(
  name: RelationName,
  ifNotExists: boolean | undefined,
  context: StatementContext,
): Promise<Check | undefined> {
  try {
    return await reserveName(name, context);
  } catch (error) {
    if (!(ifNotExists && error instanceof SqlError && error.code === SqlState.duplicateTable)) throw error;
    notice(`${error.message}, skipping`, context, error.code);
    return undefined;
  }
}

/** A free name, and what declares a relation under it. */
export interface Claim extends RelationName {
  declare(relation: Omit<RelationDeclaration, keyof RelationName>): void;
}

export async function claimName(
  target: RangeVar,
  command: string,
  ifNotExists: boolean | undefined,
  context: StatementContext,
): Promise<Claim | undefined> {
  const [name, checkSchema] = await placeFor(target, command, context);
  const checkName = await reserveUnlessTaken(name, ifNotExists, context);
  if (checkName === undefined) return undefined;
  const declare: Claim["declare"] = (relation) =>
    declareIn(name.schema, context, (declarations) => {
      checkSchema(declarations);
      checkName(declarations);
      // Notes on a file that had this name do not pass on.
      const others = declarations.relations.filter((dormant) => !sameName(dormant, name));
      return { ...declarations, relations: [...others, { ...name, ...relation }] };
    });
  return { ...name, declare };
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

export function notA(kind: RelationKind | "index", { name }: RelationName, hint?: string): SqlError {
  return new SqlError(SqlState.wrongObjectType, `"${name}" is not ${kind === "index" ? "an" : "a"} ${kind}`, { hint });
}
