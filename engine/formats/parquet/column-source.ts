import { Arena, OutOfMemoryError, withArena } from "../../../wasm/index.ts";
import { bytesAt, bytesVector } from "../../columnar/values.ts";
import type { PlainVector, Vector } from "../../columnar/vector.ts";
import type { ByteRange, RangeRead } from "../../storage/ranges.ts";
import type { CacheLease, ColumnCache } from "../column-cache.ts";
import type { ColumnPart } from "./column-part.ts";
import { inFile } from "./faults.ts";
import { decodeFlat } from "./flat.ts";
import { decodeNested } from "./nested.ts";

/**
 * A column part that is decoded when first asked for. It comes from the cache or from a read.
 * A part that is read but never decoded is cached as it is stored, so that the same query need not read it again.
 */
export class ColumnSource {
  readonly part: ColumnPart;
  private readonly lease: CacheLease;
  private readonly retain: boolean;
  private decoded: Vector | undefined;
  /** The cached bytes of each extent. */
  private readonly stored: PlainVector | undefined;
  private read: RangeRead | undefined;
  /** Holds the vector if the cache does not. */
  private arena: Arena | undefined;
  private holders = 1;

  constructor(part: ColumnPart, cache: ColumnCache, retain: boolean) {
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

  get extents(): ByteRange[] {
    return this.part.runs.flatMap((run) => run.extents);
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
    return `${this.part.key} stored in ${this.extents.length}`;
  }

  private dropRead(): void {
    this.read?.release();
    this.read = undefined;
  }

  private storedBytes(): Uint8Array[] {
    const { stored, read } = this;
    if (stored !== undefined) return this.extents.map((_, index) => bytesAt(stored, index));
    if (read === undefined) throw new Error("a column was asked for before its read");
    return this.extents.map((extent) => read.bytes(extent));
  }

  private cacheStored(): void {
    try {
      this.lease.add(this.storedKey, (arena) => bytesVector(this.storedBytes(), arena));
    } catch (error) {
      if (!(error instanceof OutOfMemoryError)) throw error;
    }
  }

  private decode(arena: Arena): Vector {
    const { file, column, rows, runs } = this.part;
    const bytes = this.storedBytes();
    const leaves = runs.map((run) => ({ run, extents: bytes.splice(0, run.extents.length) }));
    const decode = (scratch: Arena): Vector =>
      column.node.kind === "leaf"
        ? decodeFlat(runs[0].chunk, leaves[0].extents, rows.end - rows.start, arena, scratch)
        : decodeNested(column, leaves, rows, arena, scratch);
    return inFile(file, column.name, () => withArena(decode));
  }
}
