// From SQL types to Lance's, and from vectors to the values that a field stores.
import { type Arena, kernels, Lane, memory } from "../../../../wasm/index.ts";
import { flatten, flattenAs } from "../../../columnar/reshape.ts";
import { readValues, vectorOf } from "../../../columnar/values.ts";
import { isAllNull, laneLimit, measured, type PlainVector } from "../../../columnar/vector.ts";
import { notSupported, SqlError, SqlState } from "../../../errors.ts";
import { definitionOf, typeName } from "../../../types/registry.ts";
import { type Field, identicalType, NUMERIC, numericShape, type SqlType } from "../../../types/type.ts";
import type { SqlArray, Value } from "../../../types/value.ts";
import { castVector } from "../../adapted.ts";
import { rescaled } from "../../output/decimals.ts";
import type { Fields } from "../protobuf.ts";
import type { LanceField } from "../schema.ts";
import { bitsOf, blank, contentsOf, VARIABLE, type Values } from "../values.ts";

const LOGICAL_TYPES: Readonly<Record<string, string | undefined>> = {
  bool: "bool",
  int2: "int16",
  int4: "int32",
  int8: "int64",
  float4: "float",
  float8: "double",
  bytea: "binary",
  uuid: "fixed_size_binary:16",
  date: "date32:day",
  time: "time64:us",
  timestamp: "timestamp:us:-",
  timestamptz: "timestamp:us:UTC",
};

const UNIX_DAY_2000 = 10_957n;
const DAY_MILLISECONDS = 86_400_000;
const DECIMAL_DIGITS_MAX = 38;
/** By unit of time: what microseconds are multiplied and divided by. */
const UNIT_RATIOS = [
  [1, 1e6],
  [1, 1e3],
  [1, 1],
  [1e3, 1],
];

/** What Lance has no type for is stored as its text. */
function logicalTypeOf(type: SqlType): string {
  if (type.name === "array") return ["bool", "vector"].includes(type.element.name) ? "string" : "list";
  if (type.name === "vector" && (type.modifier ?? 0) > 0) return `fixed_size_list:float:${type.modifier}`;
  const shape = type.name === "numeric" ? numericShape(type) : undefined;
  const isDecimal =
    shape && shape.precision <= DECIMAL_DIGITS_MAX && shape.scale >= 0 && shape.scale <= shape.precision;
  return isDecimal ? `decimal:128:${shape.precision}:${shape.scale}` : (LOGICAL_TYPES[type.name] ?? "string");
}

/** The fields of a new dataset, as its manifest lists them. */
export function declareFields(columns: readonly Field[]): Fields[] {
  const fields: Fields[] = [];
  const declare = (name: string, type: SqlType, parent: number): void => {
    const [id, logicalType] = [fields.length, logicalTypeOf(type)];
    const metadata =
      type.name === "uuid"
        ? [
            { 1: "ARROW:extension:name", 2: "arrow.uuid" },
            { 1: "ARROW:extension:metadata", 2: "" },
          ]
        : [];
    fields.push({ 2: name, 3: id, 4: parent, 5: logicalType, 6: 1, 10: metadata });
    if (type.name === "array" && logicalType === "list") declare("item", type.element, id);
  };
  for (const { name, type } of columns) {
    if (name.includes("."))
      throw new SqlError(SqlState.invalidName, `Lance does not allow the dot in column name "${name}"`);
    declare(name, type, -1);
  }
  return fields;
}

function isWritable({ kind, type, width, logicalType, children }: LanceField): boolean {
  if (kind === "list") return !["list", "fixedList", "bool"].includes(children[0].kind) && isWritable(children[0]);
  if (kind === "fixedList") return type.name === "vector";
  if (logicalType.startsWith("dict:") || logicalType === "halffloat") return false;
  if (kind === "decimal") return width <= 16;
  return !["none", "null", "struct", "map", "duration"].includes(kind);
}

/** A column may be stored in a field of its own kind of type, or as text. */
export function checkStorable(type: SqlType, field: LanceField): void {
  if (!isWritable(field)) throw notSupported(`writing column "${field.name}" of the Lance type "${field.logicalType}"`);
  const isAlike =
    definitionOf(type).category === definitionOf(field.type).category &&
    (field.type.name === type.name || "NDA".includes(definitionOf(type).category));
  if (isAlike || field.kind === "utf8" || (field.type.name === "vector" && type.name === "array")) return;
  throw new SqlError(
    SqlState.datatypeMismatch,
    `column "${field.name}" is of type ${typeName(field.type)} but expression is of type ${typeName(type)}`,
  );
}

function unfit({ name, logicalType }: LanceField): SqlError {
  return new SqlError(
    SqlState.numericValueOutOfRange,
    `a value of column "${name}" does not fit the Lance type "${logicalType}"`,
  );
}

