import type { GroupingFunc } from "libpg-query";
import { SqlState } from "../../errors.ts";
import type { AggregateCall, Expr, SortKey } from "../../plan/expr.ts";
import { INT4 } from "../../types/type.ts";
import { type Location, listOf } from "../ast.ts";
import { errorAt } from "../error.ts";
import { checkGroupable, sortKey } from "../query/sort-key.ts";
import { same } from "../same.ts";
import type { Scope, Use } from "../scope.ts";
import { orText } from "../typing/coerce.ts";
import { invoke } from "../typing/invocation.ts";
import type { Candidate } from "../typing/overloads.ts";
import type { CallSite } from "./call-site.ts";
import { computed, place } from "./placement.ts";

/** GROUPING() answers with one bit of an int4 for each argument. */
const GROUPING_ARGUMENTS_MAX = 31;

export function checkNoSets(uses: readonly Use[], holder: "aggregate" | "window"): void {
  const set = uses.find((use) => use.kind === "set");
  if (set === undefined) return;
  const message = `${holder} function calls cannot contain set-returning function calls`;
  throw errorAt(set.location, SqlState.featureNotSupported, message, {
    hint: "You might be able to move the set-returning function into a LATERAL FROM item.",
  });
}

/** An aggregate belongs to the innermost query whose columns it uses, which need not be the one that it stands in. */
export function placeAggregate(
  kind: "aggregate" | "grouping",
  uses: readonly Use[],
  scope: Scope,
  at: Location,
): Scope {
  checkNoSets(uses, "aggregate");
  const window = uses.find((use) => use.kind === "window");
  if (window) {
    throw errorAt(
      window.location,
      SqlState.groupingError,
      "aggregate function calls cannot contain window function calls",
    );
  }
  const level = uses.reduce(
    (inner, use) => (use.scope.depth > inner.depth ? use.scope : inner),
    uses[0]?.scope ?? scope,
  );
  const nested = uses.find((use) => use.kind !== "column" && use.scope === level);
  if (nested) throw errorAt(nested.location, SqlState.groupingError, "aggregate function calls cannot be nested");
  place(kind, level, at);
  return level;
}

export function checkStar({ node, name, args }: CallSite): void {
  if (args.length > 0 || node.agg_star || name === "count") return;
  const message = `${name}(*) must be used to call a parameterless aggregate function`;
  throw errorAt(node.location, SqlState.wrongObjectType, message);
}

function checkWithinGroup({ node, name }: CallSite, directArgs: number | undefined): void {
  const fail = (message: string): never => {
    throw errorAt(node.location, SqlState.wrongObjectType, message);
  };
  if (directArgs === undefined) {
    if (node.agg_within_group) fail(`${name} is not an ordered-set aggregate, so it cannot have WITHIN GROUP`);
  } else if (!node.agg_within_group) {
    fail(`WITHIN GROUP is required for ordered-set aggregate ${name}`);
  } else if (directArgs !== (node.args?.length ?? 0)) {
    const hint = `There is an ordered-set aggregate ${name}, but it requires ${directArgs} direct argument${directArgs === 1 ? "" : "s"}, not ${node.args?.length ?? 0}.`;
    throw errorAt(node.location, SqlState.undefinedFunction, `function ${name} does not exist`, { hint });
  }
}

function checkDistinct(args: readonly Expr[], order: readonly SortKey[], scope: Scope): void {
  const written = args.flatMap((arg) => (arg.kind === "cast" && !arg.explicit ? [arg, arg.args[0]] : [arg]));
  const stray = order.find((key) => !written.some((arg) => same(arg, key.expr, scope)));
  if (stray) {
    const message = "in an aggregate with DISTINCT, ORDER BY expressions must appear in argument list";
    throw errorAt(scope.locate(stray.expr), SqlState.invalidColumnReference, message);
  }
  for (const arg of args) checkGroupable(arg, scope);
}

export function bindAggregate(site: CallSite, candidate: Candidate): Expr {
  const { node, name, filter, scope } = site;
  const direct = candidate.function.kind === "aggregate" ? candidate.function.directArgs : undefined;
  checkWithinGroup(site, direct);
  checkStar(site);
  const invocation = invoke(candidate, site.args, scope);
  const directArgs = invocation.args.slice(0, direct ?? 0);
  const distinct = node.agg_distinct ?? false;
  const args = invocation.args.slice(direct).map((arg) => (distinct ? orText(arg, scope) : arg));
  const [order, orderUses] = scope.tracking(() =>
    listOf(node.agg_order, "SortBy").map((by, i) =>
      sortKey(direct === undefined ? scope.bind(by.node) : args[i], by, scope),
    ),
  );
  if (distinct) checkDistinct(args, order, scope);
  const level = placeAggregate("aggregate", [...site.uses, ...orderUses], scope, node.location);
  const isInTimeOrder = candidate.function.kind === "aggregate" && candidate.function.ranked && !distinct;
  const time = isInTimeOrder && order.length === 0 ? level.time : undefined;
  if (time) order.push({ expr: time, descending: false, nullsFirst: name === "last" });
  const call: AggregateCall = { ...invocation, args, directArgs, distinct, filter, order };
  return computed(level.aggregates, call, name, call.type, scope);
}

export function bindGrouping({ args: nodes = [], location }: GroupingFunc, scope: Scope): Expr {
  if (nodes.length > GROUPING_ARGUMENTS_MAX) {
    const message = `GROUPING must have fewer than ${GROUPING_ARGUMENTS_MAX + 1} arguments`;
    throw errorAt(location, SqlState.tooManyArguments, message);
  }
  const [args, uses] = scope.tracking(() => scope.bindAll(nodes));
  return computed(placeAggregate("grouping", uses, scope, location).groupings, { args }, "grouping", INT4, scope);
}
