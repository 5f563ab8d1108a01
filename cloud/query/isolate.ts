// The 128 MB that all objects in an isolate share.
//
// Nothing that holds a turn at the engine ever waits for another task, and a call waits only for calls of a lower
// level and for turns. So the queues cannot deadlock, however the objects are spread over isolates.
import { fixedQuota } from "../../engine/exec/spill/space.ts";
import { ColumnCache } from "../../engine/formats/column-cache.ts";
import { heap, type MemoryBudget } from "../../wasm/index.ts";
import { type Env, type Limits, limitsOf } from "../runtime/env.ts";
import { startKernels } from "../runtime/kernels.ts";
import { Allowance, type Ticket } from "./allowance.ts";
import { LEVELS_MAX } from "./packing.ts";

/** Of the heap. The cache gives way whenever anything else needs the room. */
const CACHE_SHARE = 0.9;
const OPERATOR_SHARE = 0.4;

export class Isolate {
  readonly limits: Limits;
  /** Turns at the WASM heap. */
  readonly engine: Allowance;
  /** Bytes of calls that are on their way or being served, by level. */
  readonly calls: readonly Allowance[];
  /** What coordinators hold of their queries' results. It is counted, and nobody waits for it. */
  readonly results: Allowance;
  /** What operators may keep before they spill. */
  readonly operatorBytes: number;
  operatorQuota: MemoryBudget;
  cache: ColumnCache;
  /** The most that has been accounted for at once. */
  peakBytes = 0;
  private readonly budget: MemoryBudget;

  constructor(limits: Limits, budget: MemoryBudget) {
    this.budget = budget;
    const onGrowth = (): void => this.measure();
    this.limits = limits;
    this.engine = new Allowance(limits.tasksAtOnce, { onGrowth, recover: () => this.emptyHeap() });
    this.calls = Array.from({ length: LEVELS_MAX }, () => new Allowance(limits.callBytes, { onGrowth }));
    this.results = new Allowance(Infinity, { onGrowth });
    this.operatorBytes = limits.heapBytes * OPERATOR_SHARE;
    this.operatorQuota = fixedQuota(this.operatorBytes);
    this.cache = new ColumnCache(limits.heapBytes * CACHE_SHARE);
    heap.reclaim = () => this.cache.evictOne();
    this.measure();
  }

  /** Runs work that keeps WASM memory while it awaits. `alone` waits until it can have the whole heap. */
  async withEngine<T>(work: (turn: Ticket) => Promise<T>, signal?: AbortSignal, alone = false): Promise<T> {
    const turn = await this.engine.take(alone ? Infinity : 1, signal);
    try {
      return await work(turn);
    } finally {
      turn.release();
    }
  }

  private measure(): void {
    const counted = [this.engine, this.results, ...this.calls].reduce((sum, { bytes }) => sum + bytes, 0);
    this.peakBytes = Math.max(this.peakBytes, this.limits.heapBytes + this.limits.footerCacheBytes + counted);
  }

  /** A task that was cut off by a restart has freed nothing, and nothing records which blocks were its own. */
  private emptyHeap(): void {
    heap.reset();
    this.budget.release(this.limits.heapBytes - this.budget.freeBytes);
    this.operatorQuota = fixedQuota(this.operatorBytes);
    this.cache = new ColumnCache(this.limits.heapBytes * CACHE_SHARE);
  }
}

let isolate: Isolate | undefined;

export function isolateOf(env: Env): Isolate {
  isolate ??= new Isolate(limitsOf(env), startKernels(env));
  return isolate;
}

/** For work outside a query that keeps WASM memory while it awaits. It must not wait for a task. */
export function withEngine<T>(env: Env, work: () => Promise<T>): Promise<T> {
  return isolateOf(env).withEngine(work);
}
