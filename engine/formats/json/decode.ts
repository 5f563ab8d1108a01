// From the cells of one column to values of its type, by the kernels and input functions of COPY.
import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { JsonKind } from "../../../wasm/kernels/records.ts";
import { bytesAt, vectorOf } from "../../columnar/values.ts";
import { flatVector, type Vector } from "../../columnar/vector.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { parseJsonb } from "../../types/json/jsonb.ts";
import { checkedText } from "../../types/string/utf8.ts";
import { type Field, JSONB, TEXT } from "../../types/type.ts";
import { readColumn } from "../copy/column.ts";
import type { Records } from "./records.ts";

function textAt(cells: Pointer, row: number): string {
  return checkedText(bytesAt(flatVector(Lane.bytes, cells), row));
}

function unquote(cells: Pointer, rows: number, arena: Arena): void {
  const escaped = arena.lane(Lane.i32, rows);
  const count = kernels.recordsUnquote(cells, rows, escaped);
  const listed = memory.i32.subarray(escaped / 4, escaped / 4 + count);
  const texts = Array.from(listed, (row) => parseJsonb(textAt(cells, row)).root as string);
  kernels.scatter(Lane.bytes, vectorOf(texts, TEXT, arena).data, escaped, count, cells);
}

/** NaN and the infinities become strings, as in `to_jsonb`. */
function jsonbVector(cells: Pointer, kinds: Pointer, rows: number, arena: Arena): Vector {
  const values = Array.from({ length: rows }, (_, row) => {
    if (memory.u8[kinds + row] === JsonKind.absent) return null;
    const text = textAt(cells, row);
    return /^(NaN|-?Infinity)$/.test(text) ? { root: text } : parseJsonb(text);
  });
  return vectorOf(values, JSONB, arena);
}

/** The result may point into the text. A column can be decoded only once. */
export function decodeCells(records: Records, column: number, field: Field, arena: Arena): Vector {
  const { rows } = records;
  const cells = records.cells(column);
  if (field.type.name === "jsonb") return jsonbVector(cells, records.kinds(column), rows, arena);
  unquote(cells, rows, arena);
  const typing = {
    fields: [field],
    format: { kind: "text", encoding: "UTF8" },
    environment: DEFAULT_ENVIRONMENT,
  } as const;
  const { vector, faults } = readColumn({ rows, columns: [cells], isText: false, arena }, 0, typing, () => null);
  if (faults.length > 0) throw faults[0].error;
  return vector;
}
