import { roundHalfEven } from "../../number/float.ts";
import type { Interval } from "../../value.ts";
import { DAYS_PER_MONTH, MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE, MICROS_PER_SECOND } from "../calendar.ts";
import { intervalOutOfRange, isInt32, isInt64 } from "../interval.ts";
import type { Unit } from "../units.ts";
import { BAD_SYNTAX, FIELD_OVERFLOW } from "./faults.ts";

/** A number split at its point. Both parts have its sign. */
export interface Quantity {
  readonly whole: bigint;
  readonly fraction: number;
}

const SIZES: Partial<Record<Unit, readonly [part: "microseconds" | "days" | "months" | "years", size: number]>> = {
  microsecond: ["microseconds", 1],
  millisecond: ["microseconds", 1000],
  second: ["microseconds", MICROS_PER_SECOND],
  minute: ["microseconds", MICROS_PER_MINUTE],
  hour: ["microseconds", MICROS_PER_HOUR],
  day: ["days", 1],
  week: ["days", 7],
  month: ["months", 1],
  year: ["years", 1],
  decade: ["years", 10],
  century: ["years", 100],
  millennium: ["years", 1000],
};

function sum32(total: number, term: number): number {
  if (!isInt32(term) || !isInt32(total + term)) throw FIELD_OVERFLOW;
  return total + term;
}

/** Adds up the quantities of interval input. A fraction spills into smaller units, but that of a year ends at months. */
export class IntervalSum {
  private years = 0;
  private months = 0;
  private days = 0;
  microseconds = 0n;

  add({ whole, fraction }: Quantity, unit: Unit): void {
    const [part, size = 0] = SIZES[unit] ?? [];
    if (part === undefined) throw BAD_SYNTAX;
    if (part === "microseconds") {
      this.addMicroseconds(whole * BigInt(size));
      this.spillMicroseconds(fraction * size);
      return;
    }
    this[part] = sum32(this[part], Number(whole) * size);
    if (part === "years") this.months = sum32(this.months, roundHalfEven(fraction * size * 12));
    else this.spillDays(fraction * (part === "months" ? DAYS_PER_MONTH : size));
  }

  negate(): void {
    for (const part of ["years", "months", "days"] as const) this[part] = sum32(0, -this[part]);
    const { microseconds } = this;
    this.microseconds = 0n;
    this.addMicroseconds(-microseconds);
  }

  total(): Interval {
    const months = this.years * 12 + this.months;
    if (!isInt32(months)) throw intervalOutOfRange();
    return { months, days: this.days, microseconds: this.microseconds };
  }

  addMicroseconds(term: bigint): void {
    this.microseconds += term;
    if (!isInt64(term) || !isInt64(this.microseconds)) throw FIELD_OVERFLOW;
  }

  private spillDays(days: number): void {
    this.days = sum32(this.days, Math.trunc(days));
    this.spillMicroseconds((days % 1) * MICROS_PER_DAY);
  }

  /** Halves go towards zero. */
  private spillMicroseconds(amount: number): void {
    this.addMicroseconds(BigInt(Math.trunc(amount) + (Math.abs(amount % 1) > 0.5 ? Math.sign(amount) : 0)));
  }
}
