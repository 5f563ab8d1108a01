import { SqlState } from "../../errors.ts";
import type { Location } from "../ast.ts";
import { errorAt } from "../error.ts";
import type { Scope } from "../scope.ts";

/**
 * The registry's name for a function, operator or collation. All of them are in pg_catalog, so a name in
 * another schema stays qualified and will not be found.
 */
export function builtInName(path: readonly string[], scope: Scope, location: Location): string {
  const [name, schema, database] = path.toReversed();
  const { environment } = scope.statement;
  if (path.length > 3) {
    throw errorAt(location, SqlState.syntaxError, `improper qualified name (too many dotted names): ${path.join(".")}`);
  }
  if (database !== undefined && database !== environment.database) {
    const message = `cross-database references are not implemented: ${path.join(".")}`;
    throw errorAt(location, SqlState.featureNotSupported, message);
  }
  if (schema === undefined || schema === "pg_catalog") return name;
  if (["public", "pg_temp", "information_schema", ...environment.searchPath].includes(schema)) return path.join(".");
  throw errorAt(location, SqlState.invalidSchemaName, `schema "${schema}" does not exist`);
}
