// The one task that can be held up by a client: the last of a query, run by its coordinator.
import { Channel } from "../../engine/exec/channel.ts";
import type { TaskReport } from "../../engine/exec/task.ts";
import type { Ticket } from "./allowance.ts";
import { bytesIn, type Input, type Job, type Terms } from "./job.ts";
import { type Attempt, attemptJob, type Site } from "./run-job.ts";

/** How long a task waits for its client while others wait for its turn at the engine. */
const PATIENCE_MS = 100;

/**
 * Waits while its reader is behind. But a client may stay away for good, so while other tasks are queueing for
 * memory it goes on, and leaves its rows in R2.
 */
export class StreamedJob {
  /** Frames, and inputs to read more from. */
  readonly items: Channel<Uint8Array | Input>;
  private readonly site: Site;
  private readonly holder: Ticket;
  private unreadBytes = 0;
  private hasOutput = false;
  private isOverflowing = false;
  private wake = (): void => {};

  /** Unread frames are counted with `holder`. */
  constructor(site: Site, holder: Ticket) {
    this.site = site;
    this.holder = holder;
    this.items = new Channel((item) => {
      this.count(item, -1);
      this.wake();
    });
  }

  /** Ends or fails `items`, and never rejects. */
  async run(job: Job, terms: Terms): Promise<TaskReport | undefined> {
    const work = async (attempt: Attempt): Promise<TaskReport> => {
      await attempt.run((frame) => this.emit(frame, attempt));
      this.push({ pieces: await attempt.writer.flush() });
      return attempt.report;
    };
    try {
      return await attemptJob(job, terms, this.site, work, () => !this.hasOutput);
    } catch (error) {
      this.items.fail(error);
    } finally {
      this.items.end();
    }
  }

  private get hasRoom(): boolean {
    return this.unreadBytes < this.site.isolate.limits.frameBytes;
  }

  private async emit(frame: Uint8Array, { writer }: Attempt): Promise<void> {
    this.hasOutput = true;
    await this.waitForReader();
    if (!this.hasRoom) return this.push({ pieces: await writer.add(frame) });
    if (this.isOverflowing) this.push({ pieces: await writer.flush() });
    this.isOverflowing = false;
    this.push(frame);
  }

  private async waitForReader(): Promise<void> {
    const { signal, isolate } = this.site;
    while (!this.hasRoom && !(this.isOverflowing && isolate.engine.isContended)) {
      signal.throwIfAborted();
      let timer: ReturnType<typeof setTimeout> | undefined;
      const wasPatient = await new Promise<boolean>((resolve) => {
        this.wake = () => resolve(false);
        timer = setTimeout(resolve, PATIENCE_MS, true);
      });
      clearTimeout(timer ?? null);
      this.isOverflowing ||= wasPatient && isolate.engine.isContended;
    }
  }

  private push(item: Uint8Array | Input): void {
    if (!(item instanceof Uint8Array) && item.pieces.length === 0) return;
    this.count(item, 1);
    this.items.push(item);
  }

  private count(item: Uint8Array | Input, sign: 1 | -1): void {
    this.unreadBytes += sign * (item instanceof Uint8Array ? item.length : bytesIn([item]));
    if (item instanceof Uint8Array) this.holder.count(sign * item.length);
  }
}
