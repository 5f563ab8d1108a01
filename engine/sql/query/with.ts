import type { CommonTableExpr, SelectStmt, WithClause } from "libpg-query";
import { SqlState } from "../../errors.ts";
import type { LogicalPlan, With } from "../../plan/logical.ts";
import { listOf, nodeAs } from "../ast.ts";
import { errorAt, notSupportedAt } from "../error.ts";
import type { Query } from "../namespace.ts";
import { freeRelations } from "../relations.ts";
import type { Scope } from "../scope.ts";
import { bindRecursive } from "./recursive.ts";
import { namedColumns, sharedScan } from "./shared.ts";

interface Definition {
  readonly name: string;
  readonly cte: CommonTableExpr;
  readonly select: SelectStmt;
  /** The names without a schema that it reads. */
  readonly reads: readonly string[];
}

function definitionsOf({ ctes, recursive }: WithClause): Definition[] {
  return listOf(ctes, "CommonTableExpr").map((cte, i, all) => {
    const { ctename: name = "", location } = cte;
    if (all.findIndex((other) => other.ctename === name) < i) {
      throw errorAt(location, SqlState.duplicateAlias, `WITH query name "${name}" specified more than once`);
    }
    const select = nodeAs(cte.ctequery, "SelectStmt");
    if (select === undefined) throw notSupportedAt(location, "a data-modifying statement in WITH");
    const reads = recursive ? freeRelations(select).filter(({ schemaname }) => schemaname === undefined) : [];
    return { name, cte, select, reads: reads.map(({ relname = "" }) => relname) };
  });
}

/** Under RECURSIVE a query may read one that is written after it. */
function inDependencyOrder(definitions: readonly Definition[]): Definition[] {
  const ordered: Definition[] = [];
  for (let waiting = definitions; waiting.length > 0; waiting = waiting.filter((each) => each !== ordered.at(-1))) {
    const next = waiting.find((each) => !waiting.some((other) => other !== each && each.reads.includes(other.name)));
    if (next === undefined) {
      const message = "mutual recursion between WITH items is not implemented";
      throw errorAt(waiting[0].cte.location, SqlState.featureNotSupported, message);
    }
    ordered.push(next);
  }
  return ordered;
}

function bindPlain({ cte, select }: Definition, scope: Scope): Query {
  const { plan, columns } = scope.bindQuery(select);
  if (cte.search_clause || cte.cycle_clause)
    throw errorAt(cte.location, SqlState.syntaxError, "WITH query is not recursive");
  return { plan, columns: namedColumns(columns, cte) };
}

function define(definition: Definition, scope: Scope): Omit<With, "input"> {
  const { name, cte, select, reads } = definition;
  const { plan, columns } = reads.includes(name)
    ? bindRecursive(cte, select, scope, bindWith)
    : bindPlain(definition, scope);
  const id = scope.statement.newSharedId();
  scope.ctes.set(name, () => sharedScan(id, columns, scope));
  const choice = cte.ctematerialized;
  const materialized =
    choice === "CTEMaterializeAlways" ? "always" : choice === "CTEMaterializeNever" ? "never" : "default";
  return { kind: "with", id, name, materialized, definition: plan };
}

/** Binds a query's body with the queries of its WITH clause in scope. */
export function bindWith(clause: WithClause | undefined, scope: Scope, bindBody: () => Query): Query {
  if (clause === undefined) return bindBody();
  // Each becomes a plan node around the next.
  const depth = clause.ctes?.length;
  scope.statement.descend(depth);
  const definitions = inDependencyOrder(definitionsOf(clause));
  const nodes = definitions.map((definition, i) => {
    scope.laterCtes = definitions.slice(i).map(({ name }) => name);
    return define(definition, scope);
  });
  scope.laterCtes = [];
  const { plan, columns } = bindBody();
  scope.statement.ascend(depth);
  return { plan: nodes.reduceRight<LogicalPlan>((input, node) => ({ ...node, input }), plan), columns };
}
