// Sorts and limits: each thread does its part, and one merges the parts.

import { SqlError, SqlState } from "../../errors.ts";
import { evaluateConstant } from "../../exec/constant.ts";
import { columnsOf, type Limit, type Sort, type TopN } from "../logical.ts";
import type { Operator } from "../physical.ts";
import { usingVectorIndex } from "./nearest.ts";
import { type Pipeline, type Planner, passing } from "./planner.ts";

/** Up to this many leaders from each thread are simply ranked again; more are merged as they stream. */
const RERANKED_ROWS_MAX = 10_000;

function limited(
  input: Operator,
  count: number,
  offset: number,
  planner: Planner,
  ties: Limit["ties"] = null,
): Operator {
  const { columns } = input;
  return { kind: "limit", id: planner.id(), columns, input, count, offset, ties: ties?.map((key) => key.expr) ?? null };
}

export function planSort(plan: Sort | TopN, planner: Planner): Pipeline {
  const exprs = plan.keys.map((key) => key.expr);
  const { pipeline, positions } = planner.computing(planner.plan(plan.input), exprs);
  const { parallel } = pipeline;
  const input =
    plan.kind === "topN" ? usingVectorIndex(plan, pipeline.operator, planner.environment) : pipeline.operator;
  const { columns } = input;
  const order = plan.keys.map(({ expr, descending, nullsFirst }, at) => ({
    index: positions[at],
    type: expr.type,
    descending,
    nullsFirst,
  }));
  const merged = (operator: Operator): Operator =>
    planner.read(planner.addStage({ operator, parallel }), "merge", { order }).operator;
  const top = (from: Operator, count: number, offset: number): Operator => ({
    kind: "topN",
    id: planner.id(),
    columns,
    input: from,
    order,
    count,
    offset,
  });

  let operator: Operator;
  if (plan.kind === "sort") {
    operator = { kind: "sort", id: planner.id(), columns, input, order };
    if (parallel) operator = merged(operator);
  } else if (parallel) {
    const { count, offset } = plan;
    const leaders = top(input, count + offset, 0);
    operator =
      count + offset <= RERANKED_ROWS_MAX
        ? top(planner.gathered({ operator: leaders, parallel }, "whole"), count, offset)
        : limited(merged(leaders), count, offset, planner);
  } else {
    operator = top(input, plan.count, plan.offset);
  }
  return planner.project({ operator, parallel: false }, passing(columnsOf(plan)));
}

export function planLimit(plan: Limit, planner: Planner): Pipeline {
  const offset = Number((evaluateConstant(plan.offset, planner.environment) as bigint | null) ?? 0);
  if (offset < 0) throw new SqlError(SqlState.invalidRowCountInResultOffsetClause, "OFFSET must not be negative");
  const count = Number((evaluateConstant(plan.count, planner.environment) as bigint | null) ?? Infinity);
  if (count < 0) throw new SqlError(SqlState.invalidRowCountInLimitClause, "LIMIT must not be negative");
  const source = planner.plan(plan.input);
  const cutEarly = source.parallel && plan.ties === null && count < Infinity;
  const parts = cutEarly ? { ...source, operator: limited(source.operator, count + offset, 0, planner) } : source;
  return { operator: limited(planner.gathered(parts, "stream"), count, offset, planner, plan.ties), parallel: false };
}
