import { type Arena, Lane, type Pointer } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { intersectMasks, type Selection } from "../../columnar/mask.ts";
import { constantAt, lookUp } from "../../columnar/reshape.ts";
import {
  type Dictionary,
  flatVector,
  nullVector,
  type PlainVector,
  type Vector,
  withValidity,
} from "../../columnar/vector.ts";
import type { Column } from "../../plan/expr.ts";
import { definitionOf } from "../../types/registry.ts";

/** The rows that a join keeps in memory. */
export class BuildSide {
  readonly all: Batch;
  private readonly columns: readonly Column[];
  private readonly dictionaries: (Dictionary | undefined)[] = [];

  /** `all` comes from a BatchBuilder. */
  constructor(all: Batch, columns: readonly Column[]) {
    this.all = all;
    this.columns = columns;
  }

  /** One column of the selected rows, NULL where `real`, unless that is 0, is clear. */
  column(index: number, { rows, indices }: Selection, real: Pointer, scratch: Arena): Vector {
    const values = this.all.column(index) as PlainVector;
    if (this.all.rows === 0) return nullVector(values.lane, scratch);
    if (this.all.rows === 1 && real === 0) return constantAt(values, 0, scratch);
    const codes = flatVector(Lane.i32, indices, 0, 0, this.all.rows - 1);
    const padded = (vector: PlainVector, validity: Pointer): PlainVector =>
      withValidity(vector, intersectMasks(validity, real, rows, scratch));
    if (definitionOf(this.columns[index].type).category !== "S") {
      const found = lookUp(values, codes, rows, scratch);
      return padded(found, found.validity);
    }
    // Row numbers serve as codes, so that what follows works once for each build row.
    this.dictionaries[index] ??= { values: withValidity(values, 0), size: this.all.rows };
    const validity = values.validity && lookUp(flatVector(Lane.bit, values.validity), codes, rows, scratch).data;
    return { form: "dictionary", codes: padded(codes, validity), dictionary: this.dictionaries[index] };
  }
}
