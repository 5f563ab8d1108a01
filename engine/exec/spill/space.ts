// What a host lends to operators that would keep more rows than fit.
import type { MemoryBudget } from "../../../wasm/index.ts";
import { SPILL_GRANT_BYTES_MAX, SPILL_OBJECT_BYTES } from "../../limits.ts";
import type { ObjectStore } from "../../storage/object-store.ts";

export interface SpillSpace {
  /** Reaches the spill place. */
  readonly store: ObjectStore;
  /**
   * The part of the memory budget that may be promised to those who can spill. A refusal means "spill", where one
   * by the budget means failure: the rest of the budget is left for scans, batches and buffers.
   */
  readonly quota: MemoryBudget;
  /** What each operator may keep without asking the quota, so that others cannot starve it. */
  readonly grantedBytes: number;
  /** What none may keep more of, whatever the quota has left. */
  readonly operatorBytesMax: number;
  /** How much is buffered to be written as one object. */
  readonly objectBytes: number;
}

/** What EXPLAIN ANALYZE shows of an operator that spilled. */
export interface SpillCounters {
  bytes: number;
  objects: number;
}

/** A quota that one thread has to itself. */
export function fixedQuota(bytes: number): MemoryBudget {
  let free = bytes;
  return {
    tryReserve(wanted) {
      if (wanted > free) return false;
      free -= wanted;
      return true;
    },
    release(returned) {
      free += returned;
    },
    get freeBytes() {
      return free;
    },
  };
}

/** `quotaBytes` is all that the quota has to give. */
export function spillSpace(
  store: ObjectStore,
  quota: MemoryBudget,
  quotaBytes: number,
  operatorBytesMax = Infinity,
): SpillSpace {
  const share = Math.floor(quotaBytes / 16);
  return {
    store,
    quota,
    operatorBytesMax,
    grantedBytes: Math.min(share, SPILL_GRANT_BYTES_MAX),
    objectBytes: Math.min(Math.max(share, SPILL_OBJECT_BYTES.min), SPILL_OBJECT_BYTES.max),
  };
}

/** One holder's part of the quota. It is a promise of room, and allocates nothing. */
export class Claim {
  private readonly space: SpillSpace;
  private reserved = 0;

  constructor(space: SpillSpace) {
    this.space = space;
  }

  /** Makes it this large. False, and no change, if it may not grow so far. */
  resize(bytes: number): boolean {
    const { quota, grantedBytes, operatorBytesMax } = this.space;
    if (bytes > operatorBytesMax) return false;
    const more = Math.max(0, Math.ceil(bytes) - grantedBytes) - this.reserved;
    if (more > 0 && !quota.tryReserve(more)) return false;
    if (more < 0) quota.release(-more);
    this.reserved += more;
    return true;
  }
}
