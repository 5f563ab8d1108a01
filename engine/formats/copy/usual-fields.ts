// Reads, on kernels, the fields of one column that are spelled in the usual way.
import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { FIELD_DIGITS_MAX, FIELD_RULES_BYTES, FieldReader, FieldRules } from "../../../wasm/kernels/fields.ts";
import type { Selection } from "../../columnar/mask.ts";
import { flatVector, type PlainVector } from "../../columnar/vector.ts";
import { DECLARED_CHARACTERS_MAX } from "../../limits.ts";
import { definitionOf, modifierOf } from "../../types/registry.ts";
import { needsConversion } from "../../types/string/encodings.ts";
import { MODIFIER_OFFSET, numericShape, type SqlType, type TypeName } from "../../types/type.ts";
import type { Fields, Typing } from "./input.ts";

export interface UsualFields {
  /** Always has a validity, in which the rows that are left count as NULL. It may still be changed. */
  readonly vector: PlainVector;
  /** The rows that the type's own input function has to read. */
  readonly left: Selection;
}

interface Reading {
  readonly reader: FieldReader;
  readonly lane: Lane;
  readonly limit?: number;
  readonly scale?: number;
  /** If it makes new bytes: how many more than a field has. */
  readonly growth?: number;
}

/** A batch of wider char(n) values is not padded all at once. */
const PADDED_CHARACTERS_MAX = 512;
const MICROSECOND_DIGITS = 6;
const UTC_NAMES = /^(Etc\/)?(UTC|GMT)$/i;

const PLAIN_READERS: Partial<Record<TypeName, FieldReader>> = {
  bool: FieldReader.boolean,
  int2: FieldReader.int2,
  int4: FieldReader.int4,
  int8: FieldReader.int8,
  float4: FieldReader.float4,
  float8: FieldReader.float8,
  date: FieldReader.date,
  uuid: FieldReader.uuid,
  bytea: FieldReader.bytea,
};

function numericReadings(type: SqlType): Reading[] {
  const shape = numericShape(type);
  if (shape === undefined) {
    const general = { reader: FieldReader.numeric, lane: Lane.bytes, growth: FIELD_DIGITS_MAX };
    return [{ reader: FieldReader.scaled, lane: Lane.i64, limit: FIELD_DIGITS_MAX, scale: -1 }, general];
  }
  const { precision, scale } = shape;
  if (scale < 0 || scale > FIELD_DIGITS_MAX) return [];
  return [{ reader: FieldReader.decimal, lane: Lane.i64, limit: Math.min(precision, FIELD_DIGITS_MAX), scale }];
}

function stringReadings(type: SqlType): Reading[] {
  const modifier = modifierOf(type);
  const limit = modifier < 0 ? DECLARED_CHARACTERS_MAX : modifier - MODIFIER_OFFSET;
  if (type.name !== "bpchar" || modifier < 0) return [{ reader: FieldReader.string, lane: Lane.bytes, limit }];
  return limit > PADDED_CHARACTERS_MAX ? [] : [{ reader: FieldReader.padded, lane: Lane.bytes, limit, growth: limit }];
}

/** Each is tried if the one before leaves any field. */
function readingsOf(type: SqlType, { format }: Typing): Reading[] {
  const { name } = type;
  const { lane } = definitionOf(type);
  if (name === "numeric") return numericReadings(type);
  if (name === "text" || name === "varchar" || name === "bpchar") {
    return format.kind === "binary" && needsConversion(format.encoding) ? [] : stringReadings(type);
  }
  if (name === "time" || name === "timestamp" || name === "timestamptz") {
    const digits = Math.min(type.modifier ?? MICROSECOND_DIGITS, MICROSECOND_DIGITS);
    return [{ reader: FieldReader[name], lane, limit: 10 ** (MICROSECOND_DIGITS - digits) }];
  }
  const reader = PLAIN_READERS[name];
  return reader === undefined ? [] : [{ reader, lane, growth: lane === Lane.bytes ? 0 : undefined }];
}

function rulesFor(reading: Reading, fields: Pointer, source: Fields, copy: Typing, arena: Arena): Pointer {
  const { limit = 0, scale = 0, growth } = reading;
  const { rows, isText } = source;
  const heap = growth === undefined ? 0 : arena.allocate(kernels.bytesLength(fields, 0, rows) + rows * growth);
  const rules = arena.allocate(FIELD_RULES_BYTES);
  memory.i32.set([limit, scale, Number(isText), Number(UTC_NAMES.test(copy.environment.timeZone)), heap], rules / 4);
  return rules;
}

/** Undefined if no kernel reads the column's type. */
export function readUsualFields(source: Fields, column: number, copy: Typing): UsualFields | undefined {
  const { rows, columns, arena } = source;
  const isBinary = copy.format.kind === "binary";
  let read: UsualFields | undefined;
  for (const reading of readingsOf(copy.fields[column].type, copy)) {
    const rules = rulesFor(reading, columns[column], source, copy, arena);
    const [data, validity, indices] = [reading.lane, Lane.bit, Lane.i32].map((lane) => arena.lane(lane, rows));
    const left = kernels.fieldsRead(reading.reader, isBinary, columns[column], rows, rules, data, validity, indices);
    const scale = Math.max(0, memory.i32[rules / 4 + FieldRules.scale]);
    read = { vector: { ...flatVector(reading.lane, data, validity), scale }, left: { rows: left, indices } };
    if (left === 0) break;
  }
  return read;
}
