import type { MemoryBudget } from "../../wasm/index.ts";

/** Beyond this part of the limit, caches give way. They hear of it late, so the rest is left for the meantime. */
const AMPLE_SHARE = 0.7;
const ASKING_INTERVAL_MS = 5;

/** One number that any thread may change. */
export type SharedCounter = BigInt64Array;

function sharedCounter(): SharedCounter {
  return new BigInt64Array(new SharedArrayBuffer(8));
}

export interface Allowance {
  readonly limitBytes: number;
  readonly used: SharedCounter;
}

export function allowanceOf(limitBytes: number): Allowance {
  return { limitBytes, used: sharedCounter() };
}

/** What threads share: memory, the part of it that is promised to those who can spill, and disk to spill to. */
export type Resources<T> = Readonly<Record<"memory" | "quota" | "disk", T>>;

/** For one thread's part of each. */
export function newShares(): Resources<SharedCounter> {
  return { memory: sharedCounter(), quota: sharedCounter(), disk: sharedCounter() };
}

/** Gives back all that a thread held, once it has died. */
export function releaseShares(allowances: Resources<Allowance>, shares: Resources<SharedCounter>): void {
  for (const name of ["memory", "quota", "disk"] as const) {
    Atomics.sub(allowances[name].used, 0, Atomics.exchange(shares[name], 0, 0n));
  }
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
}
