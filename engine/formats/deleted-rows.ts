import { type Arena, kernels, Lane } from "../../wasm/index.ts";
import type { Batch } from "../columnar/batch.ts";
import { invertMask } from "../columnar/mask.ts";
import { SqlError, SqlState } from "../errors.ts";
import { DELETABLE_ROWS_MAX } from "../limits.ts";

/** The positions of a file's deleted rows, as a bit for each row. */
export class DeletedRows {
  readonly rows: number;
  readonly bits: Uint8Array;

  constructor(rows: number) {
    if (rows > DELETABLE_ROWS_MAX) {
      throw new SqlError(SqlState.programLimitExceeded, `a file of ${rows} rows is too large to have deleted rows`);
    }
    this.rows = rows;
    this.bits = new Uint8Array(Math.ceil(rows / 8));
  }

  /** A position outside the file names no row. */
  add(position: number): void {
    if (position >= 0 && position < this.rows) this.bits[position >>> 3] |= 1 << (position & 7);
  }

  drop(batch: Batch, first: number, arena: Arena): Batch {
    return dropRows(this.bits, batch, first, arena);
  }
}

/** The rows that are left of a batch whose first row has the position `first`. `bits` are set for deleted rows. */
export function dropRows(bits: Uint8Array, batch: Batch, first: number, arena: Arena): Batch {
  const { rows } = batch;
  const covering = arena.copyIn(bits.subarray(first >>> 3, Math.ceil((first + rows) / 8)));
  const deleted = arena.lane(Lane.bit, rows);
  kernels.maskCopy(covering, first & 7, rows, deleted, 0);
  return batch.where(invertMask(deleted, rows, arena), arena);
}
