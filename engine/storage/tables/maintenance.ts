// A store's work in the background. None of it changes which rows there are, so no transaction can conflict with it.
import { Concurrently } from "../../concurrently.ts";
import { COMPACTION_REST_FACTOR, SMALL_WRITE_BYTES_MAX, SMALL_WRITES_AT_ONCE } from "../../limits.ts";
import type { StoreDevice } from "../log/device.ts";
import type { Journal } from "../log/journal.ts";
import { conversion, type Job, nextJob, stretches, targetFor } from "./compaction.ts";
import { type Claim, FileKeeper, fileKeysOf, type Pins } from "./file-keeper.ts";
import type { SearchTools } from "./key-search.ts";
import type { ParquetOptions } from "./layout.ts";
import { bytesOf, inWrittenOrder, isFile, isFrame, liveRows, sumOf } from "./part.ts";
import { type Partition, sameArrangement } from "./partitioning.ts";
import { replacementIn } from "./replacement.ts";
import type { Commit, Snapshot, TableState } from "./snapshot.ts";
import { rewriteParts } from "./tasks.ts";

export interface MaintenanceOptions {
  /** How long a commit may wait in the log before it is applied. With Infinity, nothing is done unasked. */
  readonly delayMs: number;
  /** Of frames that wait to be applied. Writers wait beyond it. */
  readonly backlogBytesMax: number;
  /** Hears of work that failed with nobody waiting for it. */
  readonly warn: (error: unknown) => void;
}

/** Runs one piece of work at a time. */
class Lane {
  private last: Promise<unknown> = Promise.resolve();

  run<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.last.then(work);
    this.last = done.catch(() => {});
    return done;
  }
}

export function frameBytesOf({ tables }: Snapshot): number {
  return sumOf([...tables.values()], ({ rows }) => sumOf(rows.parts.filter(isFrame), bytesOf));
}

export class Maintenance {
  private readonly journal: Journal;
  private readonly tools: SearchTools;
  private readonly pins: Pins;
  private readonly options: MaintenanceOptions;
  private readonly keeper: FileKeeper;
  /** The one takes only frames and the other only files, so a long compaction never holds up the log. */
  private readonly lanes = { frames: new Lane(), files: new Lane(), sweeping: new Lane() };
  /** The ids of the tables that may need compacting. */
  private readonly changed = new Set<string>();
  private readonly stopping = new AbortController();
  private timer: ReturnType<typeof setTimeout> | undefined;
  private applying: Promise<void> | undefined;
  private isCompacting = false;
  private restUntil = 0;
  private backlogBytes: number;
  private reservedBytes = 0;

  constructor(device: StoreDevice, journal: Journal, tools: SearchTools, pins: Pins, options: MaintenanceOptions) {
    this.journal = journal;
    this.tools = tools;
    this.pins = pins;
    this.options = options;
    this.keeper = new FileKeeper(device, pins, () => this.schedule());
    this.keeper.remember(fileKeysOf(journal.current));
    this.backlogBytes = frameBytesOf(journal.current);
  }

  /** Takes up what an earlier process has left undone. A backup that is only read stays fit to take the next one. */
  resume(): void {
    if (this.journal.isBackup) return;
    for (const id of this.journal.current.tables.keys()) this.changed.add(id);
    this.schedule();
  }

  claim(): Claim {
    return this.keeper.claim();
  }

  /** Is told of each group of commits. */
  notice(commits: readonly Commit[]): void {
    for (const { tables = [] } of commits) {
      for (const { id, added = [] } of tables) {
        this.changed.add(id);
        for (const part of added) {
          if (isFrame(part)) this.backlogBytes += part.frame.length;
          else this.keeper.remember([part.file.key]);
        }
      }
    }
    this.account();
    this.schedule();
    const isDue = this.backlogBytes * 4 > this.options.backlogBytesMax && this.options.delayMs < Infinity;
    if (isDue && this.applying === undefined) this.applySoon().catch(this.options.warn);
  }

  /** Rejects if the log cannot be applied. */
  room(): Promise<void> | undefined {
    return this.backlogBytes > this.options.backlogBytesMax ? this.applySoon().then(() => this.room()) : undefined;
  }

  /** Puts all that is committed into files and a manifest, and removes the log before that. */
  async checkpoint(): Promise<void> {
    // On a full disk, it is the sweep that lets the next attempt succeed.
    await this.lanes.frames.run(() => this.apply()).finally(() => this.sweep());
  }

  /** Of one table, or of all. */
  async vacuum(id?: string): Promise<void> {
    await this.checkpoint();
    for (const each of id === undefined ? this.journal.current.tables.keys() : [id]) {
      // Rows that others write meanwhile could keep it going for ever.
      let jobsLeft = 2 * (this.journal.current.tables.get(each)?.rows.parts.length ?? 0) + 2;
      while (jobsLeft-- > 0 && (await this.rewriteFiles(each, (table) => nextJob(table, true))));
    }
    await this.checkpoint();
  }

  /** To Parquet, or without options to the native format. */
  async convert(id: string, partitions: readonly Partition[], parquet: ParquetOptions | undefined): Promise<void> {
    await this.checkpoint();
    const choose = conversion(partitions, parquet, isFile);
    while (await this.rewriteFiles(id, choose));
    await this.checkpoint();
  }

