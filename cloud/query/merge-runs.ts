// Range partitioning for sorts. Each job has sorted its own rows into a run. The runs' fences show where the leading
// key can be cut into ranges of even size, and which pieces of each run a range needs. A WorkerDO merges each range.
import type { SortColumn } from "../../engine/columnar/order.ts";
import { and, coalesce, compare, constant, FALSE, not, reference, TRUE } from "../../engine/plan/build.ts";
import type { Expr } from "../../engine/plan/expr.ts";
import type { ExchangeOperator, Operator } from "../../engine/plan/physical.ts";
import { compareValues } from "../../engine/types/registry.ts";
import type { Datum, Value } from "../../engine/types/value.ts";
import { bytesIn, concatenated, type Input, type Job, type Output } from "./job.ts";
import { inGroups } from "./packing.ts";
import { type Helpers, jobOver } from "./reduce.ts";

/** From `low` up to, but without, `high`, in the order of the sort. An absent bound is open. */
interface Range {
  readonly low: Datum | undefined;
  readonly high: Datum | undefined;
}

function compareKeys({ type, descending, nullsFirst }: SortColumn, a: Value = null, b: Value = null): number {
  if (a === null || b === null) return (Number(a === null) - Number(b === null)) * (nullsFirst ? -1 : 1);
  return compareValues(a, b, type) * (descending ? -1 : 1);
}

function rangesOf(runs: readonly Input[], key: SortColumn, rangeBytes: number): Range[] {
  const pieces = runs.flatMap((run) => run.pieces).sort((a, b) => compareKeys(key, a.fence, b.fence));
  const cuts: Datum[] = [];
  let filled = 0;
  for (const [at, { fence = null, bytes }] of pieces.entries()) {
    if (filled >= rangeBytes && fence !== null && compareKeys(key, pieces[at - 1].fence, fence) < 0) {
      cuts.push(fence);
      filled = 0;
    }
    filled += bytes;
  }
  return [undefined, ...cuts].map((low, at) => ({ low, high: cuts[at] }));
}

/** A piece's rows lie between its own fence and the next, both included. */
function overlap({ pieces }: Input, key: SortColumn, { low, high }: Range): Input {
  const reachesLow = (at: number): boolean =>
    low === undefined || at + 1 === pieces.length || compareKeys(key, pieces[at + 1].fence, low) >= 0;
  const startsInTime = (fence: Value | undefined): boolean => high === undefined || compareKeys(key, fence, high) < 0;
  return { pieces: pieces.filter(({ fence }, at) => startsInTime(fence) && reachesLow(at)) };
}

function within(input: ExchangeOperator, { low, high }: Range): Operator {
  const { index, type, descending, nullsFirst } = input.order[0];
  const from = (bound: Datum): Expr =>
    coalesce(
      compare(descending ? "<=" : ">=", reference(input.columns[index]), constant(bound, type)),
      nullsFirst ? FALSE : TRUE,
    );
  const predicate = and([low === undefined ? TRUE : from(low), high === undefined ? TRUE : not(from(high))]);
  return { kind: "filter", id: input.id + 1, columns: input.columns, input, predicate };
}

function mergeJobs(runs: readonly Input[], exchange: ExchangeOperator, rangeBytes: number): Omit<Job, "index">[] {
  const [key] = exchange.order;
  return rangesOf(runs, key, rangeBytes).map((range) => {
    const inputs = runs.map((run) => overlap(run, key, range));
    return { ...jobOver(within(exchange, range), exchange.id, inputs), fenced: key };
  });
}

/** Merges `reducerFanIn` runs at a time, until one job can finish it. `ranges` counts the jobs of each tier. */
export async function mergeRuns(
  given: readonly Output[],
  exchange: ExchangeOperator,
  { limits, run }: Helpers,
): Promise<{ runs: readonly Output[]; ranges: number[] }> {
  const { reducerFanIn, taskBytes } = limits;
  const ranges: number[] = [];
  let runs = given.filter(({ pieces, error }) => pieces.length > 0 || error !== undefined);
  for (;;) {
    const failed = runs.find(({ error }) => error !== undefined);
    if (failed !== undefined) return { runs: [{ ...failed, pieces: [] }], ranges };
    if (runs.length <= (bytesIn(runs) > taskBytes ? 1 : reducerFanIn)) return { runs, ranges };
    const groups = inGroups(runs, reducerFanIn).map((group) => mergeJobs(group, exchange, taskBytes));
    const outputs = await run(groups.flat());
    ranges.push(outputs.length);
    runs = groups.map(({ length }) => concatenated(outputs.splice(0, length)));
  }
}
