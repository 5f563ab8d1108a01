// What plain and recursive WITH queries have in common.
import type { CommonTableExpr } from "libpg-query";
import { relocated } from "../error.ts";
import { type Query, type QueryColumn, renamed } from "../namespace.ts";
import type { Scope } from "../scope.ts";

export function namedColumns(columns: readonly QueryColumn[], cte: CommonTableExpr): readonly QueryColumn[] {
  try {
    return renamed(columns, { aliasname: cte.ctename, colnames: cte.aliascolnames }, "WITH query");
  } catch (error) {
    throw relocated(error, cte.location);
  }
}

/** One reading of a WITH query, with columns of its own. */
export function sharedScan(id: number, read: readonly QueryColumn[], scope: Scope): Query {
  const own = read.map(({ name, type }) => scope.statement.columns.create(name, type));
  return {
    plan: { kind: "sharedScan", id, columns: own, positions: own.map((_, position) => position) },
    columns: own.map((column, i) => ({
      ...column,
      origin: read[i].origin,
      hidden: read[i].hidden,
      designated: read[i].designated,
    })),
  };
}
