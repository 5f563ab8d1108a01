import { type Arena, kernels, type Pointer } from "../../wasm/index.ts";
import { type Selection, selectionOf } from "./mask.ts";
import { gather, slice } from "./reshape.ts";
import type { Vector } from "./vector.ts";

/**
 * Rows, as columns that are made when first asked for: a column that nothing reads costs nothing.
 * A batch and its vectors are valid until its producer is asked for the next.
 */
export class Batch {
  readonly rows: number;
  private readonly made: (Vector | undefined)[] = [];
  private readonly make: (index: number) => Vector;

  constructor(rows: number, make: (index: number) => Vector) {
    this.rows = rows;
    this.make = make;
  }

  static of(rows: number, vectors: readonly Vector[]): Batch {
    return new Batch(rows, (index) => vectors[index]);
  }

  column(index: number): Vector {
    this.made[index] ??= this.make(index);
    return this.made[index];
  }

  select(selection: Selection, arena: Arena): Batch {
    return new Batch(selection.rows, (index) => gather(this.column(index), selection, arena));
  }

  /** The rows set in `mask`, where 0 stands for all. */
  where(mask: Pointer, arena: Arena): Batch {
    if (mask === 0 || kernels.maskCount(mask, this.rows) === this.rows) return this;
    return this.select(selectionOf(mask, this.rows, arena), arena);
  }

  /** The columns at `positions`. */
  pick(positions: readonly number[]): Batch {
    return new Batch(this.rows, (index) => this.column(positions[index]));
  }

  /** This batch's first `width` columns, then the others. */
  beside(width: number, others: (index: number) => Vector): Batch {
    return new Batch(this.rows, (index) => (index < width ? this.column(index) : others(index - width)));
  }

  slice(start: number, rows: number, arena: Arena): Batch {
    return new Batch(rows, (index) => slice(this.column(index), start, rows, arena));
  }
}