  /** Drains the log. */
  async stop(): Promise<void> {
    this.stopping.abort();
    clearTimeout(this.timer);
    try {
      await this.lanes.files.run(async () => {});
      if (!this.journal.isBackup) await this.checkpoint();
    } finally {
      this.backlogBytes = 0;
      this.account();
    }
  }

  /** The frames are in memory whatever the budget says, so if it has no room it is the queries that go short. */
  private account(): void {
    const { budget } = this.tools.runner;
    const more = this.backlogBytes - this.reservedBytes;
    if (more < 0) budget.release(-more);
    if (more <= 0 || budget.tryReserve(more)) this.reservedBytes = this.backlogBytes;
  }

  private schedule(): void {
    if (this.timer !== undefined || this.options.delayMs === Infinity || this.stopping.signal.aborted) return;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      this.tools.indexes.dropIdle();
      if (!this.tools.indexes.isEmpty) this.schedule();
      this.applySoon().catch(this.options.warn);
    }, this.options.delayMs);
  }

  /** Shares a checkpoint that is under way. */
  private applySoon(): Promise<void> {
    this.applying ??= this.checkpoint()
      .catch((error: unknown) => {
        this.schedule();
        throw error;
      })
      .finally(() => {
        this.applying = undefined;
        if (this.options.delayMs < Infinity) void this.compact();
      });
    return this.applying;
  }

  private async apply(): Promise<void> {
    const { journal } = this;
    if (journal.isCheckpointed && this.backlogBytes === 0) return;
    const cut = await journal.cut();
    const tables = new Concurrently(SMALL_WRITES_AT_ONCE);
    for (const [id, { rows }] of cut.snapshot.tables) {
      const bytes = sumOf(rows.parts.filter(isFrame), bytesOf);
      if (bytes > 0) await tables.start(() => this.applyFrames(id, rows.next), bytes > SMALL_WRITE_BYTES_MAX);
    }
    await tables.finish().finally(() => {
      this.backlogBytes = frameBytesOf(journal.current);
      this.account();
    });
    const last = this.backlogBytes === 0 ? await journal.cut() : cut;
    const whole = frameBytesOf(last.snapshot) === 0;
    await journal.checkpoint(whole ? last : cut, !whole);
  }

  /** Those before the row id `end`. */
  private async applyFrames(id: string, end: number): Promise<void> {
    const choose = ({ rows }: TableState): Job | undefined => {
      const parts = inWrittenOrder(rows.parts.filter((part) => liveRows(part) > 0));
      const [sources] = stretches(parts, (part) => isFrame(part) && part.first < end, this.options.backlogBytesMax / 2);
      return sources && { sources };
    };
    while (await this.rewrite(id, choose));
  }

  private async compact(): Promise<void> {
    if (this.isCompacting) return;
    this.isCompacting = true;
    const { signal } = this.stopping;
    for (const id of this.changed) {
      if (signal.aborted || performance.now() < this.restUntil) break;
      this.changed.delete(id);
      const start = performance.now();
      await this.rewriteFiles(id, (table) => nextJob(table, false), signal).catch((error: unknown) => {
        if (!signal.aborted) this.options.warn(error);
      });
      // Short jobs follow one another at once, until they add up to a rest worth taking.
      const withRest = (performance.now() - start) * (1 + COMPACTION_REST_FACTOR);
      this.restUntil = Math.max(this.restUntil, start - this.options.delayMs) + withRest;
    }
    this.isCompacting = false;
    if (this.changed.size > 0) this.schedule();
  }

  private sweep(): Promise<void> {
    const { journal, keeper } = this;
    return this.lanes.sweeping.run(async () => {
      const isClean = await keeper.sweep(() => (journal.isInDoubt ? undefined : journal.current));
      await journal.trim();
      if (!isClean) this.schedule();
    });
  }

  private rewriteFiles(
    id: string,
    choose: (table: TableState) => Job | undefined,
    signal?: AbortSignal,
  ): Promise<boolean> {
    return this.lanes.files.run(() => this.rewrite(id, choose, signal));
  }

  /** False if there is no job. */
  private async rewrite(
    id: string,
    choose: (table: TableState) => Job | undefined,
    signal?: AbortSignal,
  ): Promise<boolean> {
    const { journal, pins } = this;
    const table = journal.current.tables.get(id);
    const job = table && choose(table);
    if (table === undefined || job === undefined) return false;
    const [pin, claim] = [pins.add(journal.current.version), this.claim()];
    try {
      const target = targetFor(job, claim.prefix(id, job.parquet?.place));
      const rewritten = await rewriteParts(job.sources, table.layout, target, { runner: this.tools.runner, signal });
      this.keeper.remember(rewritten.files.map(({ key }) => key));
      await journal.commit((head) => {
        const now = head.tables.get(id);
        if (now === undefined) return {};
        const { removed, added, move, lost } = replacementIn(now.rows, job, rewritten, head.version + 1);
        const moves = [...now.rows.moves.filter(({ version }) => version > pins.oldest), move];
        const arranged = sameArrangement(table.layout, now.layout);
        const effect = { id, deleted: removed, added: added.map((part) => ({ ...part, arranged })), moves };
        return { tables: lost.length === 0 ? [effect] : [effect, { id, deleted: lost, moves }] };
      });
    } finally {
      pin.release();
      claim.release();
    }
    return true;
  }
}
