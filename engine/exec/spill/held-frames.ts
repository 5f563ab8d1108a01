import type { MemoryBudget } from "../../../wasm/index.ts";
import { inMemory, SpillFile, type StoredFrame } from "./file.ts";
import { Claim, type SpillCounters, type SpillSpace } from "./space.ts";

/** Frames that are kept outside any task: in memory while there is room, and from then on in the spill place. */
export class HeldFrames {
  readonly counters: SpillCounters = { bytes: 0, objects: 0 };
  private readonly budget: MemoryBudget;
  private readonly claim: Claim;
  private readonly file: SpillFile;
  private bytes = 0;
  private isFull = false;

  constructor(budget: MemoryBudget, space: SpillSpace) {
    this.budget = budget;
    this.claim = new Claim(space);
    this.file = new SpillFile(space, this.counters);
  }

  /** Must not be called after `release`. */
  add(frame: Uint8Array, partition = 0): StoredFrame | Promise<StoredFrame> {
    this.isFull ||= !this.claim.resize(this.bytes + frame.length) || !this.budget.tryReserve(frame.length);
    if (this.isFull) return this.file.add(frame, partition);
    this.bytes += frame.length;
    return inMemory(frame);
  }

  /** Says that no more will come. */
  finish(): Promise<void> {
    return this.file.flush();
  }

  /** Each frame has a buffer of its own, so it can be kept or sent to another thread. */
  async *read(frames: readonly StoredFrame[]): AsyncGenerator<Uint8Array> {
    let at = 0;
    for await (const bytes of this.file.read(frames)) yield bytes === frames[at++].place ? bytes : bytes.slice();
  }

  release(): void {
    this.budget.release(this.bytes);
    this.bytes = 0;
    this.claim.resize(0);
    if (this.isFull) void this.file.remove();
  }
}
