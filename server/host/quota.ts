// How --memory is divided. WASM memory never shrinks, so what counts for the process's size is each thread's peak.
import type { ColumnCache } from "../../engine/formats/column-cache.ts";
import type { MemoryBudget } from "../../wasm/index.ts";

/** The parts of the budget that each use may take. They overlap: caches give way to all the others. */
export const SHARES = {
  /** Decoded columns, between queries. */
  cache: 0.5,
  /** What can spill, on all threads together. */
  quota: 0.7,
  /** The same on one of several workers, and on the only one. */
  worker: 0.35,
  onlyWorker: 0.55,
  /** The same on the thread that owns the sockets, which holds exchanges and cursors. */
  sockets: 0.2,
  /** What a worker's cache keeps when its operators have all that they may. */
  cacheBeside: 0.05,
  /** Scans, batches and buffers of the queries that are let in. */
  working: 0.25,
} as const;

/** One thread's part of the quota that all share. Its cache gives way as that part fills. */
export class ThreadQuota implements MemoryBudget {
  private readonly shared: MemoryBudget;
  private readonly budget: MemoryBudget;
  private readonly cache: ColumnCache;
  private readonly bytesMax: number;
  private readonly besideBytes: number;
  private bytes = 0;

  /** The cache may always keep `besideBytes`. */
  constructor(shared: MemoryBudget, budget: MemoryBudget, cache: ColumnCache, bytesMax: number, besideBytes: number) {
    this.shared = shared;
    this.budget = budget;
    this.cache = cache;
    this.bytesMax = bytesMax;
    this.besideBytes = besideBytes;
  }

  get freeBytes(): number {
    return Math.min(this.bytesMax - this.bytes, this.shared.freeBytes);
  }

  tryReserve(bytes: number): boolean {
    if (bytes > this.freeBytes || !this.isBacked(this.bytes + bytes) || !this.shared.tryReserve(bytes)) return false;
    this.count(bytes);
    return true;
  }

  release(bytes: number): void {
    this.shared.release(bytes);
    this.count(-bytes);
  }

  /** About half of a claim is for growth to come, for which temporary tables and the like may have left no room. */
  private isBacked(claimed: number): boolean {
    while (this.budget.freeBytes < claimed / 2) if (!this.cache.evictOne()) return false;
    return true;
  }

  private count(bytes: number): void {
    this.bytes += bytes;
    this.cache.confine(this.bytes === 0 ? Infinity : this.bytesMax + this.besideBytes - this.bytes);
  }
}
