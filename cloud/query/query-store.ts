import type { Listing, ObjectInfo, ObjectStore } from "../../engine/storage/object-store.ts";
import { keyIn } from "../../engine/storage/places.ts";
import { readRange } from "../../engine/storage/ranges.ts";
import type { Terms } from "./job.ts";

const SPILL = keyIn("spill", "");

/** The folder of the spill place that holds a region's files, or one query's. */
export function spillFolder(region: string, query?: string): string {
  return query === undefined ? `${region}/` : `${region}/${query}/`;
}

interface Window {
  readonly object: ObjectInfo;
  readonly start: number;
  readonly end: number;
  /** Absent for a read that went straight to its buffer. */
  readonly bytes?: Promise<Uint8Array>;
}

/**
 * The store as one task sees it. Its spill files go in the query's folder, where they can be found after any failure.
 * When small reads follow each other through a file, as they do over small row groups, one larger read serves many:
 * R2 charges by the request, and takes about as long for a megabyte as for a byte.
 */
export class QueryStore implements ObjectStore {
  private readonly store: ObjectStore;
  private readonly folder: string;
  private readonly windowBytes: number;
  private last: Window | undefined;

  constructor(store: ObjectStore, { region, query }: Pick<Terms, "region" | "query">, windowBytes: number) {
    this.store = store;
    this.folder = SPILL + spillFolder(region, query);
    this.windowBytes = windowBytes;
  }

  async read(object: ObjectInfo, offset: number, into: Uint8Array): Promise<void> {
    if (object.key.startsWith(SPILL)) return this.store.read({ ...object, key: this.place(object.key) }, offset, into);
    const { start, bytes } = this.windowFor(object, offset, offset + into.length);
    if (bytes === undefined) return this.store.read(object, offset, into);
    into.set((await bytes).subarray(offset - start, offset - start + into.length));
  }

  list(prefix: string, wanted?: (name: string) => boolean, start?: string): Promise<Listing> {
    return this.store.list(prefix, wanted, start);
  }

  create(key: string, contents: Uint8Array): Promise<boolean> {
    return this.store.create(this.place(key), contents);
  }

  /** The query's folder is removed as a whole, a thousand files to a call. */
  async delete(key: string): Promise<void> {
    if (!key.startsWith(SPILL)) await this.store.delete(key);
  }

  private place(key: string): string {
    return key.startsWith(SPILL) ? this.folder + key.slice(SPILL.length) : key;
  }

  private windowFor(object: ObjectInfo, start: number, end: number): Window {
    const { last, windowBytes } = this;
    const goesOn = last?.object.key === object.key && last.object.version === object.version && start >= last.start;
    if (goesOn && last.bytes !== undefined && end <= last.end) return last;
    const range = { start, end: Math.min(start + windowBytes, object.size) };
    // The window must be likely to serve several more reads at this stride.
    const isDense = goesOn && end - last.end <= windowBytes / 4 && end <= range.end;
    this.last = isDense ? { object, ...range, bytes: readRange(this.store, object, range) } : { object, start, end };
    return this.last;
  }
}
