import { functionByKey } from "../../functions/registry.ts";
import { INT4 } from "../../types/type.ts";
import { compare, constant, reference, TRUE } from "../build.ts";
import { estimateDistinct, estimateRows } from "../estimate.ts";
import type { AggregateCall, Expr } from "../expr.ts";
import { exprKey } from "../expr-key.ts";
import type { Aggregate, Output } from "../logical.ts";
import type { AggregateOperator } from "../physical.ts";
import { isVolatile } from "../walk.ts";
import { type Pipeline, type Planner, passing } from "./planner.ts";
import { canSplit, isRanked, Parts } from "./split.ts";

/** An aggregation, apart from its input. */
interface Grouping extends Pick<Aggregate, "keys" | "aggregates" | "groupingSets"> {
  readonly estimatedGroups: number;
}

/** From this many groups, merging the threads' results is itself worth all threads. */
const PARTITIONED_GROUPS_MIN = 30_000;

function columnsFor({ keys, aggregates, groupingSets }: Grouping): Output["column"][] {
  return [...keys, ...aggregates, ...(groupingSets ? [groupingSets] : [])].map((item) => item.column);
}

function aggregated(
  input: Pipeline,
  grouping: Grouping,
  phase: AggregateOperator["phase"],
  planner: Planner,
): Pipeline {
  const { keys, aggregates, groupingSets } = grouping;
  const columns = columnsFor(grouping);
  return {
    ...input,
    operator: {
      kind: "aggregate",
      id: planner.id(),
      columns,
      input: input.operator,
      keys,
      aggregates,
      groupingSets,
      phase,
    },
  };
}

/** Yields the grouping's columns, with some of them computed from parts. */
function assembled(
  input: Pipeline,
  grouping: Grouping,
  results: ReadonlyMap<number, Expr>,
  planner: Planner,
): Pipeline {
  const outputs = columnsFor(grouping).map((column) => ({ column, expr: results.get(column.id) ?? reference(column) }));
  return planner.project(input, outputs);
}

function splitCalls(aggregates: Grouping["aggregates"], parts: Parts): Map<number, Expr> {
  return new Map(aggregates.map(({ column, call }) => [column.id, parts.split(call)]));
}

/** All the rows of a group are on one thread. A call without kernels of its own is split to reach its parts'. */
function inOnePhase(input: Pipeline, grouping: Grouping, planner: Planner): Pipeline {
  const parts = new Parts(planner.columns);
  const gains = (call: AggregateCall): boolean =>
    canSplit(call) && !isRanked(call) && !functionByKey(call.function, "aggregate").accumulator;
  const results = splitCalls(
    grouping.aggregates.filter(({ call }) => gains(call)),
    parts,
  );
  const kept = grouping.aggregates.filter(({ column }) => !results.has(column.id));
  const aggregates = [...kept, ...parts.all.map(({ column, call }) => ({ column, call }))];
  return assembled(aggregated(input, { ...grouping, aggregates }, "whole", planner), grouping, results, planner);
}

/** Each thread aggregates its own rows by all the keys; the results are merged, and only then rolled up into sets. */
function inTwoPhases(input: Pipeline, grouping: Grouping, planner: Planner): Pipeline {
  const parts = new Parts(planner.columns);
  const results = splitCalls(grouping.aggregates, parts);
  const partials = parts.all.map(({ column, call }) => ({
    column: planner.columns.create(column.name, column.type),
    call,
  }));
  const partial = aggregated(input, { ...grouping, aggregates: partials, groupingSets: null }, "partial", planner);
  const keys = passing(grouping.keys.map((key) => key.column));
  const large = grouping.groupingSets === null && keys.length > 0 && grouping.estimatedGroups >= PARTITIONED_GROUPS_MIN;
  const moved = large
    ? planner.partitioned(
        partial,
        keys.map((key) => key.expr),
      )
    : { operator: planner.gathered(partial, "whole"), parallel: false };
  const aggregates = parts.merged(partials);
  return assembled(aggregated(moved, { ...grouping, keys, aggregates }, "final", planner), grouping, results, planner);
}

/** A DISTINCT call whose result depends neither on the order of its values nor on rows that a filter guards. */
function isPlainDistinct(call: AggregateCall): boolean {
  const simple = call.distinct && call.args.length === 1 && !isVolatile(call.args[0]);
  return simple && !isRanked(call) && !call.type.name.startsWith("float") && canSplit({ ...call, distinct: false });
}

/**
 * Groups by the keys and the distinct value first, on all threads, and aggregates those groups.
 * Several distinct values each get a grouping set of their own, and the other calls one more.
 */
