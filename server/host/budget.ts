import type { MemoryBudget } from "../../wasm/index.ts";

/** Where in the counters the sum of all threads' bytes is. Each thread's own follow. */
const TOTAL = 0;

/** One thread's view of the allowance that all share. Thread 0 owns the sockets. */
export class SharedBudget implements MemoryBudget {
  private readonly counters: BigInt64Array;
  private readonly limit: bigint;
  private readonly own: number;

  constructor(counters: BigInt64Array, limitBytes: number, thread: number) {
    this.counters = counters;
    this.limit = BigInt(Math.floor(limitBytes));
    this.own = 1 + thread;
  }

  static counters(threads: number): BigInt64Array {
    return new BigInt64Array(new SharedArrayBuffer(8 * (1 + threads)));
  }

  tryReserve(bytes: number): boolean {
    const amount = BigInt(bytes);
    Atomics.add(this.counters, this.own, amount);
    if (Atomics.add(this.counters, TOTAL, amount) + amount <= this.limit) return true;
    this.release(bytes);
    return false;
  }

  release(bytes: number): void {
    const amount = BigInt(bytes);
    Atomics.sub(this.counters, TOTAL, amount);
    Atomics.sub(this.counters, this.own, amount);
  }

  /** Gives back all that the thread held, once it has died. */
  releaseAll(): void {
    Atomics.sub(this.counters, TOTAL, Atomics.exchange(this.counters, this.own, 0n));
  }
}
