// Makes values of any ordered type comparable by kernels, which know only integers, floats and bytes.
import { type Arena, kernels, Lane, laneWidth, memory } from "../../wasm/index.ts";
import { numericKeys } from "../functions/number/vectors.ts";
import { definitionOf } from "../types/registry.ts";
import type { SqlType } from "../types/type.ts";
import type { Batch } from "./batch.ts";
import { flatten, plain } from "./reshape.ts";
import { bytesVector, readValues } from "./values.ts";
import { asConstant, flatVector, type PlainVector, type Vector } from "./vector.ts";

/** Values that are equal and ordered as the vector's are, in a form that depends only on the type. */
export function comparable(vector: Vector, type: SqlType, rows: number, arena: Arena): PlainVector {
  const definition = definitionOf(type);
  const { key } = definition;
  if (key === undefined || definition.lane !== Lane.bytes) return plain(vector, rows, arena);
  const count = vector.form === "constant" ? 1 : rows;
  const keys =
    type.name === "numeric"
      ? numericKeys(flatten(vector, count, arena), count, arena)
      : bytesVector(
          readValues(vector, type, count).map((value) => (value === null ? null : key.call(definition, value, type))),
          arena,
        );
  return vector.form === "constant" ? asConstant(keys) : keys;
}

export interface Direction {
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** A column of a batch to sort by. */
export interface SortColumn extends Direction {
  readonly index: number;
  readonly type: SqlType;
}

/** One byte string for each row, whose plain order is the rows' order. The vectors must be `comparable`. */
export function encodeSortKeys(
  columns: readonly (Direction & { readonly vector: PlainVector })[],
  rows: number,
  arena: Arena,
): PlainVector {
  const vectors = columns.map(({ vector }) => flatten(vector, rows, arena));
  const texts = vectors.filter(({ lane }) => lane === Lane.bytes);
  // Integers are written as whole words, which may reach past the end of a short key.
  const fixed = vectors.reduce(
    (sum, { lane }) => sum + 2 + (lane === Lane.bytes ? 0 : Math.max(8, laneWidth(lane))),
    0,
  );
  const varying = texts.reduce((sum, { data }) => sum + 2 * kernels.bytesLength(data, 0, rows), 0);
  const list = arena.allocate(texts.length * 4);
  memory.i32.set(
    texts.map(({ data }) => data),
    list / 4,
  );
  const keys = arena.lane(Lane.bytes, rows);
  kernels.sortKeysStart(list, texts.length, fixed, rows, arena.allocate(fixed * rows + varying), keys);
  vectors.forEach(({ lane, data, validity }, index) => {
    kernels.sortKeysAppend(lane, data, validity, columns[index].descending, columns[index].nullsFirst, rows, keys);
  });
  return flatVector(Lane.bytes, keys);
}

/** Sort keys that can be compared with those of any other batch. */
export function sortKeys(batch: Batch, order: readonly SortColumn[], arena: Arena): PlainVector {
  const columns = order.map((column) => ({
    ...column,
    vector: comparable(batch.column(column.index), column.type, batch.rows, arena),
  }));
  return encodeSortKeys(columns, batch.rows, arena);
}

/** Sort keys for a batch that holds all the rows: numerics of one scale are then simply integers. */
export function wholeSortKeys(batch: Batch, order: readonly SortColumn[], arena: Arena): PlainVector {
  const columns = order.map((column) => {
    const vector = plain(batch.column(column.index), batch.rows, arena);
    return {
      ...column,
      vector: vector.lane === Lane.bytes ? comparable(vector, column.type, batch.rows, arena) : vector,
    };
  });
  return encodeSortKeys(columns, batch.rows, arena);
}
