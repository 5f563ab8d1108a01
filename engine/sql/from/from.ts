import type { Node, RangeSubselect } from "libpg-query";
import { TRUE } from "../../plan/build.ts";
import { UNIT } from "../../plan/construct.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import { locationOf, nodeAs } from "../ast.ts";
import { notSupportedAt } from "../error.ts";
import type { Timed } from "../extensions/syntax.ts";
import { checkNameConflicts, type Query, renamed } from "../namespace.ts";
import type { Scope } from "../scope.ts";
import { designateByName } from "../series/designated.ts";
import { bindFunctions } from "./function.ts";
import { asLateral, itemOver, laterally, type Source, sourceOf, visible } from "./item.ts";
import { bindJoin, joined } from "./join.ts";
import { bindJsonTable } from "./json-table.ts";
import { bindSample, bindTable, bindTableFunction } from "./table.ts";

function bindSubselect({ subquery, alias, lateral }: RangeSubselect, scope: Scope): Source {
  const bind = (): Query => scope.bindQuery(nodeAs(subquery, "SelectStmt"));
  const { plan, columns } = lateral ? laterally(scope, bind) : bind();
  const item = itemOver(
    renamed(columns, alias),
    { name: alias?.aliasname ?? "unnamed_subquery", aliased: true },
    scope,
  );
  return sourceOf(item, () => plan, [{ ...visible(item), byName: alias !== undefined }]);
}

function bindItem(node: Node, scope: Scope): Source {
  if ("RangeVar" in node) return bindTable(node.RangeVar, scope);
  if ("RangeSubselect" in node) return bindSubselect(node.RangeSubselect, scope);
  if ("RangeFunction" in node)
    return bindTableFunction(node.RangeFunction, scope) ?? bindFunctions(node.RangeFunction, scope);
  if ("RangeTableSample" in node) return bindSample(node.RangeTableSample, scope);
  if ("JsonTable" in node) return bindJsonTable(node.JsonTable, scope);
  if (!("JoinExpr" in node)) throw notSupportedAt(locationOf(node), "XMLTABLE");
  scope.statement.descend();
  const join = bindJoin(node.JoinExpr, scope, (side) => bindSource(side, scope));
  scope.statement.ascend();
  return join;
}

function bindSource(node: Node, scope: Scope): Source {
  const source = bindItem(node, scope);
  const [{ timestamp }]: Timed[] = Object.values(node);
  if (timestamp) designateByName(source.item, timestamp);
  return source;
}

/** Fills the scope's namespace, and returns the maker of the plan. */
export function bindFrom(nodes: readonly Node[], scope: Scope): () => LogicalPlan {
  const sources = nodes.map((node) => {
    scope.statement.descend();
    const source = scope.within("FROM", () => bindSource(node, scope));
    checkNameConflicts(scope.namespace, source.namespace);
    const earlier = source.namespace.map((entry) => asLateral(entry, "allowed"));
    scope.namespace = [...scope.namespace, ...earlier];
    return source;
  });
  // The list becomes a chain of joins, as deep as it is long.
  scope.statement.ascend(nodes.length);
  scope.namespace = sources.flatMap((source) => source.namespace);
  if (sources.length === 0) return () => UNIT;
  return () => sources.map((source) => source.plan()).reduce((left, right) => joined("inner", left, right, TRUE));
}
