// Runs the jobs of one query, here or on other objects, and keeps the books.
import { SqlError, SqlState } from "../../engine/errors.ts";
import type { TaskReport } from "../../engine/exec/task.ts";
import type { Ticket } from "./allowance.ts";
import type { Dispatcher } from "./dispatch.ts";
import type { Assignment, Input, Job, Outcome, Terms } from "./job.ts";
import { levelsFor } from "./packing.ts";
import { readInput } from "./piece-reader.ts";
import { QueryStore } from "./query-store.ts";
import { runJob, type Site } from "./run-job.ts";
import { sizeOf } from "./size.ts";
import { StreamedJob } from "./stream-job.ts";

/** Of `resultBytes`, what may be filled with rows. The rest is kept for the lists of spill files. */
const INLINE_SHARE = 0.5;

export class Runner {
  /** The slots that have been given a job. */
  readonly slots = { fragment: new Set<number>(), worker: new Set<number>() };
  /** Of the deepest tree of calls. */
  levels = 0;
  private readonly terms: Omit<Terms, "replyBytes">;
  private readonly site: Site;
  private readonly dispatcher: Dispatcher;
  private readonly holder: Ticket;
  private readonly local: Promise<unknown>[] = [];

  /** What is held of results is counted with `holder`. */
  constructor(terms: Omit<Terms, "replyBytes">, site: Site, dispatcher: Dispatcher, holder: Ticket) {
    this.terms = terms;
    this.site = site;
    this.dispatcher = dispatcher;
    this.holder = holder;
  }

  /** At most `inlineBytes` of their outputs come back in the replies. */
  dispatch(assignments: readonly Assignment[], inlineBytes = Infinity): Promise<Outcome[]> {
    for (const { pool, slot } of assignments) this.slots[pool].add(slot);
    this.levels = Math.max(this.levels, levelsFor(assignments.length, this.site.isolate.limits.fanOut));
    return this.holding(assignments.length, inlineBytes, (terms) => this.dispatcher.run({ terms, assignments }));
  }

  runHere(job: Job, inlineBytes = Infinity): Promise<Outcome[]> {
    const outcomes = this.holding(1, inlineBytes, async (terms) => [await runJob(job, terms, this.site)]);
    this.local.push(outcomes);
    return outcomes;
  }

  /** Runs it here, no faster than its frames are read. */
  async *stream(job: Job): AsyncGenerator<Uint8Array, TaskReport | undefined> {
    const streamed = new StreamedJob(this.site, this.holder);
    const report = streamed.run(job, { ...this.terms, replyBytes: 0 });
    this.local.push(report);
    for await (const item of streamed.items) {
      if (item instanceof Uint8Array) yield item;
      else yield* this.read(item);
    }
    return report;
  }

  read(input: Input): AsyncGenerator<Uint8Array> {
    const { readBytes } = this.site.isolate.limits;
    return readInput(input, new QueryStore(this.site.store, this.terms, 0), readBytes, this.holder);
  }

  /** Counts what the coordinator keeps until the query ends. */
  hold(bytes: number): void {
    const { results, limits } = this.site.isolate;
    this.holder.count(bytes);
    if (results.bytes <= limits.resultBytes) return;
    throw new SqlError(SqlState.outOfMemory, "the cloud tier cannot keep track of so many fragments and results", {
      detail: `The queries that are running would need more than ${limits.resultBytes} bytes for it.`,
      hint: "Make the query read or move fewer rows, or run fewer at a time.",
    });
  }

  /** For an outcome that is no longer needed. */
  drop({ pieces }: Outcome): void {
    this.holder.count(-sizeOf(pieces));
  }

  /** Resolves when no job is running any more. */
  async settled(): Promise<void> {
    await Promise.allSettled([...this.local, this.dispatcher.settled()]);
  }

  /** Room for the replies is set aside first. When there is none the rows go to R2, so this never has to wait. */
  private async holding(jobs: number, wanted: number, run: (terms: Terms) => Promise<Outcome[]>): Promise<Outcome[]> {
    const { results, limits } = this.site.isolate;
    const room = Math.max(0, limits.resultBytes * INLINE_SHARE - results.bytes);
    const granted = Math.floor(Math.min(wanted, room / 2));
    this.holder.count(granted);
    const replyBytes = Math.floor(granted / jobs);
    const outcomes = await run({ ...this.terms, replyBytes }).finally(() => this.holder.count(-granted));
    for (const { pieces } of outcomes) this.hold(sizeOf(pieces));
    return outcomes;
  }
}
