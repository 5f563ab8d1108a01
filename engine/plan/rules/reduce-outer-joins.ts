import { conjuncts } from "../build.ts";
import { extend, filter, nullOutput } from "../construct.ts";
import type { ColumnId, Expr } from "../expr.ts";
import { columnsOf, type Filter, type Join, type JoinType, type LogicalPlan, type Output } from "../logical.ts";
import { nonNullColumns, strictColumns } from "../predicates.ts";
import { columnIds, hasSubquery, mapInputs } from "../walk.ts";
import { FROM_CONDITION } from "./push-join-filters.ts";

/** A row with a NULL in one of these columns is dropped further up. */
type Required = readonly ColumnId[];

function reducedType({ type, left, right }: Join, required: Required): JoinType {
  if (type !== "left" && type !== "right" && type !== "full") return type;
  const isRequired = (input: LogicalPlan): boolean => required.some((id) => columnIds(input).has(id));
  const padsRight = type !== "right" && !isRequired(right);
  const padsLeft = type !== "left" && !isRequired(left);
  if (padsLeft) return padsRight ? "full" : "right";
  return padsRight ? "left" : "inner";
}

function reduceJoin(plan: Join, required: Required): Join {
  const type = reducedType(plan, required);
  const own = nonNullColumns(plan.condition);
  const [left, right] = [plan.left, plan.right].map((input, side) => {
    // A single join counts its matches, even those that are dropped later, and in an as-of join those hide farther ones.
    const inherited = (type === "single" || type === "asof") && side === 1 ? [] : required;
    const all = FROM_CONDITION[type].some((each) => each === side) ? [...inherited, ...own] : inherited;
    return reduce(
      input,
      all.filter((id) => columnIds(input).has(id)),
    );
  });
  return { ...plan, type, left, right };
}

/** `a LEFT JOIN b ON a.k = b.k WHERE b.k IS NULL` asks for the rows without a match. */
function asAntiJoin({ input, predicate }: Filter): LogicalPlan | undefined {
  if (input.kind !== "join" || input.type !== "left") return undefined;
  const matched = nonNullColumns(input.condition).filter((id) => columnIds(input.right).has(id));
  const isUnmatched = ({ kind, args: [operand] }: Expr): boolean =>
    kind === "isNull" && operand.kind === "column" && matched.includes(operand.id);
  const parts = conjuncts(predicate);
  if (input.lateral || hasSubquery(input.condition) || !parts.some(isUnmatched)) return undefined;
  const padded = extend({ ...input, type: "anti" }, columnsOf(input.right).map(nullOutput));
  return filter(
    padded,
    parts.filter((part) => !isUnmatched(part)),
  );
}

function sourcesOf(outputs: readonly Output[], required: Required): Required {
  if (required.length === 0) return required;
  return outputs.flatMap(({ column, expr }) => (required.includes(column.id) ? strictColumns(expr) : []));
}

function requiredBelow(plan: LogicalPlan, required: Required): Required {
  switch (plan.kind) {
    case "filter":
      return [...required, ...nonNullColumns(plan.predicate)];
    case "project":
      return sourcesOf(plan.outputs, required);
    case "aggregate":
      return plan.groupingSets === null ? sourcesOf(plan.keys, required) : [];
    case "sort":
    case "expand":
      return required;
    default:
      return [];
  }
}

function reduce(plan: LogicalPlan, required: Required): LogicalPlan {
  if (plan.kind === "join") return reduceJoin(plan, required);
  if (plan.kind === "with") {
    return { ...plan, definition: reduce(plan.definition, []), input: reduce(plan.input, required) };
  }
  const below = requiredBelow(plan, required);
  const reduced = mapInputs(plan, (input) => reduce(input, below));
  return (reduced.kind === "filter" ? asAntiJoin(reduced) : undefined) ?? reduced;
}

/** An outer join need not pad rows with NULLs that a predicate above it would drop. */
export function reduceOuterJoins(plan: LogicalPlan): LogicalPlan {
  return reduce(plan, []);
}
