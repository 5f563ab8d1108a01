import { Arena, memory } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { rangeSelection } from "../../columnar/mask.ts";
import { decodeFrame } from "../../columnar/qmcb/index.ts";
import { BATCH_ROWS } from "../../limits.ts";
import { type Chunk, forwardOnly, type ResultBuffer } from "./result-buffer.ts";

/** What FETCH and MOVE ask for. A count may be negative, and a forward one infinite. */
export interface Movement {
  readonly direction: "forward" | "absolute" | "relative";
  readonly count: number;
}

/** Rows of one chunk. `start` is the first of them in the chunk's order. */
interface Span {
  readonly chunk: Chunk;
  readonly start: number;
  readonly rows: number;
}

function reversed(batch: Batch, arena: Arena): Batch {
  const selection = rangeSelection(0, batch.rows, arena);
  memory.i32.subarray(selection.indices / 4, selection.indices / 4 + batch.rows).reverse();
  return batch.select(selection, arena);
}

/** A place in a result, which moves as Postgres's cursors do. */
export class Cursor {
  private readonly buffer: ResultBuffer;
  private readonly scrollable: boolean;
  /** The current row, counted from 1. Before the first it is 0, and after the last, one more than there are. */
  private position = 0;
  private decoded: { readonly chunk: Chunk; readonly batch: Batch; readonly arena: Arena } | undefined;

  constructor(buffer: ResultBuffer, scrollable: boolean) {
    this.buffer = buffer;
    this.scrollable = scrollable;
  }

  /** Each batch is valid until the next is asked for. */
  async *fetch(movement: Movement): AsyncGenerator<Batch> {
    const count = await this.approach(movement);
    for await (const { chunk, start, rows } of count < 0 ? this.backward(-count) : this.forward(count)) {
      const scratch = new Arena();
      try {
        const batch = this.batchOf(chunk).slice(start, rows, scratch);
        yield count < 0 ? reversed(batch, scratch) : batch;
      } finally {
        scratch.release();
      }
    }
  }

  /** Returns how many rows a fetch would have given. */
  async move(movement: Movement): Promise<number> {
    if (movement.count === 0 && movement.direction !== "absolute") return Number(await this.isOnRow());
    if (movement.count === -Infinity && this.position === 0) return 0;
    return this.skip(await this.approach(movement));
  }

  close(): void {
    this.buffer.close();
    this.dropDecoded();
  }

  /** Passes the rows that the movement does not return, and gives the signed count of those that it does. */
  private async approach({ direction, count }: Movement): Promise<number> {
    if (direction === "absolute") return this.approachAbsolute(count);
    if (count === 0) {
      if (!(await this.isOnRow())) return 0;
      await this.skip(-1);
      return 1;
    }
    if (direction === "forward") return count;
    await this.skip(count - Math.sign(count));
    return Math.sign(count);
  }

  private async approachAbsolute(row: number): Promise<number> {
    if (row < 0) {
      await this.skip(Infinity);
      await this.skip(row + 1);
      return -1;
    }
    await this.skip(Math.max(row - 1, 0) - this.position);
    return Math.sign(row);
  }

  private async isOnRow(): Promise<boolean> {
    return this.position > 0 && (await this.buffer.reaches(this.position));
  }

  /** Returns how many rows it landed on along the way. */
  private async skip(count: number): Promise<number> {
    const from = this.position;
    if (count === 0) return 0;
    if (count < 0) {
      if (!this.scrollable) throw forwardOnly();
      this.position = Math.max(from + count, 0);
      return Math.min(-count, Math.max(from - 1, 0));
    }
    const reached = await this.buffer.reaches(from + count);
    this.position = reached ? from + count : this.buffer.produced + 1;
    return reached ? count : Math.max(this.buffer.produced - from, 0);
  }

  private async *forward(count: number): AsyncGenerator<Span> {
    for (let left = count; left > 0; ) {
      const chunk = await this.buffer.chunkAt(this.position);
      if (chunk === undefined) {
        this.position = this.buffer.produced + 1;
        return;
      }
      const start = this.position - chunk.first;
      const rows = Math.min(chunk.rows - start, left, BATCH_ROWS);
      this.position += rows;
      left -= rows;
      yield { chunk, start, rows };
    }
  }

  private async *backward(count: number): AsyncGenerator<Span> {
    if (!this.scrollable) throw forwardOnly();
    for (let left = count; left > 0; ) {
      const chunk = this.position > 1 ? await this.buffer.chunkAt(this.position - 2) : undefined;
      if (chunk === undefined) {
        this.position = 0;
        return;
      }
      const end = this.position - 1 - chunk.first;
      const rows = Math.min(end, left, BATCH_ROWS);
      this.position -= rows;
      left -= rows;
      yield { chunk, start: end - rows, rows };
    }
  }

  private batchOf(chunk: Chunk): Batch {
    if (this.decoded?.chunk === chunk) return this.decoded.batch;
    this.dropDecoded();
    const arena = new Arena();
    try {
      this.decoded = { chunk, arena, batch: decodeFrame(chunk.frame, arena).batch };
      return this.decoded.batch;
    } catch (error) {
      arena.release();
      throw error;
    }
  }

  private dropDecoded(): void {
    this.decoded?.arena.release();
    this.decoded = undefined;
  }
}
