// Something that the objects of an isolate share, and queue for.
//
// An object that is restarted runs no `finally`, while the isolate and its globals live on. So every ticket has a
// timer in its own object, and one that falls silent while others go on ticking is taken back. Ticks are counted, not
// timed: a long computation holds up all timers alike.

const TICK_MS = 100;
const SILENT_TICKS_MAX = 20;

export interface Ticket {
  /** Adds to, or takes from, the bytes of JavaScript heap that its holder has. */
  count(bytes: number): void;
  release(): void;
}

interface Entry {
  readonly weight: number;
  bytes: number;
  /** The last tick at which its object was alive. */
  seen: number;

  admit?: () => void;
}

export interface AllowanceHooks {
  /** Called whenever `bytes` has grown. */
  readonly onGrowth?: () => void;
  /** Called after a holder has vanished, as soon as no other is left. Nobody is admitted in between. */
  readonly recover?: () => void;
}

/** First come, first served. */
export class Allowance {
  /** What the holders have counted. */
  bytes = 0;
  private readonly capacity: number;
  private readonly hooks: AllowanceHooks;
  private readonly holders = new Set<Entry>();
  private readonly waiters = new Set<Entry>();
  private used = 0;
  private tick = 0;
  private needsRecovery = false;

  constructor(capacity: number, hooks: AllowanceHooks = {}) {
    this.capacity = capacity;
    this.hooks = hooks;
  }

  get isContended(): boolean {
    return this.waiters.size > 0;
  }

  /** A weight above the capacity waits until it can have it all. */
  async take(weight: number, signal?: AbortSignal): Promise<Ticket> {
    signal?.throwIfAborted();
    const entry: Entry = { weight: Math.min(weight, this.capacity), bytes: 0, seen: this.tick };
    const timer = setInterval(() => this.beat(entry), TICK_MS);
    const release = (): void => {
      clearInterval(timer);
      this.remove(entry);
      this.admitWaiters();
    };
    let wake = (): void => {};
    const admitted = new Promise<void>((resolve) => {
      entry.admit = wake = () => resolve();
    });
    signal?.addEventListener("abort", wake);
    this.waiters.add(entry);
    this.admitWaiters();
    await admitted;
    signal?.removeEventListener("abort", wake);
    if (signal?.aborted) release();
    signal?.throwIfAborted();
    return { count: (bytes) => this.count(entry, bytes), release };
  }

  private count(entry: Entry, bytes: number): void {
    if (!this.holders.has(entry)) return;
    entry.bytes += bytes;
    this.bytes += bytes;
    if (bytes > 0) this.hooks.onGrowth?.();
  }

  private remove(entry: Entry): void {
    this.waiters.delete(entry);
    if (!this.holders.delete(entry)) return;
    this.used -= entry.weight;
    this.bytes -= entry.bytes;
  }

  private admitWaiters(): void {
    if (this.needsRecovery) {
      if (this.holders.size > 0) return;
      this.needsRecovery = false;
      this.hooks.recover?.();
    }
    for (const entry of this.waiters) {
      if (this.used + entry.weight > this.capacity) return;
      this.waiters.delete(entry);
      this.holders.add(entry);
      this.used += entry.weight;
      entry.admit?.();
    }
  }

  /** The count moves on only when a timer fires twice within it, so it runs no faster for there being many. */
  private beat(entry: Entry): void {
    const isRepeat = entry.seen === this.tick;
    if (isRepeat) this.tick++;
    entry.seen = this.tick;
    if (!isRepeat) return;
    for (const other of [...this.holders, ...this.waiters]) {
      if (this.tick - other.seen <= SILENT_TICKS_MAX) continue;
      this.needsRecovery ||= this.hooks.recover !== undefined && this.holders.has(other);
      this.remove(other);
    }
    this.admitWaiters();
  }
}
