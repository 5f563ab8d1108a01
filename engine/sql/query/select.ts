// One level of SELECT. Its clauses are bound in Postgres's order, so that the same fault is reported first, and then
// stacked: FROM, WHERE, LATEST ON, grouping, HAVING, windows, set-returning functions, the select list, DISTINCT, sort, LIMIT.

import type { Node, SelectStmt } from "libpg-query";
import { SqlError, SqlState } from "../../errors.ts";
import { constant, reference, TRUE } from "../../plan/build.ts";
import { filter, passThrough, project } from "../../plan/construct.ts";
import type { Expr } from "../../plan/expr.ts";
import { columnsOf, type LogicalPlan } from "../../plan/logical.ts";
import { expressionsOf } from "../../plan/walk.ts";
import { TEXT } from "../../types/type.ts";
import { listOf } from "../ast.ts";
import { errorAt } from "../error.ts";
import { checkNamedWindows } from "../expr/window.ts";
import type { SeriesSelect } from "../extensions/syntax.ts";
import type { NamedExpr, Query, QueryColumn } from "../namespace.ts";
import type { Scope } from "../scope.ts";
import { timeOfResult } from "../series/designated.ts";
import { withSeparateAggregates } from "../series/fill.ts";
import { bindLatestOn, type Latest, latestRows } from "../series/latest-on.ts";
import { Sampling } from "../series/sample-by.ts";
import { coerceCondition, isUnknown } from "../typing/coerce.ts";
import { bindGroupBy, type GroupBy } from "./group-by.ts";
import { Grouping } from "./grouping.ts";
import { bindDistinct, bindLimit, bindOrderBy, keysOver, type Limiter, type Ordering } from "./ordering.ts";
import { withPinned } from "./pinned.ts";
import { orderedTargets, type Selection } from "./result.ts";
import { expanded, setCallsIn } from "./set-calls.ts";
import { Targets } from "./targets.ts";
import { windowed, windowNodes } from "./windows.ts";

/** What a query's clauses work on. The plan is asked for last, when all references to it are known. */
export interface SelectInput {
  readonly selected: readonly NamedExpr[];
  plan(): LogicalPlan;
}

interface Clauses {
  readonly targets: Targets;
  readonly where: Expr;
  readonly latest: Latest | undefined;
  readonly sampling: Sampling | undefined;
  readonly groupBy: GroupBy | undefined;
  readonly having: Expr;
  readonly ordering: Ordering;
  readonly limit: Limiter;
}

export function bindCondition(node: Node | undefined, clause: "WHERE" | "HAVING", scope: Scope): Expr {
  return node ? scope.within(clause, () => coerceCondition(scope.bind(node), clause, scope)) : TRUE;
}

/** A statement reads a snapshot, and writers that collide fail, so FOR UPDATE takes no lock.
 * It is refused where Postgres refuses it. */
function checkLocking(select: SelectStmt, scope: Scope): void {
  const [locking] = listOf(select.lockingClause, "LockingClause");
  if (locking === undefined) return;
  const stranger = listOf(locking.lockedRels, "RangeVar").find(
    ({ relname }) => !scope.namespace.some(({ item, byName }) => byName && item.name === relname),
  );
  const obstacles = {
    "UNION/INTERSECT/EXCEPT": select.larg,
    "DISTINCT clause": select.distinctClause,
    "GROUP BY clause": select.groupClause,
    "HAVING clause": select.havingClause,
    "aggregate functions": scope.aggregates[0],
    "window functions": scope.windows[0],
  };
  const [obstacle] = Object.entries(obstacles).find(([, present]) => present) ?? [];
  const strength = locking.strength?.replace(/^LCS_|(FOR|NO|KEY)/g, (_, word) => (word ? `${word} ` : ""));
  if (obstacle) throw new SqlError(SqlState.featureNotSupported, `${strength} is not allowed with ${obstacle}`);
  if (stranger === undefined) return;
  const message = `relation "${stranger.relname}" in ${strength} clause not found in FROM clause`;
  throw errorAt(stranger.location, SqlState.undefinedTable, message);
}

