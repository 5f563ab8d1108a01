// Finding objects by the names that SQL gives them, and the shortest names that find them.

import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { memoize } from "../../memoize.ts";
import { quoteIdentifier, splitQualifiedName } from "../../types/string/identifier.ts";
import type { Enumeration } from "../../types/type.ts";
import { enumerationIn } from "../description.ts";
import type { Class, Role, Schema } from "./objects.ts";
import { snapshotOf } from "./shipment.ts";
import type { Snapshot } from "./snapshot.ts";

/** The schemas of search_path that exist. With `implicit`, pg_temp and pg_catalog lead unless it places them. */
export function searchedSchemas(environment: Environment, implicit: boolean): Schema[] {
  const { searchPath } = environment;
  const snapshot = snapshotOf(environment);
  const unplaced = implicit ? ["pg_temp", "pg_catalog"].filter((name) => !searchPath.includes(name)) : [];
  return [...new Set([...unplaced, ...searchPath].flatMap((name) => snapshot.findSchema(name) ?? []))];
}

/** An environment's snapshot can still arrive after it was first asked for, so both are the key. */
const paths = memoize((_: Snapshot) => memoize((environment: Environment) => searchedSchemas(environment, true)));

function firstNamed(name: string, environment: Environment): Class | undefined {
  return paths(snapshotOf(environment))(environment)
    .find(({ classes }) => classes.has(name))
    ?.classes.get(name);
}

export function isVisible(relation: Class, environment: Environment): boolean {
  return firstNamed(relation.name, environment) === relation;
}

export function qualifiedName({ schema, name, description }: Class): string {
  return `${quoteIdentifier(description.schema === "pg_temp" ? "pg_temp" : schema.name)}.${quoteIdentifier(name)}`;
}

export function shortestName(relation: Class, environment: Environment): string {
  return isVisible(relation, environment) ? quoteIdentifier(relation.name) : qualifiedName(relation);
}

export function requireSchema(name: string, environment: Environment): Schema {
  const schema = snapshotOf(environment).findSchema(name);
  if (schema === undefined) throw new SqlError(SqlState.invalidSchemaName, `schema "${name}" does not exist`);
  return schema;
}

export function requireRole(name: string, environment: Environment): Role {
  const role = snapshotOf(environment).roles.get(name);
  if (role === undefined) throw new SqlError(SqlState.undefinedObject, `role "${name}" does not exist`);
  return role;
}

/** Reads `name`, `schema.name` or `database.schema.name`. */
export function readQualified(text: string, { database }: Environment): { schema?: string; name: string } {
  const parts = splitQualifiedName(text);
  const [name, schema, catalog = database] = parts.toReversed();
  if (parts.length > 3) {
    throw new SqlError(SqlState.syntaxError, `improper relation name (too many dotted names): ${parts.join(".")}`);
  }
  if (catalog === database) return { schema, name };
  const message = `cross-database references are not implemented: "${parts.join(".")}"`;
  throw new SqlError(SqlState.featureNotSupported, message);
}

export function findClass(text: string, environment: Environment): Class | undefined {
  const { schema, name } = readQualified(text, environment);
  return schema === undefined ? firstNamed(name, environment) : snapshotOf(environment).findClass({ schema, name });
}

export function findEnumeration(text: string, environment: Environment): Enumeration | undefined {
  const { schema, name } = readQualified(text, environment);
  return enumerationIn(snapshotOf(environment).listing, schema === undefined ? environment.searchPath : [schema], name);
}

export function requireClass(text: string, environment: Environment): Class {
  const found = findClass(text, environment);
  if (found !== undefined) return found;
  const { schema } = readQualified(text, environment);
  if (schema !== undefined) requireSchema(schema, environment);
  return noSuchClass(text, environment);
}

export function noSuchClass(text: string, environment: Environment): never {
  const { schema, name } = readQualified(text, environment);
  const spelled = schema === undefined ? name : `${schema}.${name}`;
  throw new SqlError(SqlState.undefinedTable, `relation "${spelled}" does not exist`);
}
