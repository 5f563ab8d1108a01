import { SqlError, SqlState } from "../../errors.ts";
import { NUMERIC_PRECISION_MAX } from "../../limits.ts";
import type { TypeDefinition } from "../definition.ts";
import { numericShape, numericType } from "../type.ts";
import { integerDigits, withScale } from "./decimal.ts";
import { outOfRange } from "./faults.ts";
import { isDecimal } from "./numeric.ts";

function shapeOf(modifier: number): { precision: number; scale: number } {
  return numericShape({ name: "numeric", modifier }) as { precision: number; scale: number };
}

function checkBetween(what: string, value: number, least: number): void {
  if (value >= least && value <= NUMERIC_PRECISION_MAX) return;
  const message = `NUMERIC ${what} ${value} must be between ${least} and ${NUMERIC_PRECISION_MAX}`;
  throw new SqlError(SqlState.invalidParameterValue, message);
}

export const NUMERIC_MODIFIER: NonNullable<TypeDefinition<"numeric">["modifier"]> = {
  read(parameters) {
    if (parameters.length < 1 || parameters.length > 2) {
      throw new SqlError(SqlState.invalidParameterValue, "invalid NUMERIC type modifier");
    }
    const [precision, scale = 0] = parameters;
    checkBetween("precision", precision, 1);
    checkBetween("scale", scale, -NUMERIC_PRECISION_MAX);
    return numericType(precision, scale).modifier as number;
  },

  spell(modifier) {
    const { precision, scale } = shapeOf(modifier);
    return `numeric(${precision},${scale})`;
  },

  apply(value, modifier) {
    if (value === "NaN") return value;
    const { precision, scale } = shapeOf(modifier);
    const overflow = (rule: string): SqlError =>
      outOfRange("numeric field overflow", `A field with precision ${precision}, scale ${scale} ${rule}.`);
    if (!isDecimal(value)) throw overflow("cannot hold an infinite value");
    const rounded = withScale(value, scale);
    const digitsMax = precision - scale;
    if (rounded.coefficient === 0n || integerDigits(rounded) <= digitsMax) return rounded;
    throw overflow(`must round to an absolute value less than ${digitsMax === 0 ? "1" : `10^${digitsMax}`}`);
  },
};
