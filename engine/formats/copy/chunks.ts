// Cuts the data of COPY FROM into chunks of whole rows, which threads can read apart from one another.
import { type Arena, memory, type Pointer } from "../../../wasm/index.ts";
import { COPY_CHUNK_BYTES_MIN, COPY_CHUNK_ROWS_MIN, ROW_GROUP_ROWS } from "../../limits.ts";
import { RowReader } from "./binary.ts";
import { Blocks, type CopyInput, type CopyPlace, inBlocks, type RowSkipper, WORD_BYTES } from "./input.ts";
import { asUtf8, Splitter } from "./lines.ts";

export interface Chunk {
  /** In shared memory. Text is UTF-8. */
  readonly bytes: Uint8Array;
  readonly rows: number;
  readonly start: CopyPlace | undefined;
}

/** Only the ends of rows are looked for. Whatever is unusual there stops the cutting, and is left in `rest`. */
export class Chunker {
  private readonly input: CopyInput;
  private readonly blocks: Blocks;
  private readonly skipper: RowSkipper;
  private readonly blockArena: Arena;
  /** What is left of the block. */
  private at: Pointer = 0;
  private end: Pointer = 0;
  private stopped = false;
  /** Rows at the end of the data that were too few for a chunk. */
  private remainder: Chunk = { bytes: new Uint8Array(), rows: 0, start: undefined };

  constructor(input: CopyInput, arena: Arena) {
    const isBinary = input.format.kind === "binary";
    this.input = isBinary ? input : { ...input, format: { ...input.format, encoding: "UTF8" } };
    this.blocks = new Blocks(isBinary ? input.data : asUtf8(input));
    this.skipper = isBinary ? new RowReader(input, arena) : new Splitter(input, arena);
    this.blockArena = arena.child();
  }

  /** Reads the first block. True if the data ends in it, in which case all of it is the rest. */
  async isShort(): Promise<boolean> {
    await this.nextBlock();
    return this.blocks.complete;
  }

  /** Fills `space` with whole row groups, if they fit. Undefined if there is only the rest, which ends the calls. */
  async next(space: SharedArrayBuffer): Promise<Chunk | undefined> {
    const buffer = new Uint8Array(space, this.at % WORD_BYTES);
    const start = this.skipper.place;
    let [rows, length] = [0, 0];
    while (!this.stopped && (rows % ROW_GROUP_ROWS !== 0 || length < COPY_CHUNK_BYTES_MIN)) {
      const end = Math.min(this.end, this.at + buffer.length - length);
      const wanted = ROW_GROUP_ROWS - (rows % ROW_GROUP_ROWS);
      const skipped = this.skipper.skip(this.at, end, wanted);
      buffer.set(memory.u8.subarray(this.at, skipped.at), length);
      length += skipped.at - this.at;
      rows += skipped.rows;
      this.at = skipped.at;
      if (skipped.rows === wanted) continue;
      const isFull = end < this.end;
      if (isFull && rows > 0 && skipped.isStarved) break;
      if (isFull || !skipped.isStarved || this.blocks.complete) this.stopped = true;
      else await this.nextBlock();
    }
    const chunk = { bytes: buffer.subarray(0, length), rows, start };
    if (!this.stopped || rows >= COPY_CHUNK_ROWS_MIN) return chunk;
    this.remainder = chunk;
    return undefined;
  }

  /** A chunk as the input of a reader. */
  inputOf({ bytes, start }: Chunk): CopyInput {
    return { ...this.input, start, data: inBlocks(bytes) };
  }

  /** All that no chunk has, once `next` has given undefined. */
  get rest(): CopyInput {
    const { bytes, start } = this.remainder;
    return { ...this.input, start, data: this.blocks.after(bytes, memory.u8.slice(this.at, this.end)) };
  }

  close(): Promise<void> {
    return this.blocks.close();
  }

  private async nextBlock(): Promise<void> {
    this.blocks.keep(memory.u8.subarray(this.at, this.end));
    this.blockArena.reset();
    const block = await this.blocks.next(this.blockArena);
    [this.at, this.end] = [block.byteOffset, block.byteOffset + block.length];
  }
}
