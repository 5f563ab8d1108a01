import type { MemoryBudget } from "../../wasm/index.ts";

/** Beyond this part of the limit, caches give way. They hear of it late, so the rest is left for the meantime. */
const AMPLE_SHARE = 0.7;
const ASKING_INTERVAL_MS = 5;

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
  private readonly ample: bigint;
  private readonly askForRoom: (() => void) | undefined;
  private lastAsked = -Infinity;
  private readonly used: SharedCounter;
  private readonly share: SharedCounter;

  /** `askForRoom` is called now and then while memory is short: other threads' caches are not this one's to free. */
  constructor({ limitBytes, used }: Allowance, share: SharedCounter, askForRoom?: () => void) {
    this.askForRoom = askForRoom;
    this.ample = BigInt(Math.floor(limitBytes * AMPLE_SHARE));
    this.limit = BigInt(Math.floor(limitBytes));
    this.used = used;
    this.share = share;
  }

  get isShort(): boolean {
    return Atomics.load(this.used, 0) > this.ample;
  }

  get freeBytes(): number {
    return Number(this.limit - Atomics.load(this.used, 0));
  }

  /** A request that is refused never shows in the count, where it would make another thread's fail too. */
  tryReserve(bytes: number): boolean {
    const amount = BigInt(bytes);
    for (;;) {
      const before = Atomics.load(this.used, 0);
      const after = before + amount;
      if (after > this.ample) this.ask();
      if (after > this.limit) return false;
      if (Atomics.compareExchange(this.used, 0, before, after) !== before) continue;
      Atomics.add(this.share, 0, amount);
      return true;
    }
  }

  private ask(): void {
    if (performance.now() < this.lastAsked + ASKING_INTERVAL_MS) return;
    this.lastAsked = performance.now();
    this.askForRoom?.();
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
