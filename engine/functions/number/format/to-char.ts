import {
  coefficientAt,
  decimalOf,
  formatDecimal,
  integerDigits,
  powerOfTen,
  withScale,
} from "../../../types/number/decimal.ts";
import {
  DOUBLE,
  divideHalfEven,
  exactDecimal,
  type FloatFormat,
  formatExponent,
  roundHalfEven,
  significantDigits,
} from "../../../types/number/float.ts";
import { isDecimal, multiplyNumerics, roundNumeric } from "../../../types/number/numeric.ts";
import { formatNumeric } from "../../../types/number/numeric-forms.ts";
import type { Decimal, Numeric } from "../../../types/value.ts";
import { BIGINT, checked, type IntegerType } from "../integers.ts";
import { layOut } from "./layout.ts";
import { spellRoman } from "./roman.ts";
import type { Template } from "./template.ts";

/** The places after a V hold whole digits of the shifted value. */
function shifted(template: Template): Template {
  return template.shift === 0 ? template : { ...template, whole: template.whole + template.shift };
}

function scientific(magnitude: Decimal, negative: boolean, { fraction }: Template): string {
  const exponent = magnitude.coefficient === 0n ? 0 : integerDigits(magnitude) - 1;
  const significand = withScale({ ...magnitude, scale: magnitude.scale + exponent }, fraction);
  return (negative ? "-" : " ") + formatDecimal(significand).replace("-", "") + formatExponent(exponent);
}

function scientificHashes({ whole, fraction }: Template): string {
  return ` ${"#".repeat(whole)}.${"#".repeat(fraction + 4)}`;
}

export function numericToChar(value: Numeric, template: Template): string {
  if (template.has.has("RN"))
    return layOut(template, spellRoman(isDecimal(value) ? Number(coefficientAt(value, 0)) : 0));
  if (template.has.has("EEEE"))
    return isDecimal(value) ? scientific(value, value.coefficient < 0n, template) : scientificHashes(template);
  const product = multiplyNumerics(value, decimalOf(powerOfTen(template.shift)));
  return layOut(shifted(template), formatNumeric(roundNumeric(product, template.fraction)));
}

/** As C's %.*f. */
function fixedPoint(value: number, scale: number): string {
  if (!Number.isFinite(value)) return String(value);
  const exact = exactDecimal(value);
  const coefficient = divideHalfEven(exact.coefficient * powerOfTen(scale), powerOfTen(exact.scale));
  return (isNegative(value) ? "-" : "") + formatDecimal({ coefficient, scale });
}

function isNegative(value: number): boolean {
  return value < 0 || Object.is(value, -0);
}

export function floatToChar(value: number, format: FloatFormat, template: Template): string {
  if (template.has.has("RN")) return layOut(template, spellRoman(roundHalfEven(value)));
  if (template.has.has("EEEE")) {
    if (!Number.isFinite(value)) return scientificHashes(template);
    return scientific(significantDigits(value, template.fraction + 1), isNegative(value), template);
  }
  const product = format.round(value * format.round(Number(`1e${template.shift}`)));
  // No more digits are shown than the type is sure of.
  const spare = format.digits - fixedPoint(Math.abs(product), 0).length;
  const fraction = Math.max(Math.min(template.fraction, spare), 0);
  return layOut({ ...shifted(template), fraction }, fixedPoint(product, fraction));
}

export function integerToChar(value: bigint, type: IntegerType, template: Template): string {
  if (type !== BIGINT && template.has.has("EEEE")) return floatToChar(Number(value), DOUBLE, template);
  checked(powerOfTen(template.shift), type);
  checked(value * powerOfTen(template.shift), type);
  return numericToChar(decimalOf(value), template);
}
