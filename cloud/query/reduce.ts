// Reducer tiers: WorkerDOs that merge partial results, so that the job that needs them all gets a few.
import type { ExchangeOperator, Operator } from "../../engine/plan/physical.ts";
import type { Limits } from "../runtime/env.ts";
import { bytesIn, concatenated, type Input, type Job, type Output } from "./job.ts";
import { byWeight } from "./packing.ts";

/** What rearranges the outputs of a stage needs of its query. */
export interface Helpers {
  readonly limits: Limits;
  /** Runs the jobs on WorkerDOs. */
  run(jobs: readonly Omit<Job, "index">[]): Promise<Output[]>;
}

/** A tier that leaves more than this share of the bytes shows that the results have little in common. */
const USEFUL_SHARE_MAX = 0.75;

/** The exchange as one that yields all of its stage's columns, as they are. */
export function readingAll(exchange: ExchangeOperator, { columns }: Operator): ExchangeOperator {
  return { ...exchange, columns, positions: columns.map((_, at) => at), repeated: false };
}

export function jobOver(root: Operator, exchange: number, inputs: readonly Input[]): Omit<Job, "index"> {
  return {
    stage: { root, parallel: false, partitionKeys: null },
    fragments: new Map(),
    inputs: new Map([[exchange, inputs]]),
  };
}

/** An operator over the exchange that yields fewer rows of the same columns, from which `reader` gets the same result. */
function reducerFor(reader: Operator | undefined, exchange: ExchangeOperator, source: Operator): Operator | undefined {
  if (exchange.repeated || exchange.columns !== source.columns) return undefined;
  if (reader?.kind === "topN") return { ...reader, count: reader.count + reader.offset, offset: 0 };
  if (reader?.kind !== "aggregate" || reader.phase !== "final") return undefined;
  return { ...reader, groupingSets: null, columns: reader.columns.slice(0, source.columns.length) };
}

/**
 * Starts above `partialResultsMax` results or `taskBytes`, and goes on until one job could merge what is left.
 * Small results that cannot be merged are joined, which spares each of their readers a read for every one.
 */
export async function reduce(
  partials: readonly Output[],
  { reader, exchange, source }: { reader: Operator | undefined; exchange: ExchangeOperator; source: Operator },
  { limits, run }: Helpers,
): Promise<{ outputs: readonly Output[]; tiers: number[] }> {
  const { partialResultsMax, reducerFanIn, taskBytes } = limits;
  const reducer = reducerFor(reader, exchange, source);
  const tiers: number[] = [];
  let outputs = partials;
  let bytes = bytesIn(outputs);
  const isWorthIt = reducer
    ? outputs.length > partialResultsMax || (bytes > taskBytes && outputs.length > 1)
    : outputs.length > partialResultsMax && bytes <= taskBytes;
  for (let more = isWorthIt; more && outputs.every(({ error }) => error === undefined); ) {
    const groups = byWeight(outputs, (output) => bytesIn([output]), taskBytes, { least: 2, most: reducerFanIn });
    const root = reducer ?? readingAll(exchange, source);
    outputs = await run(groups.map((group) => jobOver(root, exchange.id, [concatenated(group)])));
    tiers.push(outputs.length);
    const before = bytes;
    bytes = bytesIn(outputs);
    const isTooMuch = bytes > taskBytes ? outputs.length > 1 : outputs.length > reducerFanIn;
    more = isTooMuch && (bytes <= taskBytes || bytes <= before * USEFUL_SHARE_MAX);
  }
  return { outputs, tiers };
}
