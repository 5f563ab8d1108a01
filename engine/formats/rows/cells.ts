// Chooses how the row kernel writes each column. What it has no form for is spelled by the type's definition.

import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { CellForm, type Escaping } from "../../../wasm/kernels/rows.ts";
import { flatten, spellScaled } from "../../columnar/reshape.ts";
import { bytesAt, bytesVector, readValues } from "../../columnar/values.ts";
import { flatVector, measured, type PlainVector, type Vector } from "../../columnar/vector.ts";
import type { Environment } from "../../environment.ts";
import { ZONE_TABLE_DAYS_MAX } from "../../limits.ts";
import { decodeUtf8 } from "../../types/bytes.ts";
import { MICROS_PER_DAY, MICROS_PER_SECOND } from "../../types/datetime/calendar.ts";
import { dateStyleOf } from "../../types/datetime/date-style.ts";
import { sessionZone, type Zone } from "../../types/datetime/zone.ts";
import { definitionOf } from "../../types/registry.ts";
import { type Encoding, encodeTo, needsConversion, upperHalfOf } from "../../types/string/encodings.ts";
import type { SqlType, TypeName } from "../../types/type.ts";
import type { Datum } from "../../types/value.ts";
import { isTextual, sendValue } from "../../types/wire-value.ts";

/** The numbers are those of the protocol. */
export const Format = { text: 0, binary: 1 } as const;
export type Format = (typeof Format)[keyof typeof Format];

export interface ResultColumn {
  readonly type: SqlType;
  readonly format: Format;
  /** UTF8 if absent. */
  readonly encoding?: Encoding;
}

export interface Cells {
  readonly form: CellForm;
  /** Flat. */
  readonly vector: PlainVector;
  /** For timestamptz as text. */
  readonly zone?: Pointer;
  /** For a line of COPY. */
  readonly escaping?: Escaping;
}

const { raw, hex, decimalText, floatText, timestampText, binary16, binary32, binary64 } = CellForm;

const FORMS: Partial<Record<TypeName, readonly [text: CellForm | undefined, binary: CellForm]>> = {
  bool: [CellForm.boolText, CellForm.boolBinary],
  int2: [decimalText, binary16],
  int4: [decimalText, binary32],
  int8: [decimalText, binary64],
  oid: [decimalText, binary32],
  float4: [floatText, binary32],
  float8: [floatText, binary64],
  numeric: [decimalText, CellForm.numericBinary],
  text: [raw, raw],
  varchar: [raw, raw],
  bpchar: [raw, raw],
  name: [raw, raw],
  json: [raw, raw],
  bytea: [hex, raw],
  uuid: [undefined, raw],
  date: [CellForm.dateText, binary32],
  time: [undefined, binary64],
  timestamp: [timestampText, binary64],
  timestamptz: [timestampText, binary64],
};

function formOf({ type, format }: ResultColumn, environment: Environment): CellForm | undefined {
  const { extraFloatDigits, settings } = environment;
  const form = FORMS[type.name]?.[format];
  const rounded = form === floatText && extraFloatDigits <= 0;
  const escaped = form === hex && settings.bytea_output === "escape";
  const restyled = (form === CellForm.dateText || form === timestampText) && dateStyleOf(environment).form !== "ISO";
  return rounded || escaped || restyled ? undefined : form;
}

/** The zone's offsets over the instants, as the kernel takes them. Undefined if there would be too many. */
function zoneTable(zone: Zone, instants: PlainVector, rows: number, arena: Arena): Pointer | undefined {
  const { min, max } = zone.rules.fixedOffset === undefined ? measured(instants, rows, arena) : { min: 0, max: 0 };
  if (max - min > ZONE_TABLE_DAYS_MAX * MICROS_PER_DAY) return undefined;
  // A second more on each side, since the bounds may be rounded.
  const [from, to] = [Math.floor(min / MICROS_PER_SECOND) - 1, Math.ceil(max / MICROS_PER_SECOND) + 1];
  const periods = [{ instant: from, offset: zone.offsetAt(from) }, ...zone.transitions(from, to)];
  const [starts, offsets] = [arena.lane(Lane.i64, periods.length), arena.lane(Lane.i32, periods.length)];
  for (const [index, { instant, offset }] of periods.entries()) {
    memory.i64[starts / 8 + index] = BigInt(instant);
    memory.i32[offsets / 4 + index] = offset;
  }
  const table = arena.allocate(12);
  memory.i32.set([starts, offsets, periods.length], table / 4);
  return table;
}

/** The bytes of each cell, made once for each entry of a dictionary. */
function spelled(vector: Vector, column: ResultColumn, rows: number, environment: Environment, arena: Arena): Vector {
  // An entry that the encoding lacks may belong to no row.
  if (vector.form === "dictionary" && vector.dictionary.size < rows && !needsConversion(column.encoding ?? "UTF8")) {
    const { values, size } = vector.dictionary;
    const entries = flatten(spelled(values, column, size, environment, arena), size, arena);
    return { ...vector, dictionary: { values: entries, size } };
  }
  const { type, format, encoding = "UTF8" } = column;
  const definition = definitionOf(type);
  const spell = (value: Datum): Uint8Array =>
    format === Format.binary
      ? sendValue(value, type, encoding)
      : encodeTo(definition.format(value, type, environment), encoding);
  const values = readValues(vector, type, rows);
  // Neighbours are often equal, as in most of the catalog's columns.
  const cells: (Uint8Array | null)[] = [];
  for (let row = 0; row < rows; row++) {
    const value = values[row];
    cells.push(row > 0 && Object.is(value, values[row - 1]) ? cells[row - 1] : value === null ? null : spell(value));
  }
  return bytesVector(cells, arena);
}

function recoded(vector: PlainVector, rows: number, encoding: Encoding, arena: Arena): PlainVector {
  if (!needsConversion(encoding)) return vector;
  const { data, validity } = vector;
  const upperHalf = arena.lane(Lane.i16, 128);
  memory.i16.set(upperHalfOf(encoding), upperHalf / 2);
  const [heap, result] = [arena.allocate(kernels.bytesLength(data, validity, rows)), arena.lane(Lane.bytes, rows)];
  const end = kernels.rowsRecode(data, validity, rows, upperHalf, heap, result);
  if (end === rows) return flatVector(Lane.bytes, result, validity);
  // This raises the error that names the character.
  encodeTo(decodeUtf8(bytesAt(vector, end)), encoding);
  throw new Error("the kernel and the table of an encoding disagree");
}

function kernelCells(
  vector: Vector,
  column: ResultColumn,
  rows: number,
  environment: Environment,
  arena: Arena,
): Cells | undefined {
  const form = formOf(column, environment);
  if (form === undefined) return undefined;
  const flat = flatten(vector, rows, arena);
  if (isTextual(column.type)) return { form, vector: recoded(flat, rows, column.encoding ?? "UTF8", arena) };
  if (form === CellForm.numericBinary) return { form, vector: spellScaled(flat, rows, arena) };
  if (form === decimalText && flat.lane === Lane.bytes) return { form: raw, vector: flat };
  if (form !== timestampText || column.type.name !== "timestamptz") return { form, vector: flat };
  const zone = zoneTable(sessionZone(environment), flat, rows, arena);
  return zone === undefined ? undefined : { form, vector: flat, zone };
}

export function cellsOf(
  vector: Vector,
  column: ResultColumn,
  rows: number,
  environment: Environment,
  arena: Arena,
): Cells {
  const cells = kernelCells(vector, column, rows, environment, arena);
  return cells ?? { form: raw, vector: flatten(spelled(vector, column, rows, environment, arena), rows, arena) };
}
