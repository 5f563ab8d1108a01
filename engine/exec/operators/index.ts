import type { Operator } from "../../plan/physical.ts";
import { aggregate } from "../aggregate/operator.ts";
import type { Run, Source, TaskContext } from "../context.ts";
import { join } from "../join/operator.ts";
import { write } from "../write/operator.ts";
import { exchange } from "./exchange.ts";
import { expand } from "./expand.ts";
import { limit } from "./limit.ts";
import { recursive, round } from "./recursive.ts";
import { rewrite } from "./rewrite.ts";
import { sample } from "./sample.ts";
import { scan } from "./scan.ts";
import { filter, number, project, union, values } from "./simple.ts";
import { sort, topN } from "./sort.ts";
import { window } from "./window.ts";

type Compile<Kind> = (operator: Extract<Operator, { kind: Kind }>, context: TaskContext) => Run;

const OPERATORS: { readonly [Kind in Exclude<Operator["kind"], "remote">]: Compile<Kind> } = {
  aggregate,
  exchange,
  expand,
  filter,
  join,
  limit,
  number,
  project,
  recursive,
  rewrite,
  round,
  sample,
  scan,
  sort,
  topN,
  union,
  values,
  window,
  write,
};

export function openOperator(operator: Operator, context: TaskContext): Source {
  if (operator.kind === "remote") throw new Error("a task was given a remote stage");
  const run = (OPERATORS[operator.kind] as Compile<Operator["kind"]>)(operator, context);
  const counts = context.report.rows;
  return async function* () {
    const arena = context.arena.child();
    let rows = counts.get(operator.id) ?? 0;
    try {
      for await (const batch of run(arena)) {
        rows += batch.rows;
        const paused = context.pause(batch.rows);
        if (paused !== undefined) await paused;
        if (batch.rows > 0) yield batch;
      }
    } finally {
      counts.set(operator.id, rows);
      arena.release();
    }
  };
}
