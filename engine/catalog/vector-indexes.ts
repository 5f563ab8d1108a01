import { memoize } from "../memoize.ts";
import type { IndexDescription } from "./description.ts";
import type { Table, VectorIndex } from "./relation.ts";

/** All three make the same index. */
export const VECTOR_METHODS = ["ivfpq", "ivfflat", "hnsw"];

function vectorIndexOf(
  { name, method, parts: [part], predicate, lists }: IndexDescription,
  table: Table,
): VectorIndex[] {
  if (!VECTOR_METHODS.includes(method) || predicate !== undefined) return [];
  const column = part.column ?? part.expression?.columns[0];
  const position = table.columns.findIndex((each) => each.name === column);
  return position < 0 ? [] : [{ name, position, operatorClass: part.operatorClass ?? "vector_l2_ops", lists }];
}

/** The same object for the same two, as kept plans need. */
export const withVectorIndexes = memoize((indexes: readonly IndexDescription[]) =>
  memoize((table: Table): Table => {
    const vectorIndexes = indexes.flatMap((index) => vectorIndexOf(index, table));
    if (vectorIndexes.length === 0 || table.remote) return table;
    return Object.assign(Object.create(Object.getPrototypeOf(table)), table, { vectorIndexes });
  }),
);
