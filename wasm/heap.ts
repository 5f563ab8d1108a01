/** An address in WASM memory. Always below 2 GB; 0 means none. */
export type Pointer = number;

/** The memory allowance that all threads share. */
export interface MemoryBudget {
  /** Takes `bytes` from the allowance, or returns false and takes nothing. */
  tryReserve(bytes: number): boolean;
  release(bytes: number): void;
  /** What is left of it just now. */
  readonly freeBytes: number;
}

export class OutOfMemoryError extends Error {
  readonly bytes: number;

  constructor(bytes: number) {
    super(`could not allocate ${bytes} bytes`);
    this.bytes = bytes;
  }
}

const BLOCK_BYTES = 1024;

function roundToBlocks(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / BLOCK_BYTES)) * BLOCK_BYTES;
}

/**
 * Hands out large blocks of WASM memory; arenas cut them up.
 * The lowest fitting address wins, because a page that was never touched costs no resident memory.
 */
export class Heap {
  /** Free ranges in address order, never adjacent. */
  private starts: number[] = [];
  private ends: number[] = [];
  private readonly start: Pointer;
  private readonly end: Pointer;
  private readonly budget: MemoryBudget;
  /** Asked to free something, such as a cached column, when memory runs out. False means that nothing is left. */
  reclaim: () => boolean = () => false;
  usedBytes = 0;
  /** The highest address ever handed out. The pages below it stay resident. */
  reachedBytes = 0;

  constructor(start: Pointer, end: Pointer, budget: MemoryBudget) {
    this.start = roundToBlocks(start);
    this.end = end;
    this.budget = budget;
    this.reset();
  }

  /** Forgets every block, for when their owners have vanished. The budget is left to the caller. */
  reset(): void {
    this.starts = [this.start];
    this.ends = [this.end];
    this.usedBytes = 0;
  }

  allocate(bytes: number): Pointer {
    const size = roundToBlocks(bytes);
    do {
      const index = this.starts.findIndex((start, at) => this.ends[at] - start >= size);
      if (index >= 0 && this.budget.tryReserve(size)) return this.take(index, size);
    } while (this.reclaim());
    throw new OutOfMemoryError(bytes);
  }

  /** Takes from the budget for memory that lies elsewhere. */
  charge(bytes: number): void {
    while (!this.budget.tryReserve(bytes)) if (!this.reclaim()) throw new OutOfMemoryError(bytes);
  }

  refund(bytes: number): void {
    this.budget.release(bytes);
  }

  /** `bytes` is what `allocate` was asked for. */
  free(start: Pointer, bytes: number): void {
    const size = roundToBlocks(bytes);
    this.usedBytes -= size;
    this.budget.release(size);
    const next = this.firstRangeAfter(start);
    const joinsPrevious = next > 0 && this.ends[next - 1] === start;
    const joinsNext = this.starts[next] === start + size;
    if (joinsPrevious && joinsNext) {
      this.ends[next - 1] = this.ends[next];
      this.remove(next);
    } else if (joinsPrevious) {
      this.ends[next - 1] += size;
    } else if (joinsNext) {
      this.starts[next] = start;
    } else {
      this.starts.splice(next, 0, start);
      this.ends.splice(next, 0, start + size);
    }
  }

  private take(index: number, size: number): Pointer {
    const start = this.starts[index];
    this.starts[index] += size;
    if (this.starts[index] === this.ends[index]) this.remove(index);
    this.usedBytes += size;
    this.reachedBytes = Math.max(this.reachedBytes, start + size);
    return start;
  }

  private remove(index: number): void {
    this.starts.splice(index, 1);
    this.ends.splice(index, 1);
  }

  private firstRangeAfter(address: Pointer): number {
    let low = 0;
    let high = this.starts.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] > address) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
