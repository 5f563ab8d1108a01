import type { MemoryBudget } from "../../../wasm/index.ts";
import { frameRows } from "../../columnar/qmcb/index.ts";
import { SqlError, SqlState } from "../../errors.ts";
import type { StoredFrame } from "../../exec/spill/file.ts";
import { HeldFrames } from "../../exec/spill/held-frames.ts";
import type { Frames, TaskRunner } from "../../exec/task.ts";
import { CURSOR_HELD_BYTES_MAX, CURSOR_WINDOW_BYTES } from "../../limits.ts";

/** One frame of a result. */
export interface Chunk {
  readonly frame: Uint8Array;
  /** How many rows of the result come before it. */
  readonly first: number;
  readonly rows: number;
}

/** A chunk that has left the window of recent ones. */
interface OldChunk extends Omit<Chunk, "frame"> {
  readonly frame: StoredFrame;
}

/** Where rows are kept. */
export type Room = Pick<TaskRunner, "budget" | "spill">;

/** Which of the rows already read are kept. With "all", those that memory has no room for are spilled. */
export type Retention = "none" | "recent" | "all";

export function forwardOnly(): SqlError {
  return new SqlError(SqlState.objectNotInPrerequisiteState, "cursor can only scan forward", {
    hint: "Declare it with SCROLL option to enable backward scan.",
  });
}

/** Gives access to a stream of frames by row number. Rows that are no longer kept come from running it again. */
export class ResultBuffer {
  private readonly budget: MemoryBudget;
  private readonly spill: Room["spill"];
  /** Absent if a second run could give other rows. */
  private readonly rerun: (() => Promise<Frames | undefined>) | undefined;
  private retention: Retention;
  /** Undefined once it has ended. */
  private source: AsyncIterator<Uint8Array> | undefined;
  /** Consecutive. */
  private chunks: Chunk[] = [];
  /** Those before `chunks`, if all are kept. */
  private old: { readonly chunks: OldChunk[]; readonly frames: HeldFrames; last?: Chunk } | undefined;
  private keptBytes = 0;
  private reservedBytes = 0;
  /** How many rows the stream has given. */
  produced = 0;

  constructor(
    frames: Frames | undefined,
    retention: Retention,
    { budget, spill }: Room,
    rerun?: ResultBuffer["rerun"],
  ) {
    this.source = frames?.[Symbol.asyncIterator]();
    this.retention = retention;
    this.budget = budget;
    this.spill = spill;
    this.rerun = rerun;
  }

  /** The chunk with this row, counted from 0. Undefined if the result is shorter. */
  async chunkAt(row: number): Promise<Chunk | undefined> {
    if (row < (this.chunks[0]?.first ?? this.produced)) {
      if (this.old !== undefined) return this.oldChunkAt(row, this.old);
      await this.restart(row);
    }
    if (row >= this.produced && !(await this.reaches(row + 1))) return undefined;
    return this.chunks.findLast(({ first }) => first <= row);
  }

  /** Whether the result has this many rows. */
  async reaches(rows: number): Promise<boolean> {
    while (this.produced < rows) {
      if (!(await this.pull())) return false;
      await this.trim();
    }
    return true;
  }

  /** Finishes the query if what is left of it is small. A larger one stays suspended, and is read as it is asked for. */
  async readAhead(): Promise<void> {
    const bytesMax = this.keptBytes + CURSOR_HELD_BYTES_MAX;
    const alwaysBytes = this.keptBytes + CURSOR_WINDOW_BYTES;
    while (this.keptBytes < alwaysBytes || (this.keptBytes < bytesMax && this.hasRoomToSpare())) {
      if (!(await this.pull()) || !this.reserve()) return;
    }
  }

  /** Stops the work and frees the memory. */
  close(): void {
    // Nobody waits for the rest of the result, so a fault in stopping has nobody to go to.
    this.source?.return?.().catch(() => {});
    this.source = undefined;
    this.chunks = [];
    this.old?.frames.release();
    this.old = undefined;
    this.keptBytes = 0;
    this.reserve();
  }

  /** Reading ahead must not take the memory that the query itself needs. */
  private hasRoomToSpare(): boolean {
    return this.budget.freeBytes >= CURSOR_HELD_BYTES_MAX;
  }

  private async oldChunkAt(row: number, old: NonNullable<ResultBuffer["old"]>): Promise<Chunk | undefined> {
    const { first, rows, frame: stored } = old.chunks.findLast((chunk) => chunk.first <= row) as OldChunk;
    if (old.last?.first !== first)
      for await (const frame of old.frames.read([stored])) old.last = { first, rows, frame };
    return old.last;
  }

  private async restart(wantedRow: number): Promise<void> {
    if (this.rerun === undefined) throw forwardOnly();
    this.close();
    // A rewind is followed by another forward read. Anything else would cost a run for each step back.
    if (wantedRow > 0) this.retention = "all";
    this.produced = 0;
    this.source = (await this.rerun())?.[Symbol.asyncIterator]();
  }

  /** False at the end of the stream. */
  private async pull(): Promise<boolean> {
    const next = await this.source?.next();
    if (next === undefined || next.done) {
      this.source = undefined;
      return false;
    }
    const rows = frameRows(next.value);
    this.chunks.push({ frame: next.value, first: this.produced, rows });
    this.produced += rows;
    this.keptBytes += next.value.length;
    return true;
  }

  private async trim(): Promise<void> {
    const bytesMax = this.retention === "recent" ? CURSOR_WINDOW_BYTES : 0;
    while ((this.chunks.length > 1 && this.keptBytes > bytesMax) || !this.reserve()) {
      const [oldest] = this.chunks.splice(0, 1);
      this.keptBytes -= oldest.frame.length;
      if (this.retention !== "all") continue;
      this.old ??= { chunks: [], frames: new HeldFrames(this.budget, this.spill) };
      this.old.chunks.push({ ...oldest, frame: await this.old.frames.add(oldest.frame) });
    }
  }

  /** Brings the reservation to what is kept, but for the newest frame, which any reader of the stream would have. */
  private reserve(): boolean {
    const missing = this.keptBytes - (this.chunks.at(-1)?.frame.length ?? 0) - this.reservedBytes;
    if (missing > 0 && !this.budget.tryReserve(missing)) return false;
    if (missing < 0) this.budget.release(-missing);
    this.reservedBytes += missing;
    return true;
  }
}
