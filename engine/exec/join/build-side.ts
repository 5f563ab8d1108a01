import { type Arena, kernels, Lane, type Pointer } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { intersectMasks, type Selection, selectionOf } from "../../columnar/mask.ts";
import { constantAt, lookUp } from "../../columnar/reshape.ts";
import {
  type Dictionary,
  flatVector,
  isAllNull,
  nullVector,
  type PlainVector,
  type Vector,
  withValidity,
} from "../../columnar/vector.ts";

/** Puts one of the values in each NULL's place, since every entry of a dictionary must be a value of the type. */
function withoutNulls(values: PlainVector, rows: number, arena: Arena): PlainVector {
  if (values.validity === 0) return values;
  const present = selectionOf(values.validity, rows, arena);
  const sources = arena.lane(Lane.i32, rows);
  kernels.fill(Lane.i32, present.indices, rows, sources);
  kernels.scatter(Lane.i32, present.indices, present.indices, present.rows, sources);
  return lookUp(withValidity(values, 0), flatVector(Lane.i32, sources), rows, arena);
}

/** The rows that a join keeps in memory. */
export class BuildSide {
  readonly all: Batch;
  private readonly arena: Arena;
  private readonly allNull: (boolean | undefined)[] = [];
  private readonly dictionaries: (Dictionary | undefined)[] = [];

  /** `all` comes from a BatchBuilder. */
  constructor(all: Batch, arena: Arena) {
    this.all = all;
    this.arena = arena;
  }

  private isAllNull(index: number): boolean {
    this.allNull[index] ??= isAllNull(this.all.column(index), this.all.rows);
    return this.allNull[index];
  }

  /** One column of the selected rows, NULL where `real`, unless that is 0, is clear. */
  column(index: number, { rows, indices }: Selection, real: Pointer, scratch: Arena): Vector {
    const values = this.all.column(index) as PlainVector;
    if (this.all.rows === 0 || this.isAllNull(index)) return nullVector(values.lane, scratch);
    if (this.all.rows === 1 && real === 0) return constantAt(values, 0, scratch);
    const codes = flatVector(Lane.i32, indices, 0, 0, this.all.rows - 1);
    const padded = (vector: PlainVector, validity: Pointer): PlainVector =>
      withValidity(vector, intersectMasks(validity, real, rows, scratch));
    if (values.lane !== Lane.bytes) {
      const found = lookUp(values, codes, rows, scratch);
      return padded(found, found.validity);
    }
    // Row numbers serve as codes, so that what follows works once for each build row.
    this.dictionaries[index] ??= { values: withoutNulls(values, this.all.rows, this.arena), size: this.all.rows };
    const validity = values.validity && lookUp(flatVector(Lane.bit, values.validity), codes, rows, scratch).data;
    return { form: "dictionary", codes: padded(codes, validity), dictionary: this.dictionaries[index] };
  }
}
