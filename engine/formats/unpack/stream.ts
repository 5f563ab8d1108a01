import { type Arena, kernels, memory, type Pointer } from "../../../wasm/index.ts";
import { UnpackProgress } from "../../../wasm/kernels/unpack.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { UNPACK_HISTORY_BYTES_MAX } from "../../limits.ts";
import type { ObjectInfo, ObjectStore } from "../../storage/object-store.ts";
import { describeFailure } from "../compression.ts";

/** The input and the room that one step of the kernel may need. */
const STEP_BYTES = 256 * 1024;
const INPUT_BYTES = 4 * STEP_BYTES;
/** Readers go back to the start of a row that their last read cut off. */
const KEPT_BYTES_MIN = 2 ** 20;
const GZIP_FIRST_BYTE = 0x1f;

/** The contents of a gzip or zstd file, through a window that only moves forward. */
export class UnpackStream {
  private readonly store: ObjectStore;
  private readonly object: ObjectInfo;
  private readonly arena: Arena;
  private readonly state: Pointer;
  private readonly progress: Pointer;
  private readonly input: Pointer;
  private inputAt = 0;
  private inputEnd = 0;
  private fetched = 0;
  private codec: "gzip" | "zstd" | undefined;
  private output: Pointer = 0;
  private capacity = 0;
  /** Where the window lies in the contents. */
  start = 0;
  end = 0;

  constructor(store: ObjectStore, object: ObjectInfo, arena: Arena) {
    this.store = store;
    this.object = object;
    this.arena = arena;
    this.state = arena.zeroed(kernels.unpackStateBytes());
    this.progress = arena.zeroed(4 * Object.keys(UnpackProgress).length);
    this.input = arena.allocate(INPUT_BYTES);
  }

  /** What the window holds from `offset` on. */
  bytesFrom(offset: number): Uint8Array {
    return memory.u8.subarray(this.output + offset - this.start, this.output + this.end - this.start);
  }

  /** Decodes a little more. False at the end of the file. */
  async advance(): Promise<boolean> {
    if (this.inputEnd - this.inputAt < STEP_BYTES && this.fetched < this.object.size) await this.fetch();
    const length = this.inputEnd - this.inputAt;
    if (length === 0 && this.get("phase") === 0) return false;
    this.codec ??= memory.u8[this.input] === GZIP_FIRST_BYTE ? "gzip" : "zstd";
    if (this.capacity - (this.end - this.start) < STEP_BYTES) this.slide();
    const written = kernels.unpackStep(
      this.codec === "zstd",
      this.state,
      this.progress,
      this.input + this.inputAt,
      length,
      this.fetched === this.object.size,
      this.output,
      this.output + this.end - this.start,
      STEP_BYTES,
    );
    if (written < 0) throw this.failure(SqlState.dataCorrupted, describeFailure(written, STEP_BYTES));
    this.inputAt += this.get("consumed");
    this.end += written;
    return true;
  }

  private async fetch(): Promise<void> {
    const left = this.inputEnd - this.inputAt;
    const length = Math.min(INPUT_BYTES - left, this.object.size - this.fetched);
    memory.u8.copyWithin(this.input, this.input + this.inputAt, this.input + this.inputEnd);
    await this.store.read(this.object, this.fetched, memory.u8.subarray(this.input + left, this.input + left + length));
    [this.inputAt, this.inputEnd] = [0, left + length];
    this.fetched += length;
  }

  /** Makes room, and keeps what later steps may refer to. The buffer grows with the output, not with a header's claim. */
  private slide(): void {
    const held = this.end - this.start;
    const kept = Math.min(held, Math.max(this.get("history"), KEPT_BYTES_MIN));
    if (kept > UNPACK_HISTORY_BYTES_MAX) {
      throw this.failure(
        SqlState.programLimitExceeded,
        `needs a window of more than ${UNPACK_HISTORY_BYTES_MAX} bytes`,
      );
    }
    const [old, wanted] = [this.output, 2 * kept + 2 * STEP_BYTES];
    if (wanted > this.capacity) [this.output, this.capacity] = [this.arena.growable(wanted), wanted];
    memory.u8.copyWithin(this.output, old + held - kept, old + held);
    if (old !== 0 && old !== this.output) this.arena.free(old);
    this.start = this.end - kept;
  }

  private failure(code: SqlState, problem: string): SqlError {
    return new SqlError(code, `could not read file "${this.object.key}": its compressed data ${problem}`);
  }

  private get(field: keyof typeof UnpackProgress): number {
    return memory.i32[this.progress / 4 + UnpackProgress[field]];
  }
}
