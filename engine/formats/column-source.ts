import { Arena, OutOfMemoryError } from "../../wasm/index.ts";
import { bytesAt, bytesVector } from "../columnar/values.ts";
import type { PlainVector, Vector } from "../columnar/vector.ts";
import type { ObjectInfo } from "../storage/object-store.ts";
import { type ByteRange, RangeRead, type RangeStore } from "../storage/ranges.ts";
import type { CacheLease, ColumnCache } from "./column-cache.ts";

/** Some rows of one column, as a file has them. */
export interface StoredPart {
  /** Names the file's version, the column and the rows. */
  readonly key: string;
  readonly extents: readonly ByteRange[];
  /** `bytes` has each extent, in WASM memory. The result points only into `arena`. */
  decode(bytes: readonly Uint8Array[], arena: Arena): Vector;
}

/**
 * A column part that is decoded when first asked for. It comes from the cache or from a read.
 * A part that is read but never decoded is cached as it is stored, so that the same query need not read it again.
 */
export class ColumnSource<Part extends StoredPart = StoredPart> {
  readonly part: Part;
  private readonly lease: CacheLease;
  private readonly retain: boolean;
  private decoded: Vector | undefined;
  /** The cached bytes of each extent. */
  private readonly stored: PlainVector | undefined;
  private read: RangeRead | undefined;
  /** Holds the vector if the cache does not. */
  private arena: Arena | undefined;
  private holders = 1;

  constructor(part: Part, cache: ColumnCache, retain: boolean) {
    this.part = part;
    this.lease = cache.lease();
    this.retain = retain;
    this.decoded = this.lease.get(part.key);
    if (this.decoded === undefined) this.stored = this.lease.get(this.storedKey) as PlainVector | undefined;
  }

  get isDecoded(): boolean {
    return this.decoded !== undefined;
  }

  get needsRead(): boolean {
    return (this.decoded ?? this.stored ?? this.read) === undefined;
  }

  get vector(): Vector {
    if (this.decoded !== undefined) return this.decoded;
    if (!this.retain) this.arena ??= new Arena();
    this.decoded = this.arena ? this.decode(this.arena) : this.lease.add(this.part.key, (arena) => this.decode(arena));
    this.dropRead();
    return this.decoded;
  }

  /** `read` covers the extents, and is ready before the vector is asked for. */
  supply(read: RangeRead): void {
    this.read = read.hold();
  }

  hold(): this {
    this.holders++;
    return this;
  }

  release(): void {
    if (--this.holders > 0) return;
    if (this.retain && this.read?.succeeded) this.cacheStored();
    this.dropRead();
    this.arena?.release();
    this.lease.release();
  }

  /** The same rows are one extent as a whole chunk, and two as a dictionary and pages. */
  private get storedKey(): string {
    return `${this.part.key} stored in ${this.part.extents.length}`;
  }

  private dropRead(): void {
    this.read?.release();
    this.read = undefined;
  }

  private storedBytes(): Uint8Array[] {
    const { stored, read } = this;
    if (stored !== undefined) return this.part.extents.map((_, index) => bytesAt(stored, index));
    if (read === undefined) throw new Error("a column was asked for before its read");
    return this.part.extents.map((extent) => read.bytes(extent));
  }

  private cacheStored(): void {
    try {
      this.lease.add(this.storedKey, (arena) => bytesVector(this.storedBytes(), arena));
    } catch (error) {
      if (!(error instanceof OutOfMemoryError)) throw error;
    }
  }

  private decode(arena: Arena): Vector {
    return this.part.decode(this.storedBytes(), arena);
  }
}

/** Reads, in few requests, what the sources lack. Undefined if they lack nothing. */
export function startRead(
  store: RangeStore,
  object: ObjectInfo,
  sources: Iterable<ColumnSource>,
): Promise<void> | undefined {
  const missing = [...sources].filter((source) => source.needsRead);
  if (missing.length === 0) return undefined;
  const read = new RangeRead(
    store,
    object,
    missing.flatMap(({ part }) => part.extents),
  );
  for (const source of missing) source.supply(read);
  read.release();
  return read.ready;
}
