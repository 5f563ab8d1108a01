// Values in JSON. A scalar is its text form, so that its type's own parser checks it on arrival.
import * as v from "valibot";
import { DEFAULT_ENVIRONMENT } from "../../engine/environment.ts";
import { toSqlError } from "../../engine/errors.ts";
import { ARRAY_DIMENSIONS_MAX } from "../../engine/limits.ts";
import type { Condition } from "../../engine/plan/filter-groups.ts";
import { formatValue, parseValue, typeName } from "../../engine/types/registry.ts";
import type { SqlType } from "../../engine/types/type.ts";
import type { SqlArray, SqlRecord, Value } from "../../engine/types/value.ts";
import { demand, malformed } from "./faults.ts";

export function encodeValue(value: Value, type: SqlType): unknown {
  if (value === null) return null;
  if (type.name === "record") {
    return (value as SqlRecord).fields.map((field, at) => encodeValue(field, type.fields[at].type));
  }
  if (type.name !== "array") return formatValue(value, type, DEFAULT_ENVIRONMENT);
  const { dimensions, elements } = value as SqlArray;
  return { dimensions, elements: elements.map((element) => encodeValue(element, type.element)) };
}

const int4 = v.pipe(v.number(), v.integer(), v.minValue(-(2 ** 31)), v.maxValue(2 ** 31 - 1));

const arrayShape = v.strictObject({
  dimensions: v.pipe(
    v.array(v.strictObject({ length: v.pipe(int4, v.minValue(1)), lowerBound: int4 })),
    v.maxLength(ARRAY_DIMENSIONS_MAX),
  ),
  elements: v.array(v.unknown()),
});

function decodeArray(json: unknown, element: SqlType): SqlArray {
  demand(v.is(arrayShape, json), "an array needs dimensions and elements");
  const { dimensions, elements } = json;
  const count = dimensions.reduce((product, { length }) => product * length, Math.sign(dimensions.length));
  demand(count === elements.length, "an array's elements do not fill its dimensions");
  return { dimensions, elements: elements.map((each) => decodeValue(each, element)) };
}

export function decodeValue(json: unknown, type: SqlType): Value {
  if (json === null) return null;
  if (type.name === "array") return decodeArray(json, type.element);
  if (type.name === "record") {
    demand(Array.isArray(json) && json.length === type.fields.length, "a record needs a value for each field");
    return { fields: type.fields.map((field, at) => decodeValue(json[at], field.type)) };
  }
  demand(typeof json === "string", `a value of type ${typeName(type)} must be a string`);
  try {
    return parseValue(json, type, DEFAULT_ENVIRONMENT);
  } catch (error) {
    throw malformed(toSqlError(error).message);
  }
}

const LIST_OPS: readonly string[] = ["in", "not_in", "between", "not_between"];

export function encodeCondition(condition: Condition, type: SqlType): unknown {
  const { op, value } = condition;
  const list = LIST_OPS.includes(op) ? (value as readonly Value[]) : undefined;
  return { ...condition, value: list?.map((each) => encodeValue(each, type)) ?? encodeValue(value as Value, type) };
}

export function decodeCondition(
  condition: Pick<Condition, "op" | "column"> & { value: unknown },
  type: SqlType,
): Condition {
  const { op, value: json } = condition;
  if (LIST_OPS.includes(op)) {
    demand(Array.isArray(json), `a condition "${op}" needs a list of values`);
    demand(op.endsWith("in") || (json.length === 2 && !json.includes(null)), `a condition "${op}" needs two bounds`);
    return { ...condition, value: json.map((each) => decodeValue(each, type)) } as Condition;
  }
  demand((json === null) === op.startsWith("is_"), `a condition "${op}" has the wrong kind of value`);
  if (!op.endsWith("like")) return { ...condition, value: decodeValue(json, type) } as Condition;
  demand(["text", "varchar", "name"].includes(type.name), `a condition "${op}" needs a column of text`);
  return { ...condition, value: decodeValue(json, { name: "text" }) } as Condition;
}
