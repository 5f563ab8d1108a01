import type { RangeVar } from "libpg-query";
import type { Relation } from "../catalog/relation.ts";
import type { BindContext } from "./context.ts";

/** Without a schema, looks along the search path, which starts with pg_temp and pg_catalog unless it places them. */
export async function findRelation(
  { schemaname, relname = "" }: RangeVar,
  { catalog, environment: { searchPath } }: Pick<BindContext, "catalog" | "environment">,
): Promise<Relation | undefined> {
  const implicit = ["pg_temp", "pg_catalog"].filter((schema) => !searchPath.includes(schema));
  for (const schema of schemaname === undefined ? [...implicit, ...searchPath] : [schemaname]) {
    const relation = await catalog.findRelation(schema, relname);
    if (relation !== undefined) return relation;
  }
  return undefined;
}