function bindClauses(select: SeriesSelect, selected: readonly NamedExpr[], scope: Scope): Clauses {
  const { latestOn, sampleBy } = select;
  const targets = new Targets(sampleBy ? withSeparateAggregates(selected, scope) : selected, scope);
  const where = bindCondition(select.whereClause, "WHERE", scope);
  const latest = latestOn && bindLatestOn(latestOn, scope);
  const having = bindCondition(select.havingClause, "HAVING", scope);
  const keys = bindOrderBy(select, targets, scope);
  const sampling = sampleBy && new Sampling(sampleBy, targets, scope);
  const groupBy = sampling?.groupBy ?? bindGroupBy(select, targets, scope);
  const ordering = bindDistinct(select, keys, targets, scope);
  const limit = bindLimit(select, scope);
  checkNamedWindows(scope);
  checkLocking(select, scope);
  const isGrouped =
    sampleBy || select.groupClause || select.havingClause || scope.aggregates.length > 0 || scope.groupings.length > 0;
  return { targets, where, latest, sampling, groupBy: isGrouped ? groupBy : undefined, having, ordering, limit };
}

/** Everything below the select list. */
function planSelection(from: LogicalPlan, clauses: Clauses, scope: Scope): Selection {
  const { targets, where, latest, sampling, groupBy, having, ordering } = clauses;
  const grouping = groupBy && new Grouping(groupBy, scope);
  const rewrite = (expr: Expr): Expr => grouping?.rewrite(expr) ?? expr;
  // A target that only GROUP BY added must not tell the rows of a DISTINCT apart.
  const wanted = ordering.distinct === "rows" ? targets.all.slice(0, targets.shown) : targets.all;
  const exprs = wanted.map(({ expr }, position) =>
    isUnknown(expr) ? constant(null, TEXT) : (grouping?.keyOfTarget(position) ?? rewrite(expr)),
  );
  const windows = windowNodes(scope, rewrite);
  const windowSets = setCallsIn(windows.flatMap(expressionsOf), scope.setCalls, rewrite);
  const sets = setCallsIn(exprs, scope.setCalls, rewrite);
  const condition = having === TRUE ? TRUE : rewrite(having);

  const pinned = scope.pinned.map(({ column }) => reference(column));
  const rows = filter(withPinned(from, [where], scope), [where]);
  let plan = withPinned(latest ? latestRows(rows, latest, grouping !== undefined, scope) : rows, pinned, scope);
  if (grouping) {
    const groups = grouping.plan(expanded(plan, setCallsIn(groupBy.keys, scope.setCalls)));
    plan = filter(sampling?.plan(groups) ?? groups, [condition]);
  }
  const input = windowed(expanded(plan, windowSets), windows);
  return { input, targets: exprs.map((expr, i) => ({ name: targets.all[i].name, expr })), sets };
}

/** With `keepUntyped`, a bare literal in the select list is left for the caller to type. */
export function bindSelect(select: SelectStmt, input: SelectInput, scope: Scope, keepUntyped: boolean): Query {
  const clauses = bindClauses(select, input.selected, scope);
  const { targets, ordering, limit } = clauses;
  for (const [position, { expr }] of targets.all.entries()) {
    if (!keepUntyped || expr.args.length > 0) targets.typed(position);
  }
  const rows = orderedTargets(planSelection(input.plan(), clauses, scope), ordering, scope);
  const plan = limit(rows, keysOver(ordering.keys, columnsOf(rows)));
  const shown = columnsOf(rows).slice(0, targets.shown);
  const time = timeOfResult(targets, ordering, scope);
  const columns = shown.map((column, i): QueryColumn => {
    const { expr } = targets.all[i];
    const origin = expr.kind === "column" ? scope.statement.inputs.get(expr.id)?.origin : undefined;
    return { origin, source: expr, untyped: isUnknown(expr) ? expr : undefined, designated: i === time, ...column };
  });
  return { plan: shown.length < targets.all.length ? project(plan, shown.map(passThrough)) : plan, columns };
}
