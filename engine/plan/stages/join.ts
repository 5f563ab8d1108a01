import { INT4 } from "../../types/type.ts";
import { and, conjuncts, constant, reference, TRUE } from "../build.ts";
import { rowWidth } from "../cost.ts";
import { estimateRows, joinKey } from "../estimate.ts";
import type { Expr } from "../expr.ts";
import { columnsOf, type Join, type JoinType, joinColumns } from "../logical.ts";
import type { JoinKey, JoinOperator, Operator } from "../physical.ts";
import { isConstant } from "../simplify/logic.ts";
import { hasVolatile, idsOf, isVolatile } from "../walk.ts";
import { withKeyFilter } from "./key-filters.ts";
import { type Pipeline, type Planner, passing, type Spread } from "./planner.ts";
import { changesByRound } from "./shared.ts";

type Matching = Pick<JoinOperator, "type" | "keys" | "residual" | "mark" | "markKeys" | "asOf">;

/** Joins to which a left row without a match makes no difference. */
const DROPS_UNMATCHED: readonly JoinType[] = ["inner", "semi", "right", "rightSemi", "rightAnti"];

/** From this many rows, a copy of the build side on every thread may cost more than moving both inputs. */
const PARTITIONED_ROWS_MIN = 2_000_000;

/** Moving the inputs would lose the left one's order in time, so an as-of join's copies may hold this many rows in all. */
const AS_OF_COPIED_ROWS_MAX = 16_000_000;

/** Stands for a condition that is never true, so that a full join need not test every pair of rows. */
const NO_MATCH: JoinKey = { left: constant(null, INT4), right: constant(null, INT4), nullsEqual: false };

function matchingOf({ type, left, right, condition, mark, asOf }: Join): Matching {
  const sides = [idsOf(columnsOf(left)), idsOf(columnsOf(right))] as const;
  const keyOf = (predicate: Expr): JoinKey | undefined => {
    const operands = isVolatile(predicate) ? undefined : joinKey(predicate, ...sides);
    const nullsEqual = predicate.kind === "compare" && predicate.op === "notDistinct";
    return operands && { left: operands[0], right: operands[1], nullsEqual };
  };
  const all = conjuncts(condition);
  const keys = all.map((predicate) => (isConstant(predicate, false) ? NO_MATCH : keyOf(predicate)));
  const tested = mark === null ? [] : conjuncts(mark.test).map(keyOf);
  return {
    type,
    keys: keys.filter((key) => key !== undefined),
    residual: and(all.filter((_, index) => keys[index] === undefined)),
    mark,
    asOf,
    markKeys: tested.length > 0 && tested.every((key): key is JoinKey => key?.nullsEqual === false) ? tested : null,
  };
}

function joined(matching: Matching, probe: Operator, right: Operator, planner: Planner, buildsOnce = false): Operator {
  const id = planner.id();
  const filteringKeys: number[] = [];
  let left = probe;
  for (const [index, key] of DROPS_UNMATCHED.includes(matching.type) ? matching.keys.entries() : []) {
    const filtered = key.nullsEqual ? undefined : withKeyFilter(left, key.left, { join: id, key: index });
    if (filtered !== undefined) filteringKeys.push(index);
    left = filtered ?? left;
  }
  const columns = joinColumns(matching, left.columns, right.columns);
  return { kind: "join", id, columns, left, right, ...matching, filteringKeys, buildsOnce };
}

/**
 * A right semi or anti join whose left input stays where it is. Every thread lists, by number,
 * the build rows that it found a match for; one thread then picks the rows by those lists.
 */
function byRowNumbers(matching: Matching, left: Operator, right: Pipeline, planner: Planner): Pipeline {
  const stage = planner.addStage(right);
  const numbered = (): { operator: Operator; number: ReturnType<typeof reference> } => {
    const input = planner.read(stage, "whole").operator;
    const column = planner.columns.create("row", INT4);
    return {
      operator: { kind: "number", id: planner.id(), columns: [...input.columns, column], input },
      number: reference(column),
    };
  };
  const [built, picked] = [numbered(), numbered()];
  const matches = {
    operator: joined({ ...matching, type: "rightSemi" }, left, built.operator, planner),
    parallel: true,
  };
  const lists = planner.gathered(planner.project(matches, passing(built.operator.columns.slice(-1))), "whole");
  const picking: Matching = {
    type: matching.type === "rightSemi" ? "semi" : "anti",
    keys: [{ left: picked.number, right: built.number, nullsEqual: false }],
    residual: TRUE,
    mark: null,
    markKeys: null,
  };
  const operator = joined(picking, picked.operator, lists, planner);
  return planner.project({ operator, parallel: false }, passing(right.operator.columns));
}

function tooLargeToCopy({ type, left, right }: Join, { slots, broadcastBytesMax }: Spread): boolean {
  const rows = estimateRows(right);
  if (broadcastBytesMax !== undefined) return rows * rowWidth(columnsOf(right)) > broadcastBytesMax;
  if (type === "asof") return rows * slots > AS_OF_COPIED_ROWS_MAX;
  return rows >= PARTITIONED_ROWS_MIN && rows * (slots - 1) > estimateRows(left) / 2;
}

export function planJoin(plan: Join, planner: Planner): Pipeline {
  if (plan.lateral) throw new Error("a lateral join is left in the plan");
  const matching = matchingOf(plan);
  const { type, keys } = matching;
  const [left, right] = [planner.plan(plan.left), planner.plan(plan.right)];
  const needsAllLeftRows = type === "right" || type === "full";
  if (!left.parallel || (needsAllLeftRows && keys.length === 0)) {
    const buildsOnce = planner.repeating && !changesByRound(plan.right, planner) && !hasVolatile(plan.right);
    const operator = joined(
      matching,
      planner.gathered(left, "stream"),
      planner.gathered(right, "whole"),
      planner,
      buildsOnce,
    );
    return { operator, parallel: false };
  }
  if (needsAllLeftRows || (keys.length > 0 && tooLargeToCopy(plan, planner.spread))) {
    const probe = planner.partitioned(
      left,
      keys.map((key) => key.left),
    );
    const build = planner.partitioned(
      right,
      keys.map((key) => key.right),
    );
    return { operator: joined(matching, probe.operator, build.operator, planner), parallel: true };
  }
  if (type === "rightSemi" || type === "rightAnti") return byRowNumbers(matching, left.operator, right, planner);
  const build = planner.read(planner.addStage(right), "whole").operator;
  return { operator: joined(matching, left.operator, build, planner), parallel: true };
}
