// The fields of one column as a vector, in the narrowest form that holds them.
import { type Arena, kernels, Lane, type Pointer } from "../../../wasm/index.ts";
import { CSV_ISO_BYTES_MAX } from "../../../wasm/kernels/csv.ts";
import { narrow } from "../../columnar/reshape.ts";
import { flatVector, type PlainVector, type Vector } from "../../columnar/vector.ts";
import type { SqlType } from "../../types/type.ts";
import type { Spelling } from "./reading.ts";

/** Codes are at most i16, and the table that finds them stays half empty. */
const DICTIONARY_SIZE_MAX = 2 ** 15 - 1;
/** With fewer rows for each distinct value, a dictionary saves too little work. */
const ROWS_PER_VALUE_MIN = 4;

type Converter = (fields: Pointer, rows: number, result: Pointer) => void;

/** A flat bytes vector, as a dictionary if its values repeat enough. */
function coded(values: PlainVector, rows: number, arena: Arena): Vector {
  const sizeMax = Math.min(DICTIONARY_SIZE_MAX, Math.floor(rows / ROWS_PER_VALUE_MIN));
  if (sizeMax === 0) return values;
  const slotBits = Math.ceil(Math.log2(sizeMax)) + 1;
  const slots = arena.zeroed(2 << slotBits);
  const distinct = arena.lane(Lane.bytes, sizeMax);
  const codes = arena.lane(Lane.i16, rows);
  const size = kernels.csvDictionary(values.data, rows, slots, slotBits, sizeMax, distinct, codes);
  if (size === 0) return values;
  return {
    form: "dictionary",
    // Narrowed without the validity, since the codes of NULL rows must be in range too.
    codes: { ...narrow(flatVector(Lane.i16, codes), rows, arena), validity: values.validity },
    dictionary: { values: flatVector(Lane.bytes, distinct), size },
  };
}

/** Each value keeps the scale that it was written with, so only values of one scale can be scaled integers. */
function decodeDecimals(fields: Pointer, validity: Pointer, rows: number, arena: Arena): Vector {
  const data = arena.lane(Lane.i64, rows);
  const scale = kernels.csvScaled(fields, rows, data);
  if (scale >= 0) return narrow({ ...flatVector(Lane.i64, data, validity), scale }, rows, arena);
  kernels.csvSpellDecimals(fields, rows, arena.allocate(kernels.bytesLength(fields, 0, rows) + rows), data);
  const spelled = flatVector(Lane.bytes, data, validity);
  // A dictionary would list the empty text of the NULL rows, which is no number.
  return validity === 0 ? coded(spelled, rows, arena) : spelled;
}

function converterFor({ name }: SqlType): [lane: Lane, convert: Converter] {
  switch (name) {
    case "bool":
      return [Lane.bit, kernels.csvBools];
    case "int4":
    case "int8":
      return [Lane.i64, kernels.csvIntegers];
    case "float8":
      return [Lane.f64, kernels.csvFloats];
    case "date":
      return [Lane.i32, kernels.csvDates];
    case "timestamp":
    case "timestamptz":
      return [Lane.i64, kernels.csvTimestamps];
    default:
      throw new Error(`no CSV column has the type ${name}`);
  }
}

/** Rewrites fields in the forms that the converters take. */
export function respell(fields: Pointer, rows: number, spelling: Spelling, arena: Arena): void {
  if (spelling === "." || spelling === ",") kernels.csvPlainNumbers(fields, rows, spelling.charCodeAt(0));
  else kernels.csvIsoDates(fields, rows, spelling === "day", arena.allocate(rows * CSV_ISO_BYTES_MAX));
}

/** The survey has shown that every field fits `type`. The result may point into the fields and their text. */
export function decodeColumn(fields: Pointer, rows: number, type: SqlType, arena: Arena): Vector {
  const mask = arena.lane(Lane.bit, rows);
  const validity = kernels.csvValidity(fields, rows, type.name === "text", mask) > 0 ? mask : 0;
  if (type.name === "text") return coded(flatVector(Lane.bytes, fields, validity), rows, arena);
  if (type.name === "numeric") return decodeDecimals(fields, validity, rows, arena);
  const [lane, convert] = converterFor(type);
  const data = arena.lane(lane, rows);
  convert(fields, rows, data);
  return narrow(flatVector(lane, data, validity), rows, arena);
}
