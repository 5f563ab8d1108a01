import type { MemoryBudget } from "../../wasm/index.ts";

/** One number that any thread may change. */
export type SharedCounter = BigInt64Array;

export function sharedCounter(): SharedCounter {
  return new BigInt64Array(new SharedArrayBuffer(8));
}

export interface Allowance {
  readonly limitBytes: number;
  readonly used: SharedCounter;
}

/** One thread's view of the allowance that all share. `share` counts that thread's part of what is used. */
export class SharedBudget implements MemoryBudget {
  private readonly limit: bigint;
  private readonly used: SharedCounter;
  private readonly share: SharedCounter;

  constructor({ limitBytes, used }: Allowance, share: SharedCounter) {
    this.limit = BigInt(Math.floor(limitBytes));
    this.used = used;
    this.share = share;
  }

  tryReserve(bytes: number): boolean {
    const amount = BigInt(bytes);
    Atomics.add(this.share, 0, amount);
    if (Atomics.add(this.used, 0, amount) + amount <= this.limit) return true;
    this.release(bytes);
    return false;
  }

  release(bytes: number): void {
    const amount = BigInt(bytes);
    Atomics.sub(this.used, 0, amount);
    Atomics.sub(this.share, 0, amount);
  }

  /** Gives back all that the thread held, once it has died. */
  releaseAll(): void {
    Atomics.sub(this.used, 0, Atomics.exchange(this.share, 0, 0n));
  }
}
