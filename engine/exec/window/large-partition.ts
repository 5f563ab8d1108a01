import { type Arena, Lane, memory } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { selectionOf } from "../../columnar/mask.ts";
import { flattenAs } from "../../columnar/reshape.ts";
import { checkNumberable } from "../buffer.ts";
import type { Spiller } from "../spill/spiller.ts";
import { Spool } from "../spill/spool.ts";

/** For each row of a batch, where its group of peers starts and ends in the partition, and how many groups start up to it. */
export interface Peers {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly counts: Int32Array;
}

/** One sorted partition in the spill place. Its rows have a last column that says which start a group of peers. */
export class LargePartition {
  readonly spool: Spool;
  readonly arena: Arena;
  private readonly width: number;
  private readonly scratch: Arena;
  /** For each batch of the spool, the first row that starts a group, if any does. */
  private readonly firstStarts: (number | undefined)[] = [];

  /** `width` counts the other columns. It lasts as long as `arena`. */
  constructor(width: number, spiller: Spiller, arena: Arena) {
    this.spool = new Spool(spiller, spiller.file(arena), width + 1);
    this.arena = arena;
    this.width = width;
    this.scratch = arena.child();
  }

  add(all: Batch): Promise<void> {
    const { spool, scratch } = this;
    checkNumberable(spool.rows + all.rows);
    return spool.write(all.rows, (start, rows) => {
      scratch.reset();
      const batch = all.slice(start, rows, scratch);
      this.firstStarts.push(this.groupStarts(batch, spool.rows, scratch)[0]);
      return batch;
    });
  }

  /** The result must be called for each of the spool's batches in turn. */
  peerFinder(): (batch: Batch, scratch: Arena) => Peers {
    let [at, start, count] = [0, 0, 0];
    let next = 0;
    return (batch, scratch) => {
      const offset = this.spool.starts[at++];
      while (next < this.firstStarts.length && (next < at || this.firstStarts[next] === undefined)) next++;
      const bounds = [...this.groupStarts(batch, offset, scratch), this.firstStarts[next] ?? this.spool.rows];
      const [starts, ends, counts] = [0, 1, 2].map(() => new Int32Array(batch.rows));
      for (let row = 0, bound = 0; row < batch.rows; row++) {
        if (bounds[bound] === offset + row) {
          start = bounds[bound++];
          count++;
        }
        starts[row] = start;
        ends[row] = bounds[bound];
        counts[row] = count;
      }
      return { starts, ends, counts };
    };
  }

  private groupStarts(batch: Batch, offset: number, scratch: Arena): Int32Array {
    const mask = flattenAs(batch.column(this.width), Lane.bit, batch.rows, scratch).data;
    const { rows, indices } = selectionOf(mask, batch.rows, scratch);
    return memory.i32.subarray(indices / 4, indices / 4 + rows).map((row) => offset + row);
  }
}
