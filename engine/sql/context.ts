import type { FilesRequest } from "../catalog/paths/paths.ts";
import type { Catalog, Relation, Table } from "../catalog/relation.ts";
import type { Environment } from "../environment.ts";
import type { SqlType } from "../types/type.ts";
import type { TargetTable } from "./write/target.ts";

/** What the binder needs from a session. */
export interface BindContext {
  /** All of the text that was parsed, for the positions of errors. */
  readonly text: string;
  /** The session's temporary relations are asked for in the schema "pg_temp". */
  readonly catalog: Catalog;
  readonly environment: Environment;
  /**
   * The declared types of `$1` and on. Those that are undefined, or past the end, are inferred.
   * Without the list, as in a simple query, the statement may have no parameters.
   */
  readonly parameterTypes?: readonly (SqlType | undefined)[];
  /** The columns of a declared primary key that holds for this version of the table. It may read every row. */
  provenKey?(table: Table): Promise<readonly string[] | undefined>;
  /** Fails, before it looks at any file, if the user may not read by path and does not do so `asOwner`. */
  openFiles?(request: FilesRequest, asOwner: boolean): Promise<Table>;
  /** Rejects if `command` cannot change the relation. */
  writeTarget?(relation: Relation, command: string): Promise<TargetTable>;
}
