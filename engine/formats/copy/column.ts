// The fields of one column of COPY FROM as values of its type.
import { type Arena, isIntegerLane, kernels, type Lane, memory } from "../../../wasm/index.ts";
import { narrow, resize, spellScaled } from "../../columnar/reshape.ts";
import { vectorOf } from "../../columnar/values.ts";
import { type PlainVector, type Vector, withValidity } from "../../columnar/vector.ts";
import { SqlError } from "../../errors.ts";
import { conversion } from "../../exec/expr/cast.ts";
import { decodeUtf8 } from "../../types/bytes.ts";
import { parseValue, withoutModifier } from "../../types/registry.ts";
import { checkedText, checkValueSize } from "../../types/string/utf8.ts";
import type { SqlType } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { receiveValue } from "../../types/wire-value.ts";
import type { Fields, Typing } from "./input.ts";
import { readUsualFields, type UsualFields } from "./usual-fields.ts";

/** A field that is not a value of its column's type. */
export interface BadField {
  readonly row: number;
  readonly column: number;
  readonly error: SqlError;
  /** Absent if it is not text. */
  readonly text?: string;
}

export interface ReadColumn {
  /** NULL where a field is bad. */
  readonly vector: Vector;
  readonly faults: readonly BadField[];
}

/** Reads one field with the type's own input function. */
function fieldReader(
  { columns, isText, arena }: Fields,
  column: number,
  { format, environment, fields }: Typing,
  defaultValue: () => Value,
  faults: BadField[],
): (row: number) => Value {
  const { type } = fields[column];
  const fit = conversion(withoutModifier(type), type, false, { environment, arena }).call;
  return (row) => {
    const address = memory.view.getUint32(columns[column] + row * 8, true);
    const length = memory.view.getUint32(columns[column] + row * 8 + 4, true);
    if (address === 0 && length === 0) return null;
    checkValueSize(length);
    const bytes = memory.u8.subarray(address, address + length);
    let text: string | undefined;
    try {
      if (address === 0) return defaultValue();
      if (format.kind === "binary") return fit(receiveValue(bytes.slice(), type, format.encoding));
      text = isText ? decodeUtf8(bytes) : checkedText(bytes);
      return fit(parseValue(text, type, environment));
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      faults.push({ row, column, error, text });
      return null;
    }
  };
}

/** The two in one lane and scale. Numerics of different scales can only share the general form. */
function alike(sides: readonly (readonly [PlainVector, rows: number])[], arena: Arena): PlainVector[] {
  const [[a], [b]] = sides;
  if (a.lane === b.lane && a.scale === b.scale) return [a, b];
  const widens = isIntegerLane(a.lane) && isIntegerLane(b.lane) && a.scale === b.scale;
  const lane = Math.max(a.lane, b.lane) as Lane;
  return sides.map(([vector, rows]) => (widens ? resize(vector, lane, rows, arena) : spellScaled(vector, rows, arena)));
}

/** Fills in the rows that the kernels left. */
function completed(
  { vector, left }: UsualFields,
  read: (row: number) => Value,
  type: SqlType,
  { rows, arena }: Fields,
): PlainVector {
  const values: Value[] = [];
  for (const row of memory.i32.subarray(left.indices / 4, left.indices / 4 + left.rows)) {
    const value = read(row);
    if (value !== null) memory.i32[left.indices / 4 + values.push(value) - 1] = row;
  }
  if (values.length === 0) return vector;
  const others = vectorOf(values, type, arena);
  const [whole, patch] = alike(
    [
      [vector, rows],
      [others, values.length],
    ],
    arena,
  );
  kernels.scatter(whole.lane, patch.data, left.indices, values.length, whole.data);
  kernels.maskSetRows(left.indices, values.length, whole.validity);
  return whole;
}

export function readColumn(source: Fields, column: number, copy: Typing, defaultValue: () => Value): ReadColumn {
  const { rows, arena } = source;
  const { type } = copy.fields[column];
  const faults: BadField[] = [];
  const reader = (): ((row: number) => Value) => fieldReader(source, column, copy, defaultValue, faults);
  const usual = readUsualFields(source, column, copy);
  if (usual === undefined) {
    const values = Array.from({ length: rows }, (_, row) => row).map(reader());
    return { vector: vectorOf(values, type, arena), faults };
  }
  const vector = usual.left.rows === 0 ? usual.vector : completed(usual, reader(), type, source);
  const hasNulls = kernels.maskCount(vector.validity, rows) < rows;
  return { vector: narrow(withValidity(vector, hasNulls ? vector.validity : 0), rows, arena), faults };
}
