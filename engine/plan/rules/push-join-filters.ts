// The part of `pushFilters` that deals with joins.
import { and } from "../build.ts";
import { filter } from "../construct.ts";
import { joinKey } from "../estimate.ts";
import type { ColumnId, Expr } from "../expr.ts";
import { exprKey } from "../expr-key.ts";
import { factsOf, transferFacts } from "../facts.ts";
import type { Join, JoinType, LogicalPlan } from "../logical.ts";
import { implication, isHarmless, refersTo, withoutRepeats } from "../predicates.ts";
import { canFail, columnIds, hasSubquery, isVolatile } from "../walk.ts";

export interface Pusher {
  push(plan: LogicalPlan, predicates: readonly Expr[]): LogicalPlan;
  /** The conjuncts of a predicate, simplified. */
  normalize(predicate: Expr): readonly Expr[];
}

type Side = 0 | 1;
type Sides = readonly Side[];
const [LEFT, RIGHT] = [0, 1] as const;

/** The inputs that a filter above the join may move to: those never padded with NULLs. */
export const FROM_ABOVE: Readonly<Record<JoinType, Sides>> = {
  inner: [LEFT, RIGHT],
  left: [LEFT],
  single: [LEFT],
  asof: [LEFT],
  mark: [LEFT],
  semi: [LEFT],
  anti: [LEFT],
  right: [RIGHT],
  rightSemi: [RIGHT],
  rightAnti: [RIGHT],
  full: [],
};

/** The inputs that a part of the condition may move to: those whose unmatched rows do not count. */
export const FROM_CONDITION: Readonly<Record<JoinType, Sides>> = {
  inner: [LEFT, RIGHT],
  semi: [LEFT, RIGHT],
  rightSemi: [LEFT, RIGHT],
  left: [RIGHT],
  single: [RIGHT],
  asof: [RIGHT],
  mark: [RIGHT],
  anti: [RIGHT],
  right: [LEFT],
  rightAnti: [LEFT],
  full: [],
};

/** Sorts predicates into those for each input. */
class Distribution {
  readonly below: readonly [Expr[], Expr[]] = [[], []];
  /** For each input, the columns that it cannot see. */
  private readonly foreign: readonly ReadonlySet<ColumnId>[];
  private readonly pusher: Pusher;

  constructor({ left, right, mark }: Join, pusher: Pusher) {
    this.foreign = [mark === null ? columnIds(right) : new Set([mark.column.id, ...columnIds(right)]), columnIds(left)];
    this.pusher = pusher;
  }

  /** Returns the predicates that stay. Of an OR that stays, each input gets what it implies. */
  offer(predicates: readonly Expr[], sides: Sides, mayMove: (predicate: Expr) => boolean): Expr[] {
    return predicates.filter((predicate) => {
      const home = sides.find((side) => !refersTo(predicate, this.foreign[side]));
      if (home !== undefined && mayMove(predicate)) {
        this.below[home].push(predicate);
        return false;
      }
      if (predicate.kind === "or") for (const side of sides) this.imply(predicate, side);
      return true;
    });
  }

  private imply(predicate: Expr, side: Side): void {
    const implied = implication(predicate, (part) => !refersTo(part, this.foreign[side]) && isHarmless(part));
    this.below[side].push(...this.pusher.normalize(implied));
  }
}

/** What the other input's facts say about this one's keys, and it does not know yet. */
function learned(
  keys: readonly (readonly Expr[])[],
  inputs: readonly LogicalPlan[],
  side: Side,
  pusher: Pusher,
): Expr[] {
  const other = 1 - side;
  const facts = keys
    .filter((key) => isHarmless(key[side]))
    .flatMap((key) => transferFacts(factsOf(inputs[other]), key[other], key[side]));
  if (facts.length === 0) return facts;
  const known = new Set(factsOf(inputs[side]).map(exprKey));
  return withoutRepeats(facts.flatMap((fact) => pusher.normalize(fact))).filter((fact) => !known.has(exprKey(fact)));
}

export function pushIntoJoin(plan: Join, predicates: readonly Expr[], pusher: Pusher): LogicalPlan {
  const { type, left, right } = plan;
  const distribution = new Distribution(plan, pusher);
  // A scalar subquery tests its failing conditions only on the rows that its correlation picks.
  const isLazy = type === "single" || type === "mark";
  const mayMove = (part: Expr): boolean => !hasSubquery(part) && !isVolatile(part) && !(isLazy && canFail(part));
  const own = pusher.normalize(plan.condition);
  const conditions = distribution.offer(
    type === "inner" ? [...own, ...predicates] : own,
    FROM_CONDITION[type],
    mayMove,
  );
  const above = type === "inner" ? [] : distribution.offer(predicates, FROM_ABOVE[type], () => true);

  const inputs = [left, right].map((input, side) => pusher.push(input, withoutRepeats(distribution.below[side])));
  const keys = conditions.flatMap((part) => {
    const key = joinKey(part, columnIds(left), columnIds(right));
    return key === undefined ? [] : [key];
  });
  for (const side of FROM_CONDITION[type])
    inputs[side] = pusher.push(inputs[side], learned(keys, inputs, side, pusher));
  return filter(
    { ...plan, left: inputs[LEFT], right: inputs[RIGHT], condition: and(withoutRepeats(conditions)) },
    above,
  );
}
