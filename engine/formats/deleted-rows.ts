import { type Arena, kernels, Lane } from "../../wasm/index.ts";
import { Batch } from "../columnar/batch.ts";
import { invertMask, type Selection, selectionOf } from "../columnar/mask.ts";
import { gather } from "../columnar/reshape.ts";
import type { Vector } from "../columnar/vector.ts";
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

/** A column with its deleted rows, and which of its rows are left. */
interface Undeleted {
  readonly vector: Vector;
  readonly rows: number;
  readonly kept: Selection;
}

const origins = new WeakMap<Vector, Undeleted>();

/** What `dropRows` made a column from, so that an index over that outlasts deletions. */
export function beforeDeletion(column: Vector): Undeleted | undefined {
  return origins.get(column);
}

/** The rows that are left of a batch whose first row has the position `first`. `bits` are set for deleted rows. */
export function dropRows(bits: Uint8Array, batch: Batch, first: number, arena: Arena): Batch {
  const { rows } = batch;
  const covering = arena.copyIn(bits.subarray(first >>> 3, Math.ceil((first + rows) / 8)));
  const deleted = arena.lane(Lane.bit, rows);
  kernels.maskCopy(covering, first & 7, rows, deleted, 0);
  if (kernels.maskCount(deleted, rows) === 0) return batch;
  const kept = selectionOf(invertMask(deleted, rows, arena), rows, arena);
  return new Batch(kept.rows, (index) => {
    const vector = batch.column(index);
    const left = gather(vector, kept, arena);
    if (left !== vector) origins.set(left, { vector, rows, kept });
    return left;
  });
}
