import type { Arena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { decodeFrames, encodeFrame } from "../../columnar/qmcb/index.ts";
import { BATCH_ROWS, SPILL_FAN_OUT } from "../../limits.ts";
import type { SpillFile, StoredFrame } from "./file.ts";
import type { Spiller } from "./spiller.ts";

/** Rows in the frame that shows how wide rows are. */
const FIRST_FRAME_ROWS = 1024;
const FRAME_BYTES_MIN = 64 * 1024;

/** Rows that have been spilled. They can be read any number of times, in order and always in the same batches. */
export class Spool {
  private readonly spiller: Spiller;
  private readonly file: SpillFile;
  private readonly names: readonly string[];
  private readonly partition: number;
  private readonly frames: StoredFrame[] = [];
  private frameRows = FIRST_FRAME_ROWS;
  /** The first row of each batch. */
  readonly starts: number[] = [];
  rows = 0;

  /** `width` counts the columns. Spools that fill one file side by side differ in `partition`. */
  constructor(spiller: Spiller, file: SpillFile, width: number, partition = 0) {
    this.spiller = spiller;
    this.file = file;
    this.names = Array.from({ length: width }, () => "");
    this.partition = partition;
  }

  /** Cuts rows into frames so small that a merge can hold one of each run. `cut` gives some of them. */
  async write(rows: number, cut: (start: number, rows: number) => Batch): Promise<void> {
    const frameBytes = Math.max(this.spiller.space.objectBytes / SPILL_FAN_OUT, FRAME_BYTES_MIN);
    for (let start = 0; start < rows; ) {
      const count = Math.min(this.frameRows, rows - start);
      const frame = encodeFrame(this.names, cut(start, count));
      this.frameRows = Math.min(Math.ceil((count * frameBytes) / frame.length), BATCH_ROWS);
      this.starts.push(this.rows);
      this.rows += count;
      start += count;
      this.frames.push(await this.file.add(frame, this.partition));
      await this.spiller.pause();
    }
  }

  /** `scratch` is reset. */
  add(batch: Batch, scratch: Arena): Promise<void> {
    return this.write(batch.rows, (start, rows) => {
      scratch.reset();
      return batch.slice(start, rows, scratch);
    });
  }

  /** The batches from `first` up to `end`. `readers` is how many spools are read side by side. */
  async *read(arena: Arena, { first = 0, end = Infinity, readers = 1 } = {}): AsyncGenerator<Batch> {
    for await (const batch of decodeFrames(this.file.read(this.frames.slice(first, end), readers), arena)) {
      yield batch;
      await this.spiller.pause();
    }
  }
}

export async function* readAll(spools: readonly Spool[], arena: Arena): AsyncGenerator<Batch> {
  for (const spool of spools) yield* spool.read(arena);
}

export function rowsIn(spools: readonly Spool[]): number {
  return spools.reduce((sum, { rows }) => sum + rows, 0);
}