function storedIntegers(vector: PlainVector, count: number, field: LanceField, arena: Arena): Values {
  const { kind, unit, width, type } = field;
  const isDated = kind === "date" || kind === "timestamp";
  const { min, max } = measured(vector, count, arena);
  const infinity = laneLimit(definitionOf(type).lane) - 1;
  if (isDated && min <= max && Math.max(-min, max) >= infinity) throw unfit(field);
  const offset = isDated ? UNIX_DAY_2000 * (kind === "date" ? 1n : BigInt(DAY_MILLISECONDS) * 1000n) : 0n;
  const [multiplier, divisor] =
    kind === "time" || kind === "timestamp"
      ? UNIT_RATIOS[unit]
      : [kind === "date" && unit === 1 ? DAY_MILLISECONDS : 1, 1];
  const [{ data, validity }, result] = [flattenAs(vector, Lane.i128, count, arena), blank(width * 8, count, arena)];
  const isSigned = Number(kind !== "int" || unit === 1);
  if (kernels.lanceStore(data, validity, count, offset, multiplier, divisor, width, isSigned, result.data) === 0)
    throw unfit(field);
  return { ...result, validity };
}

/** Byte strings of one size, end to end, with zeros for NULL. */
function storedBlocks({ data, validity }: PlainVector, count: number, field: LanceField, arena: Arena): Values {
  const width = field.kind === "fixedList" ? field.width * 4 : field.width;
  const present = validity === 0 ? count : kernels.maskCount(validity, count);
  const views = arena.copyIn(memory.u8.subarray(data, data + count * 8));
  if (validity !== 0) kernels.frameClearNulls(8, views, validity, count);
  if (kernels.bytesLength(views, 0, count) !== present * width) throw unfit(field);
  const zeros = arena.zeroed(width);
  for (let at = views / 4; at < views / 4 + count * 2; at += 2) {
    if (memory.i32[at + 1] === 0) memory.i32.set([zeros, width], at);
    else if (memory.i32[at + 1] !== width) throw unfit(field);
  }
  const stored = {
    count,
    bits: width * 8,
    data: contentsOf({ data: views, count }, arena).contents.byteOffset,
    validity,
  };
  if (field.kind !== "fixedList") return stored;
  return {
    ...stored,
    items: { size: field.width, values: { ...stored, count: count * field.width, bits: 32, validity: 0 } },
  };
}

function converted(vector: PlainVector, count: number, type: SqlType, field: LanceField, arena: Arena): PlainVector {
  const cast = (to: SqlType): PlainVector =>
    identicalType(type, to) ? vector : flatten(castVector(vector, count, type, to, arena), count, arena);
  if (field.kind !== "decimal") return cast(field.type);
  // Rounding would lose digits unseen, since a new dataset takes its scale from the first rows.
  const decimals = rescaled(type.name === "numeric" ? vector : cast(NUMERIC), count, field.type, arena);
  if (decimals === undefined || (decimals.lane === Lane.bytes && !isAllNull(decimals, count))) throw unfit(field);
  return decimals;
}

/** A column's values. With lists, `lists` has their lengths and `values` their items. */
export interface StoredColumn {
  readonly values: Values;
  readonly lists?: Values;
}

function storedLists(vector: PlainVector, count: number, field: LanceField, arena: Arena): StoredColumn {
  const [[item], lists] = [field.children, { ...blank(32, count, arena), validity: vector.validity }];
  const elements = (readValues(vector, field.type, count) as (SqlArray | null)[]).flatMap(
    (array, row): readonly Value[] => {
      if (array !== null && array.dimensions.length > 1)
        throw notSupported("writing a multidimensional array to Lance");
      memory.i32[lists.data / 4 + row] = array?.elements.length ?? 0;
      return array?.elements ?? [];
    },
  );
  return {
    lists,
    values: storedColumn(vectorOf(elements, item.type, arena), elements.length, item.type, item, arena).values,
  };
}

/** `given` is flat, and of a type that `checkStorable` has passed. Vectors have both their bits and their items. */
export function storedColumn(
  given: PlainVector,
  count: number,
  type: SqlType,
  field: LanceField,
  arena: Arena,
): StoredColumn {
  const vector = converted(given, count, type, field, arena);
  const validity = vector.validity !== 0 && kernels.maskCount(vector.validity, count) < count ? vector.validity : 0;
  if (validity !== 0 && !field.isNullable) {
    throw new SqlError(SqlState.notNullViolation, `null value in column "${field.name}" violates not-null constraint`);
  }
  if (field.kind === "list") return storedLists(vector, count, field, arena);
  if (field.kind === "fixedList" || field.kind === "fixedBinary")
    return { values: storedBlocks(vector, count, field, arena) };
  const bits = bitsOf(field);
  if (bits === VARIABLE || bits === 1 || field.kind === "float")
    return { values: { count, bits, data: vector.data, validity } };
  if (isAllNull(vector, count)) return { values: { ...blank(bits, count, arena), validity } };
  return { values: storedIntegers(vector, count, field, arena) };
}
