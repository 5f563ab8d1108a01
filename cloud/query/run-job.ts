// Runs a job with the engine's `runTask`, the very function that a worker thread runs.
import { SqlError, SqlState, toSqlError } from "../../engine/errors.ts";
import { runTask } from "../../engine/exec/run-task.ts";
import { spillSpace } from "../../engine/exec/spill/space.ts";
import { emptyReport, type Frames, type TaskHost, type TaskReport } from "../../engine/exec/task.ts";
import type { ObjectStore } from "../../engine/storage/object-store.ts";
import type { Ticket } from "./allowance.ts";
import type { Isolate } from "./isolate.ts";
import type { Job, Outcome, Piece, Terms } from "./job.ts";
import { readInput } from "./piece-reader.ts";
import { PieceWriter } from "./piece-writer.ts";
import { QueryStore } from "./query-store.ts";

/** Batches between two chances for a cancel to arrive. The clock cannot tell when, since it stands still meanwhile. */
const BATCHES_PER_TURN = 64;

/** Where a job runs. */
export interface Site {
  readonly isolate: Isolate;
  /** Counts towards the invocation. */
  readonly store: ObjectStore;
  readonly signal: AbortSignal;
}

/** One try at a job, during a turn at the engine. */
export class Attempt {
  readonly report: TaskReport = emptyReport();
  readonly writer: PieceWriter;
  private readonly job: Job;
  private readonly terms: Terms;
  private readonly site: Site;
  private readonly turn: Ticket;
  private readonly store: ObjectStore;

  constructor(job: Job, terms: Terms, site: Site, turn: Ticket) {
    const { limits } = site.isolate;
    this.job = job;
    this.terms = terms;
    this.site = site;
    this.turn = turn;
    this.store = new QueryStore(site.store, terms, limits.readBytes);
    this.writer = new PieceWriter(this.store, limits, turn, job.fenced);
    if (job.fragments.size > 0) turn.count(limits.readBytes);
  }

  async run(emit: (frame: Uint8Array, partition: number) => Promise<void>): Promise<void> {
    const { signal, isolate } = this.site;
    const { stage, index, partitions, fragments } = this.job;
    const { frameBytes, readBytes } = isolate.limits;
    const streams: Frames[] = [];
    const inputs = new Map<number, number[]>();
    for (const [id, all] of this.job.inputs) {
      const windowBytes = Math.max((2 * readBytes) / all.length, frameBytes);
      const places = all.map((input) => streams.push(readInput(input, this.store, windowBytes, this.turn)) - 1);
      inputs.set(id, places);
    }
    const { environment } = this.terms;
    const task = { stage, environment, index, slots: 1, partitions, frameBytes, fragments, inputs };
    await runTask(task, this.host(), {
      inputs: streams,
      report: this.report,
      state: {
        get stopped() {
          return signal.aborted;
        },
      },
      emit: async ({ frame, partition }) => {
        if (frame === null) return;
        this.turn.count(frame.length);
        await emit(frame, partition);
        this.turn.count(-frame.length);
      },
    });
  }

  private host(): TaskHost {
    const { cache, operatorQuota, operatorBytes, limits } = this.site.isolate;
    let batches = 0;
    return {
      store: this.store,
      cache,
      spill: spillSpace(this.store, operatorQuota, operatorBytes, limits.operatorBytes),
      pause: () => (++batches % BATCHES_PER_TURN > 0 ? undefined : new Promise((resolve) => setTimeout(resolve, 0))),
      poll() {},
    };
  }
}

/** Makes an attempt beside other tasks and, if that runs out of memory and `mayRepeat`, one with the heap to itself. */
export async function attemptJob<T>(
  job: Job,
  terms: Terms,
  site: Site,
  work: (attempt: Attempt) => Promise<T>,
  mayRepeat: () => boolean = () => true,
): Promise<T> {
  const attempt = (alone: boolean): Promise<T> =>
    site.isolate.withEngine((turn) => work(new Attempt(job, terms, site, turn)), site.signal, alone);
  const isOutOfMemory = (error: unknown): boolean => toSqlError(error).code === SqlState.outOfMemory;
  return attempt(false)
    .catch((error: unknown) => (isOutOfMemory(error) && mayRepeat() ? attempt(true) : Promise.reject(error)))
    .catch((error: unknown) => {
      if (!isOutOfMemory(error)) throw error;
      const hint = "A task in the cloud tier has less than 128 MB. Make the query keep fewer rows or columns.";
      throw SqlError.from({ ...toSqlError(error).fields, hint });
    });
}

/** An error that the data causes is part of the outcome: it counts only if the rows turn out to be needed. */
export function runJob(job: Job, terms: Terms, site: Site): Promise<Outcome> {
  return attemptJob(job, terms, site, async (attempt) => {
    const { writer, report } = attempt;
    const pieces: Piece[] = [];
    try {
      await attempt.run(async (frame, partition) => void pieces.push(...(await writer.add(frame, partition))));
    } catch (error) {
      const { fields } = toSqlError(error);
      if (!/^2[12]/.test(fields.code)) throw error;
      return { pieces: [], rows: 0, error: fields, report };
    }
    return { pieces: [...pieces, ...(await writer.flush(terms.replyBytes))], rows: writer.rows, report };
  });
}
