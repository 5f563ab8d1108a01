import type { Catalog, Relation } from "../catalog/relation.ts";
import type { Environment } from "../environment.ts";
import type { SqlType } from "../types/type.ts";

/** What the binder needs from a session. */
export interface BindContext {
  /** All of the text that was parsed, for the positions of errors. */
  readonly text: string;
  /** Without a schema, looks along the search path. */
  findRelation(schema: string | undefined, name: string): Promise<Relation | undefined>;
  /** Called only after a relation was not found, for a hint. */
  readonly listRelations?: Catalog["listRelations"];
  /**
   * The declared types of `$1` and on. Those that are undefined, or past the end, are inferred.
   * Without the list, as in a simple query, the statement may have no parameters.
   */
  readonly parameterTypes?: readonly (SqlType | undefined)[];
  readonly environment: Environment;
}
