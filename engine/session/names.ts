// Finds relations by name, among a session's temporary ones and the catalog's.
import type { Catalog, Relation } from "../catalog/relation.ts";
import { TEMP_SCHEMA } from "./temp/table.ts";
import type { Transactions } from "./transactions.ts";

const SNAPSHOT_LEVELS = ["repeatable read", "serializable"];

async function findInSchema(
  schema: string,
  name: string,
  catalog: Catalog,
  transactions: Transactions,
): Promise<Relation | undefined> {
  if (schema === TEMP_SCHEMA) return transactions.temp.get(name);
  if (!SNAPSHOT_LEVELS.includes(transactions.settings.values.transaction_isolation)) {
    return catalog.findRelation(schema, name);
  }
  const { seen } = transactions.current;
  const key = `${schema}\0${name}`;
  if (!seen.has(key)) seen.set(key, catalog.findRelation(schema, name));
  return seen.get(key);
}

/** Without a schema, along the search path, where temporary relations come first unless the path places them. */
export async function findOnPath(
  schema: string | undefined,
  name: string,
  catalog: Catalog,
  transactions: Transactions,
): Promise<Relation | undefined> {
  const { searchPath } = transactions.settings;
  const path = searchPath.includes(TEMP_SCHEMA) ? searchPath : [TEMP_SCHEMA, ...searchPath];
  for (const each of schema === undefined ? path : [schema]) {
    const relation = await findInSchema(each, name, catalog, transactions);
    if (relation !== undefined) return relation;
  }
  return undefined;
}
