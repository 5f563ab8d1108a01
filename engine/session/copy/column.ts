// The fields of one column of COPY FROM as values of its type.

import { type Arena, memory, type Pointer } from "../../../wasm/index.ts";
import { CsvKind } from "../../../wasm/kernels/csv.ts";
import { plain } from "../../columnar/reshape.ts";
import { vectorOf } from "../../columnar/values.ts";
import type { Vector } from "../../columnar/vector.ts";
import { SqlError } from "../../errors.ts";
import { conversion } from "../../exec/expr/cast.ts";
import { decodeColumn } from "../../formats/csv/decode.ts";
import { Tally } from "../../formats/csv/summary.ts";
import { withoutModifier } from "../../sql/typing/coerce.ts";
import { decodeUtf8 } from "../../types/bytes.ts";
import { modifierOf, parseValue } from "../../types/registry.ts";
import { checkedText, checkValueSize } from "../../types/string/utf8.ts";
import { INT4, NUMERIC, type SqlType, TEXT, type TypeName } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import { receiveValue } from "../../types/wire-value.ts";
import type { Copy } from "../client.ts";
import type { FieldRows } from "./input.ts";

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

const { letterT, letterF, integer, longInteger, decimal, pointOrGroup, date, timestamp, timestamptz } = CsvKind;

/** The spellings that the CSV kernels read just as the type's input function does. */
const KERNEL_KINDS: Partial<Record<TypeName, number>> = {
  bool: letterT | letterF,
  int2: integer,
  int4: integer,
  int8: integer | longInteger,
  float8: integer | decimal | pointOrGroup,
  numeric: integer | longInteger | decimal | pointOrGroup,
  date,
  timestamp: date | timestamp,
  timestamptz,
};

const INTEGER_LIMITS: Partial<Record<TypeName, bigint>> = { int2: 2n ** 15n, int4: 2n ** 31n };

function kernelsRead(fields: Pointer, rows: number, { name }: SqlType, arena: Arena): boolean {
  const allowed = KERNEL_KINDS[name];
  if (allowed === undefined) return false;
  const tally = new Tally(";", arena);
  tally.add(fields, rows);
  const { kinds, blanks, missing, min, max } = tally.take();
  const limit = INTEGER_LIMITS[name];
  return (kinds & ~allowed) === 0 && blanks === missing && (limit === undefined || (min >= -limit && max < limit));
}

function longestField(fields: Pointer, rows: number): number {
  let longest = 0;
  for (let row = 0; row < rows; row++) longest = Math.max(longest, memory.i32[fields / 4 + row * 2 + 1]);
  return longest;
}

/** Undefined unless kernels can read every field. */
function readWhole(
  fields: Pointer,
  { rows, arena }: FieldRows,
  type: SqlType,
  { environment }: Copy,
): Vector | undefined {
  const modifier = modifierOf(type);
  if (type.name === "text" || type.name === "varchar") {
    const longest = longestField(fields, rows);
    checkValueSize(longest);
    // The modifier counts four bytes of header.
    return modifier < 0 || longest <= modifier - 4 ? decodeColumn(fields, rows, TEXT, arena) : undefined;
  }
  if ((modifier >= 0 && type.name !== "numeric") || !kernelsRead(fields, rows, type, arena)) return undefined;
  const vector = decodeColumn(fields, rows, type.name === "int2" ? INT4 : type, arena);
  if (modifier < 0) return vector;
  const context = { argumentTypes: [NUMERIC], resultType: type, environment, arena };
  const args = [plain(vector, rows, arena)];
  return conversion(NUMERIC, type, false, context).kernel?.({ args, rows, validity: args[0].validity, arena, context });
}

export function readColumn(source: FieldRows, column: number, copy: Copy, defaultValue: () => Value): ReadColumn {
  const { rows, columns, isText, arena } = source;
  const { format, environment } = copy;
  const [fields, { type }] = [columns[column], copy.fields[column]];
  const whole = isText && format.defaultText === undefined && readWhole(fields, source, type, copy);
  if (whole) return { vector: whole, faults: [] };

  const fit = conversion(withoutModifier(type), type, false, { environment, arena }).call;
  const faults: BadField[] = [];
  const values = Array.from({ length: rows }, (_, row): Value => {
    const [address, length] = [0, 4].map((offset) => memory.view.getUint32(fields + row * 8 + offset, true));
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
  });
  return { vector: vectorOf(values, type, arena), faults };
}
