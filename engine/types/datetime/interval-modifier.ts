// The modifier of `interval day to second(3)`: a mask of fields in the high half, and a precision in the low.
import { SqlError, SqlState } from "../../errors.ts";
import type { TypeDefinition } from "../definition.ts";
import { MICROS_PER_HOUR, MICROS_PER_MINUTE } from "./calendar.ts";
import { infinitySign, intervalOutOfRange, isInt64 } from "./interval.ts";
import { PRECISION_MAX, roundMicros } from "./timestamp.ts";

/** From greatest to least, with the bits that Postgres's grammar gives them. */
const FIELD_BITS = { year: 1 << 2, month: 1 << 1, day: 1 << 3, hour: 1 << 10, minute: 1 << 11, second: 1 << 12 };
export type IntervalField = keyof typeof FIELD_BITS;

const ALL_FIELDS = 0x7fff;
const FULL_PRECISION = 0xffff;

function fieldsIn(mask: number): IntervalField[] {
  return (Object.keys(FIELD_BITS) as IntervalField[]).filter((field) => (mask & FIELD_BITS[field]) !== 0);
}

/** The declared fields, greatest first; all of them if there is no modifier. */
export function intervalFields(modifier: number | undefined): IntervalField[] {
  return fieldsIn(modifier === undefined ? ALL_FIELDS : modifier >> 16);
}

export function checkedPrecision(precision: number, spelled: string): number {
  if (precision < 0) throw new SqlError(SqlState.invalidParameterValue, `${spelled} precision must not be negative`);
  return Math.min(precision, PRECISION_MAX);
}

export const INTERVAL_MODIFIER: TypeDefinition<"interval">["modifier"] = {
  read(parameters) {
    const [mask, precision] = parameters;
    const known = fieldsIn(mask).reduce((bits, field) => bits | FIELD_BITS[field], 0);
    if (parameters.length > 2 || known === 0 || (mask !== known && mask !== ALL_FIELDS)) {
      throw new SqlError(SqlState.invalidParameterValue, "invalid INTERVAL type modifier");
    }
    return (
      (mask << 16) | (precision === undefined ? FULL_PRECISION : checkedPrecision(precision, `INTERVAL(${precision})`))
    );
  },

  spell(modifier) {
    const [first, ...rest] = intervalFields(modifier);
    const range = rest.length === 0 ? ` ${first}` : ` ${first} to ${rest.at(-1)}`;
    const precision = modifier & FULL_PRECISION;
    return `interval${modifier >> 16 === ALL_FIELDS ? "" : range}${precision === FULL_PRECISION ? "" : `(${precision})`}`;
  },

  /** Only the least field matters: greater ones are kept, declared or not. */
  apply(interval, modifier) {
    if (infinitySign(interval) !== 0) return interval;
    const { months, days, microseconds } = interval;
    switch (intervalFields(modifier).at(-1)) {
      case "year":
        return { months: months - (months % 12), days: 0, microseconds: 0n };
      case "month":
        return { months, days: 0, microseconds: 0n };
      case "day":
        return { months, days, microseconds: 0n };
      case "hour":
        return { months, days, microseconds: microseconds - (microseconds % BigInt(MICROS_PER_HOUR)) };
      case "minute":
        return { months, days, microseconds: microseconds - (microseconds % BigInt(MICROS_PER_MINUTE)) };
      default: {
        const rounded = roundMicros(microseconds, Math.min(modifier & FULL_PRECISION, PRECISION_MAX));
        if (!isInt64(rounded)) throw intervalOutOfRange();
        return { months, days, microseconds: rounded };
      }
    }
  },
};
