import type { Arena } from "../../wasm/index.ts";
import type { Selection } from "./mask.ts";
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

  slice(start: number, rows: number, arena: Arena): Batch {
    return new Batch(rows, (index) => slice(this.column(index), start, rows, arena));
  }
}
