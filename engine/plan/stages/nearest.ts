// Finds the top-N that a vector index can serve: the nearest rows of one table, perhaps filtered, to a constant.
import { Metric } from "../../../wasm/kernels/vectors.ts";
import type { Environment } from "../../environment.ts";
import { definitionsOf } from "../construct.ts";
import type { Expr } from "../expr.ts";
import type { LogicalPlan, Scan, TopN } from "../logical.ts";
import type { NearestSearch, Operator } from "../physical.ts";
import { isVolatile, substitute } from "../walk.ts";

/** By the function, the operator class that serves it and its metric. */
const ORDERINGS: Readonly<Record<string, readonly [string, Metric] | undefined>> = {
  "<->(vector,vector)": ["vector_l2_ops", Metric.l2],
  "<=>(vector,vector)": ["vector_cosine_ops", Metric.cosine],
  "<#>(vector,vector)": ["vector_ip_ops", Metric.negativeProduct],
};

function searchOf(scan: Scan, key: Expr): Omit<NearestSearch, "rows" | "probes"> | undefined {
  const ordering = key.kind === "call" ? ORDERINGS[key.function] : undefined;
  if (ordering === undefined) return undefined;
  const [operatorClass, metric] = ordering;
  const [operand, query] = key.args[0].kind === "constant" ? key.args.toReversed() : key.args;
  const column = operand.kind === "cast" ? operand.args[0] : operand;
  if (column.kind !== "column" || query.kind !== "constant" || query.value === null) return undefined;
  const position = scan.positions[scan.columns.findIndex(({ id }) => id === column.id)];
  const index = scan.table.vectorIndexes?.find(
    (each) => each.position === position && each.operatorClass === operatorClass,
  );
  return index && { index: index.name, lists: index.lists, position, metric, query: query.value as Uint8Array };
}

function searchBelow(plan: LogicalPlan, key: Expr): ReturnType<typeof searchOf> {
  if (plan.kind === "project") return searchBelow(plan.input, substitute(key, definitionsOf(plan.outputs)));
  if (plan.kind === "scan") return searchOf(plan, key);
  if (plan.kind !== "filter" || plan.input.kind !== "scan" || isVolatile(plan.predicate)) return undefined;
  const search = searchOf(plan.input, key);
  return search && { ...search, predicate: plan.predicate };
}

function withSearch(operator: Operator, nearest: NearestSearch): Operator {
  if (operator.kind === "scan") return { ...operator, nearest };
  const passesOn = operator.kind === "project" || operator.kind === "filter";
  return passesOn ? { ...operator, input: withSearch(operator.input, nearest) } : operator;
}

/** `input` is what was planned for the top-N's input. */
export function usingVectorIndex(plan: TopN, input: Operator, { settings }: Environment): Operator {
  const [key] = plan.keys;
  if (key === undefined || key.descending || key.nullsFirst || settings.enable_indexscan === "off") return input;
  const search = searchBelow(plan.input, key.expr);
  const probes = Number(settings["ivfpq.probes"] ?? 0);
  return search ? withSearch(input, { ...search, rows: plan.count + plan.offset, probes }) : input;
}
