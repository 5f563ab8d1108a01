// `rank(…) WITHIN GROUP (ORDER BY …)` and its kin. Each comes down to counting the rows before the hypothetical one.

import { SqlState } from "../../errors.ts";
import { and, castTo, compare, FALSE, isNull, not, or, TRUE } from "../../plan/build.ts";
import { bigint } from "../../plan/construct.ts";
import type { Expr, SortKey } from "../../plan/expr.ts";
import { typeName } from "../../types/registry.ts";
import { FLOAT8, INT8 } from "../../types/type.ts";
import { listOf } from "../ast.ts";
import { errorAt } from "../error.ts";
import { sortKey } from "../query/sort-key.ts";
import { unify } from "../typing/common-type.ts";
import { callByName, invokeByName, rowOf } from "../typing/invocation.ts";
import { placeAggregate } from "./aggregate.ts";
import type { CallSite } from "./call-site.ts";
import { computed } from "./placement.ts";

interface Position {
  readonly key: SortKey;
  readonly value: Expr;
}

export function isHypothetical({ node, name }: CallSite): boolean {
  return node.agg_within_group === true && ["rank", "dense_rank", "percent_rank", "cume_dist"].includes(name);
}

function positionsOf({ node, name, args, scope }: CallSite): Position[] {
  const order = listOf(node.agg_order, "SortBy");
  const direct = args.length - order.length;
  if (node.over) {
    throw errorAt(
      node.location,
      SqlState.featureNotSupported,
      `OVER is not supported for ordered-set aggregate ${name}`,
    );
  }
  if (direct !== order.length) {
    const message = `function ${name}(${args.map((arg) => typeName(arg.type)).join(", ")}) does not exist`;
    const hint = `To use the hypothetical-set aggregate ${name}, the number of hypothetical direct arguments (here ${direct}) must match the number of ordering columns (here ${order.length}).`;
    throw errorAt(node.location, SqlState.undefinedFunction, message, { hint });
  }
  return order.map((by, i) => {
    const [sorted, value] = unify([args[direct + i], args[i]], "WITHIN GROUP", scope).args;
    return { key: sortKey(sorted, by, scope), value };
  });
}

/** Whether a row sorts before the hypothetical one; `tied` is the answer for its peers. */
function precedes(positions: readonly Position[], tied: Expr): Expr {
  return positions.reduceRight((rest, { key: { expr, descending, nullsFirst }, value }) => {
    const [missing, present] = nullsFirst ? [expr, value] : [value, expr];
    const byNulls = and([isNull(missing), not(isNull(present))]);
    return or([
      compare(descending ? ">" : "<", expr, value),
      byNulls,
      and([compare("notDistinct", expr, value), rest]),
    ]);
  }, tied);
}

export function bindHypothetical(site: CallSite): Expr {
  const { name, scope } = site;
  const positions = positionsOf(site);
  const level = placeAggregate("aggregate", site.uses, scope, site.node.location);
  for (const { value } of positions) level.groupedValues.push(value);
  const count = (condition: Expr, args: readonly Expr[] = []): Expr => {
    const filter = and([site.filter ?? TRUE, condition]);
    const call = {
      ...invokeByName("count", args, scope),
      directArgs: [],
      distinct: args.length > 0,
      filter,
      order: [],
    };
    return computed(level.aggregates, call, name, INT8, scope);
  };
  const one = bigint(1);
  const next = (number: Expr): Expr => callByName("+", [number, one], scope);
  const ratio = (...terms: Expr[]): Expr =>
    callByName(
      "/",
      terms.map((term) => castTo(term, FLOAT8)),
      scope,
    );
  const before = precedes(positions, FALSE);
  if (name === "rank") return next(count(before));
  if (name === "dense_rank") return next(count(before, [rowOf(positions.map(({ key }) => key.expr))]));
  if (name === "percent_rank") return ratio(count(before), callByName("greatest", [count(TRUE), one], scope));
  return ratio(next(count(precedes(positions, TRUE))), next(count(TRUE)));
}
