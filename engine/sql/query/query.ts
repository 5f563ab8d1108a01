import type { SelectStmt } from "libpg-query";
import { SqlState } from "../../errors.ts";
import { listOf, locationOf } from "../ast.ts";
import { errorAt } from "../error.ts";
import { bindFrom } from "../from/from.ts";
import { itemOver, visible } from "../from/item.ts";
import type { Query } from "../namespace.ts";
import type { Scope } from "../scope.ts";
import { timeOfLevel } from "../series/designated.ts";
import { bindSelect } from "./select.ts";
import { bindSetOperation } from "./set-operation.ts";
import { bindSelectList } from "./targets.ts";
import { bindValues } from "./values.ts";
import { bindWith } from "./with.ts";

function checkSortsByOutputs({ sortClause }: SelectStmt, scope: Scope): void {
  for (const { node } of listOf(sortClause, "SortBy")) {
    if (node === undefined || "A_Const" in node || scope.within("ORDER BY", () => scope.bind(node)).kind === "column")
      continue;
    throw errorAt(locationOf(node), SqlState.featureNotSupported, "invalid UNION/INTERSECT/EXCEPT ORDER BY clause", {
      detail: "Only result column names can be used, not expressions or functions.",
      hint: "Add the expression/function to every SELECT, or move the UNION into a FROM clause.",
    });
  }
}

/** Applies the ORDER BY and LIMIT that follow VALUES or a set operation. */
function withTrailingClauses(select: SelectStmt, body: Query, scope: Scope): Query {
  const { sortClause, limitCount, limitOffset, lockingClause, valuesLists } = select;
  if (!(sortClause || limitCount || limitOffset || lockingClause)) return body;
  const item = itemOver(body.columns, { name: valuesLists ? "*VALUES*" : "*SELECT*" }, scope);
  scope.namespace = [{ ...visible(item), byName: valuesLists !== undefined }];
  if (valuesLists === undefined) checkSortsByOutputs(select, scope);
  return bindSelect(select, { selected: item.columns, plan: () => body.plan }, scope, false);
}

function bindBody(select: SelectStmt, scope: Scope, keepUntyped: boolean): Query {
  if (select.valuesLists) return withTrailingClauses(select, bindValues(select.valuesLists, scope), scope);
  if (select.larg) return withTrailingClauses(select, bindSetOperation(select, scope), scope);
  const plan = bindFrom(select.fromClause ?? [], scope);
  scope.time = timeOfLevel(select, scope);
  scope.namedWindows = listOf(select.windowClause, "WindowDef");
  return bindSelect(select, { selected: bindSelectList(select.targetList, scope), plan }, scope, keepUntyped);
}

export function bindQueryNode(select: SelectStmt, scope: Scope, keepUntyped: boolean): Query {
  const { intoClause, withClause } = select;
  if (intoClause && scope.levels().some((level) => level.clause !== "SELECT" || level.barrier === "a subquery")) {
    throw errorAt(intoClause.rel?.location, SqlState.syntaxError, "SELECT ... INTO is not allowed here");
  }
  return bindWith(withClause, scope, () => bindBody(select, scope, keepUntyped));
}
