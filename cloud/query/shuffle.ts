// Hash partitioning. A job deals its rows into at most `fanOut` partitions, so that each gets pieces worth a read.
// Partitions that turn out too large are dealt again by the next digit of the same hash.
import type { ExchangeOperator, Stage } from "../../engine/plan/physical.ts";
import { partitionUnits } from "./divide.ts";
import { bytesIn, concatenated, type Output } from "./job.ts";
import { byWeight, LEVELS_MAX } from "./packing.ts";
import { type Helpers, jobOver, readingAll } from "./reduce.ts";

/** One of the inputs that a stage reads by partition. All have the same partitions. */
export interface Side {
  readonly exchange: ExchangeOperator;
  readonly source: Stage;
  readonly output: Output;
}

/** Up to this many times its share, a job spills a little rather than have everything moved once more. */
const OVERSIZE_MAX = 2;

export function partitionsFor(bytes: number, { taskBytes, fanOut }: Helpers["limits"]): number {
  return Math.min(fanOut, Math.max(1, Math.ceil(bytes / taskBytes)));
}

async function dealAgain(side: Side, total: number, count: number, { limits, run }: Helpers): Promise<Side> {
  const { exchange, source, output } = side;
  const stage = { ...source, root: readingAll(exchange, source.root) };
  const jobs = partitionUnits(new Map([[exchange.id, output]]))
    .flatMap(({ pieces }) => byWeight(pieces?.get(exchange.id) ?? [], ({ bytes }) => bytes, limits.taskBytes))
    .map((pieces) => ({
      ...jobOver(stage.root, exchange.id, [{ pieces }]),
      stage,
      partitions: { total: total * count, first: pieces[0].partition * count, count },
    }));
  const dealt = concatenated(await run(jobs));
  return { ...side, output: { ...dealt, error: output.error ?? dealt.error } };
}

/** The sides, which have `partitions` each, in partitions that suit a job. */
export async function refine(
  given: readonly Side[],
  partitions: number,
  helpers: Helpers,
): Promise<{ sides: readonly Side[]; partitions: number; levels: number }> {
  const bytes = bytesIn(given.map(({ output }) => output));
  let [sides, total, levels] = [given, partitions, 1];
  for (; levels < LEVELS_MAX && bytes / total > OVERSIZE_MAX * helpers.limits.taskBytes; levels++) {
    const count = partitionsFor(bytes / total, helpers.limits);
    sides = await Promise.all(sides.map((side) => dealAgain(side, total, count, helpers)));
    total *= count;
  }
  return { sides, partitions: total, levels };
}
