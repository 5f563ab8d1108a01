import type { Pointer } from "./heap.ts";
import { heap, memory } from "./instance.ts";
import { type Lane, laneBytes } from "./lane.ts";

/** Kernels copy in 16-byte steps and list rows 8 at a time, so each buffer has this much room after it. */
const SLACK_BYTES = 32;
const FIRST_CHUNK_BYTES = 1024;
const CHUNK_BYTES_MAX = 256 * 1024;

function padded(bytes: number): number {
  return Math.ceil((bytes + SLACK_BYTES) / 16) * 16;
}

function carryOn(): void {}

/** Buffers that are freed together. Releasing an arena releases its children, so a task's root frees everything. */
export class Arena {
  /** Heap blocks and their sizes. */
  private readonly blocks = new Map<Pointer, number>();
  private children: Set<Arena> | undefined;
  private parent: Arena | undefined;
  private cleanups: (() => void)[] | undefined;
  private next = 0;
  private end = 0;
  private chunkBytes = FIRST_CHUNK_BYTES;
  /** Heap bytes held, without those of children. */
  bytes = 0;
  /** Bytes outside the heap that it answers for. */
  charged = 0;
  /**
   * May throw, to end the work that the arena serves. Children inherit it. It is called when the arena takes
   * from the heap or is reset, so only a long loop that does neither has to call it.
   */
  readonly checkpoint: () => void;

  constructor(checkpoint: () => void = carryOn) {
    this.checkpoint = checkpoint;
  }

  child(): Arena {
    const child = new Arena(this.checkpoint);
    child.parent = this;
    this.children ??= new Set();
    this.children.add(child);
    return child;
  }

  /** Uninitialised and aligned to 16 bytes. */
  allocate(bytes: number): Pointer {
    const size = padded(bytes);
    if (this.next + size > this.end) {
      if (size * 4 > this.chunkBytes) return this.block(size);
      this.next = this.block(this.chunkBytes);
      this.end = this.next + this.chunkBytes;
      this.chunkBytes = Math.min(this.chunkBytes * 2, CHUNK_BYTES_MAX);
    }
    this.next += size;
    return this.next - size;
  }

  zeroed(bytes: number): Pointer {
    const address = this.allocate(bytes);
    memory.u8.fill(0, address, address + bytes);
    return address;
  }

  /** Room for a kernel to write `rows` values. */
  lane(lane: Lane, rows: number): Pointer {
    return this.allocate(laneBytes(lane, rows));
  }

  copyIn(bytes: Uint8Array): Pointer {
    const address = this.allocate(bytes.length);
    memory.u8.set(bytes, address);
    return address;
  }

  /** A buffer that `free` or `regrow` can give back before the arena ends. */
  growable(bytes: number): Pointer {
    return this.block(padded(bytes));
  }

  /** Moves the first `keptBytes` of a growable buffer, or of none if `address` is 0, into a new one. */
  regrow(address: Pointer, keptBytes: number, bytes: number): Pointer {
    const moved = this.growable(bytes);
    memory.u8.copyWithin(moved, address, address + keptBytes);
    this.free(address);
    return moved;
  }

  /** Frees a growable buffer. Does nothing for 0. */
  free(address: Pointer): void {
    const size = this.blocks.get(address);
    if (size === undefined) return;
    this.blocks.delete(address);
    this.bytes -= size;
    heap.free(address, size);
  }

  /** Counts memory on the JavaScript heap against the budget until the arena is released. */
  charge(bytes: number): void {
    if (bytes === 0) return;
    heap.charge(bytes);
    if (this.charged === 0) this.defer(() => heap.refund(this.charged));
    this.charged += bytes;
  }

  /** Has `cleanup` called when the arena is released. It must not throw. */
  defer(cleanup: () => void): void {
    this.cleanups ??= [];
    this.cleanups.push(cleanup);
  }

  /** Frees this arena's buffers, but not its children's, and leaves it ready for more. */
  reset(): void {
    this.checkpoint();
    if (this.bytes === 0) return;
    // A scratch arena is refilled alike for every batch: one block of the last size makes that pointer arithmetic.
    const wanted = Math.min(this.bytes, 4 * CHUNK_BYTES_MAX);
    const [[start, size]] = this.blocks;
    if (this.blocks.size === 1 && size === wanted && start + size === this.end) {
      this.next = start;
      return;
    }
    this.freeBlocks();
    this.next = this.block(wanted);
    this.end = this.next + wanted;
  }

  /** Frees everything, with the children. The arena must not be used again. */
  release(): void {
    for (const child of this.children ?? []) child.release();
    this.freeBlocks();
    if (this.cleanups !== undefined) for (const cleanup of this.cleanups.splice(0)) cleanup();
    this.parent?.children?.delete(this);
  }

  private block(size: number): Pointer {
    this.checkpoint();
    const address = heap.allocate(size);
    this.blocks.set(address, size);
    this.bytes += size;
    return address;
  }

  private freeBlocks(): void {
    for (const [address, size] of this.blocks) heap.free(address, size);
    this.blocks.clear();
    this.bytes = this.next = this.end = 0;
  }
}

/** Runs `work` with an arena that is released afterwards. */
export function withArena<T>(work: (arena: Arena) => T, parent?: Arena): T {
  const arena = parent?.child() ?? new Arena();
  try {
    return work(arena);
  } finally {
    arena.release();
  }
}
