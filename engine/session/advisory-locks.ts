// The locks that applications take by number. Migration tools use one to keep two runs apart.
import type { LockManner, SessionLocks } from "../environment.ts";

interface Hold extends LockManner {
  readonly key: string;
}

/** The sessions that hold any. */
const holders = new Set<AdvisoryLocks>();
/** Each is called when a lock is released. */
const waiters = new Set<() => void>();

function nextRelease(signal: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const wake = (): void => {
      waiters.delete(wake);
      signal.removeEventListener("abort", wake);
      resolve();
    };
    waiters.add(wake);
    signal.addEventListener("abort", wake);
  });
}

/** One session's. A function cannot wait, so one that finds its lock taken leaves that to `acquire`. */
export class AdvisoryLocks implements SessionLocks {
  private holds: Hold[] = [];
  private wanted: Hold[] = [];

  tryLock(key: string, manner: LockManner): boolean {
    const blocks = (hold: Hold): boolean => hold.key === key && !(hold.shared && manner.shared);
    for (const other of holders) if (other !== this && other.holds.some(blocks)) return false;
    this.holds.push({ key, ...manner });
    holders.add(this);
    return true;
  }

  lock(key: string, manner: LockManner): void {
    if (this.wanted.length > 0 || !this.tryLock(key, manner)) this.wanted.push({ key, ...manner });
  }

  /** Comes before any row of a query that may have asked for a lock. */
  async acquire(signal: AbortSignal): Promise<void> {
    for (const hold of this.wanted.splice(0)) {
      while (!this.tryLock(hold.key, hold)) {
        signal.throwIfAborted();
        await nextRelease(signal);
        signal.throwIfAborted();
      }
    }
  }

  unlock(key: string, shared: boolean): boolean {
    const found = this.holds.find((hold) => hold.key === key && hold.shared === shared && hold.until === "session");
    this.releaseWhere((hold) => hold === found);
    return found !== undefined;
  }

  release(until: LockManner["until"]): void {
    if (this.wanted.length > 0) this.wanted = [];
    if (this.holds.length > 0) this.releaseWhere((hold) => hold.until === until);
  }

  private releaseWhere(goes: (hold: Hold) => boolean): void {
    this.holds = this.holds.filter((hold) => !goes(hold));
    if (this.holds.length === 0) holders.delete(this);
    for (const wake of [...waiters]) wake();
  }
}
