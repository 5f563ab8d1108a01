// Reading many ranges of an object in few requests, ahead of their use.
import { Arena, memory, type Pointer } from "../../wasm/index.ts";
import { READ_GAP_BYTES_MAX, READ_GAP_BYTES_MIN } from "../limits.ts";
import type { ObjectInfo, ObjectStore } from "./object-store.ts";

export interface ByteRange {
  readonly start: number;
  readonly end: number;
}

/** Unwanted bytes that may be read for each wanted one. */
const WASTE_SHARE = 0.25;

function merge(sorted: readonly ByteRange[], gapMax: number): ByteRange[] {
  const merged: { start: number; end: number }[] = [];
  for (const { start, end } of sorted) {
    const last = merged.at(-1);
    if (last !== undefined && start - last.end <= gapMax) last.end = Math.max(last.end, end);
    else merged.push({ start, end });
  }
  return merged;
}

/** The widest gap such that bridging it, and all narrower ones, wastes no more than the share allowed. */
function chooseGap(disjoint: readonly ByteRange[]): number {
  const gaps = disjoint.slice(1).map(({ start }, index) => start - disjoint[index].end);
  gaps.sort((a, b) => a - b);
  let allowance = WASTE_SHARE * disjoint.reduce((sum, { start, end }) => sum + end - start, 0);
  let chosen = READ_GAP_BYTES_MIN;
  for (const [index, gap] of gaps.entries()) {
    allowance -= gap;
    if (allowance < 0 || gap > READ_GAP_BYTES_MAX) break;
    if (gap !== gaps[index + 1]) chosen = Math.max(chosen, gap);
  }
  return chosen;
}

/** The requests, in order, that cover the ranges. */
export function coalesce(ranges: readonly ByteRange[]): ByteRange[] {
  const sorted = ranges.filter(({ start, end }) => end > start).sort((a, b) => a.start - b.start);
  const disjoint = merge(sorted, 0);
  return merge(disjoint, chooseGap(disjoint));
}

/** The store, with its reads added to `counters`. */
export function countingReads(store: ObjectStore, counters: { reads: number; bytesRead: number }): RangeStore {
  return {
    read(object, offset, into) {
      counters.reads++;
      counters.bytesRead += into.length;
      return store.read(object, offset, into);
    },
  };
}

export type RangeStore = Pick<ObjectStore, "read">;

/** One range, outside WASM memory. */
export async function readRange(store: RangeStore, object: ObjectInfo, { start, end }: ByteRange): Promise<Uint8Array> {
  const bytes = new Uint8Array(end - start);
  await store.read(object, start, bytes);
  return bytes;
}

/**
 * Ranges on their way into WASM memory. A read cannot be called back, so the memory belongs to no query's arena:
 * it is freed once every holder has released it and every read has ended.
 */
export class RangeRead {
  /** Settles when all reads have. It need not be awaited. */
  readonly ready: Promise<void>;
  private readonly arena = new Arena();
  private readonly requests: readonly (ByteRange & { readonly address: Pointer })[];
  /** The reads themselves, and the creator. */
  private holders = 2;
  succeeded = false;

  constructor(store: RangeStore, object: ObjectInfo, ranges: readonly ByteRange[]) {
    try {
      this.requests = coalesce(ranges).map((range) => ({
        ...range,
        address: this.arena.allocate(range.end - range.start),
      }));
    } catch (error) {
      this.arena.release();
      throw error;
    }
    this.ready = this.run(store, object);
    this.ready.catch(() => {});
  }

  /** A view of one of the ranges, to be used between `ready` and `release`. */
  bytes({ start, end }: ByteRange): Uint8Array {
    const request = this.requests.find((each) => each.start <= start && end <= each.end);
    const address = request === undefined ? 0 : request.address + start - request.start;
    return memory.u8.subarray(address, address + end - start);
  }

  hold(): this {
    this.holders++;
    return this;
  }

  release(): void {
    if (--this.holders === 0) this.arena.release();
  }

  private async run(store: RangeStore, object: ObjectInfo): Promise<void> {
    const reads = this.requests.map(async (request) => store.read(object, request.start, this.bytes(request)));
    const outcomes = await Promise.allSettled(reads);
    this.release();
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
    this.succeeded = true;
  }
}

/** Work whose reads have been started. */
export interface Pending {
  readonly ready: Promise<unknown> | undefined;
  release(): void;
}

/**
 * Yields each item when it is ready, having first started the `depth` items after it, so that their reads
 * overlap its use. Releases an item when the next is asked for, and all of them however the loop ends.
 */
export async function* readAhead<T extends Pending>(items: AsyncIterable<T>, depth: number): AsyncGenerator<T> {
  const started: T[] = [];
  const source = items[Symbol.asyncIterator]();
  try {
    for (;;) {
      while (started.length <= depth) {
        const next = await source.next();
        if (next.done) break;
        started.push(next.value);
      }
      if (started.length === 0) return;
      await started[0].ready;
      yield started[0];
      started.shift()?.release();
    }
  } finally {
    for (const item of started) item.release();
    await source.return?.();
  }
}