function byDistinctValues(
  input: Pipeline,
  grouping: Grouping,
  estimate: (expr: Expr) => number,
  planner: Planner,
): Pipeline {
  const values = new Map<string, Output>();
  const keyFor = ({ args: [arg], filter }: AggregateCall): Output => {
    const expr: Expr =
      filter === null ? arg : { kind: "case", type: arg.type, args: [filter, arg, constant(null, arg.type)] };
    const output = values.get(exprKey(expr)) ?? { column: planner.columns.create("distinct", arg.type), expr };
    values.set(exprKey(expr), output);
    return output;
  };
  const distincts = grouping.aggregates
    .filter(({ call }) => call.distinct)
    .map(({ column, call }) => ({ column, call, value: keyFor(call) }));
  const parts = new Parts(planner.columns);
  const results = splitCalls(
    grouping.aggregates.filter(({ call }) => !call.distinct),
    parts,
  );
  const partials = parts.all.map(({ column, call }) => ({
    column: planner.columns.create(column.name, column.type),
    call,
  }));
  const keys = passing(grouping.keys.map((key) => key.column));
  const valueKeys = [...values.values()];
  const estimatedGroups = valueKeys.reduce((sum, { expr }) => sum + estimate(expr), 0);
  const inner = { keys: [...grouping.keys, ...valueKeys], aggregates: partials, groupingSets: null, estimatedGroups };

  // Partial results serve whichever set they are found in, so they are taken from the first.
  const set = planner.columns.create("set", INT4);
  const several = valueKeys.length > 1;
  const filter = several ? compare("=", reference(set), constant(0, INT4)) : TRUE;
  const aggregates = [
    ...parts.merged(partials, filter),
    ...distincts.map(({ column, call, value }) => ({
      column,
      call: { ...call, args: [reference(value.column)], filter: null, distinct: several },
    })),
  ];
  const sets = valueKeys.map((_, at) => [...keys.keys(), keys.length + at]);
  const grouped = several
    ? aggregated(input, { ...inner, groupingSets: { sets, column: set } }, "partial", planner)
    : planGrouping(input, inner, estimate, planner);
  const outer = { ...grouping, keys, aggregates };
  const finished = several ? byMovingRows(grouped, outer, planner) : planGrouping(grouped, outer, estimate, planner);
  return assembled(finished, grouping, results, planner);
}

/** Sends all the rows of a group to one thread, in their order. */
function byMovingRows(input: Pipeline, grouping: Grouping, planner: Planner): Pipeline {
  if (grouping.keys.length === 0 || grouping.groupingSets !== null) {
    return inOnePhase({ operator: planner.gathered(input, "stream"), parallel: false }, grouping, planner);
  }
  const { pipeline, positions } = planner.computing(
    input,
    grouping.keys.map((key) => key.expr),
  );
  const keys = grouping.keys.map(({ column }, at) => ({
    column,
    expr: reference(pipeline.operator.columns[positions[at]]),
  }));
  return inOnePhase(
    planner.partitioned(
      pipeline,
      keys.map((key) => key.expr),
    ),
    { ...grouping, keys },
    planner,
  );
}

/** `estimate` gives the number of groups if an expression were one more key. */
function planGrouping(
  input: Pipeline,
  grouping: Grouping,
  estimate: (expr: Expr) => number,
  planner: Planner,
): Pipeline {
  const calls = grouping.aggregates.map(({ call }) => call);
  if (!input.parallel) return inOnePhase(input, grouping, planner);
  // Rolling groups up into sets would lose the order of their rows.
  if (calls.every((call) => canSplit(call) && !(isRanked(call) && grouping.groupingSets)))
    return inTwoPhases(input, grouping, planner);
  // Grouping by a distinct value first would lose the order in which rows tie.
  const twoLevels =
    grouping.groupingSets === null &&
    calls.every((call) => (canSplit(call) && !isRanked(call)) || isPlainDistinct(call));
  return twoLevels ? byDistinctValues(input, grouping, estimate, planner) : byMovingRows(input, grouping, planner);
}

export function planAggregate(plan: Aggregate, planner: Planner): Pipeline {
  const input = planner.plan(plan.input);
  const estimatedGroups = input.parallel ? estimateRows(plan) : 0;
  const estimate = (expr: Expr): number =>
    Math.min(estimateRows(plan.input), estimatedGroups * estimateDistinct(plan.input, expr));
  return planGrouping(input, { ...plan, estimatedGroups }, estimate, planner);
}
