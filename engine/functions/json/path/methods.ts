// The item methods that turn one scalar into another.

import { SqlError, SqlState } from "../../../errors.ts";
import { isInt32 } from "../../../types/datetime/interval.ts";
import { formatJsonb, isJsonArray, isJsonNumber, isJsonObject, kindOf } from "../../../types/json/jsonb.ts";
import type { Method } from "../../../types/json/path/syntax.ts";
import { decimalOf, formatDecimal, magnitudeOf, trimScale, withScale } from "../../../types/number/decimal.ts";
import { DOUBLE, parseFloatAs, significantDigits } from "../../../types/number/float.ts";
import { parseBool, parseInteger, parseNumeric } from "../../../types/number/input.ts";
import { isDecimal } from "../../../types/number/numeric.ts";
import { NUMERIC_MODIFIER } from "../../../types/number/numeric-modifier.ts";
import { typeName } from "../../../types/registry.ts";
import type { Decimal } from "../../../types/value.ts";
import { unlessDataError } from "../faults.ts";
import { type Item, Moment, nodeOf, type Setting } from "./item.ts";
import { MOMENT_METHODS, toMoment } from "./moment.ts";

export function isNumber(item: Item | undefined): item is Decimal {
  return !(item instanceof Moment) && isJsonNumber(item);
}

function nonNumeric(message: string): SqlError {
  return new SqlError(SqlState.nonNumericSqlJsonItem, message);
}

function misapplied({ name }: Method, accepted: string): SqlError {
  return nonNumeric(`jsonpath item method .${name}() can only be applied to a ${accepted}`);
}

function notFinite({ name }: Method): never {
  throw nonNumeric(`NaN or Infinity is not allowed for jsonpath item method .${name}()`);
}

function numberOf(item: Item, method: Method): Decimal {
  if (isNumber(item)) return item;
  throw misapplied(method, "numeric value");
}

function textOf(item: Item, method: Method, accepted = "string or numeric value"): string {
  if (typeof item === "string") return item;
  if (isNumber(item)) return formatDecimal(item);
  throw misapplied(method, accepted);
}

/** Words whatever `read` finds wrong with `text` as a fault of the method's argument. */
function readAs<T>(type: string, text: string, { name }: Method, read: () => T): T {
  return unlessDataError(read, () => {
    throw nonNumeric(`argument "${text}" of jsonpath item method .${name}() is invalid for type ${type}`);
  });
}

function toDouble(item: Item, method: Method): Decimal {
  const text = textOf(item, method);
  const value = readAs(DOUBLE.sqlName, text, method, () => parseFloatAs(text, DOUBLE));
  if (!Number.isFinite(value)) notFinite(method);
  return isNumber(item) ? item : trimScale(significantDigits(value, DOUBLE.digits));
}

function toInteger(item: Item, method: Method, bits: number): Decimal {
  const text = textOf(item, method);
  const whole = isNumber(item) ? formatDecimal(withScale(item, 0)) : text;
  return decimalOf(readAs(method.name, text, method, () => parseInteger(whole, bits, method.name)));
}

function toNumber(item: Item, method: Method): Decimal {
  const text = textOf(item, method);
  const value = readAs("numeric", text, method, () => parseNumeric(text));
  if (!isDecimal(value)) notFinite(method);
  if (method.args.length === 0) return value;
  const parameters = method.args as readonly number[];
  const excessive = ["precision", "scale"].find((_, index) => !isInt32(parameters[index] ?? 0));
  if (excessive) throw nonNumeric(`${excessive} of jsonpath item method .decimal() is out of range for type integer`);
  const modifier = NUMERIC_MODIFIER.read(parameters);
  return readAs("numeric", text, method, () => NUMERIC_MODIFIER.apply(value, modifier, true) as Decimal);
}

function toBoolean(item: Item, method: Method): boolean {
  if (typeof item === "boolean") return item;
  const text = textOf(item, method, "boolean, string, or numeric value");
  return readAs("boolean", text, method, () =>
    isNumber(item) ? parseInteger(text, 32, "integer") !== 0n : parseBool(text),
  );
}

function toText(item: Item, method: Method): string {
  const node = nodeOf(item);
  if (node === null || isJsonArray(node) || isJsonObject(node))
    throw misapplied(method, "boolean, string, numeric, or datetime value");
  return typeof node === "string" ? node : formatJsonb(node);
}

export function applyMethod(item: Item, method: Method, setting: Setting): Item {
  if (method.name in MOMENT_METHODS) return toMoment(item, method, setting);
  switch (method.name) {
    case "type":
      return item instanceof Moment ? typeName({ name: item.type }) : kindOf(item);
    case "abs": {
      const { coefficient, scale } = numberOf(item, method);
      return { coefficient: magnitudeOf(coefficient), scale };
    }
    case "floor":
    case "ceiling":
      return withScale(numberOf(item, method), 0, method.name === "floor" ? "floor" : "ceil");
    case "double":
      return toDouble(item, method);
    case "integer":
    case "bigint":
      return toInteger(item, method, method.name === "integer" ? 32 : 64);
    case "boolean":
      return toBoolean(item, method);
    case "string":
      return toText(item, method);
    default:
      return toNumber(item, method);
  }
}
