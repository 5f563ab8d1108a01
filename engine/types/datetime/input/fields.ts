// The fields of a date and time, and how digits fill them: by their count, and by which fields are still open.
import { civilFromDays, daysFromCivil, daysInMonth, JULIAN_DAY_2000, MICROS_PER_DAY } from "../calendar.ts";
import type { FieldOrder } from "../date-style.ts";
import { type Clock, clockOf, microsOf } from "../timestamp.ts";
import { BAD_SYNTAX, FIELD_OVERFLOW, MONTH_OR_DAY_OVERFLOW } from "./faults.ts";
import { KEYWORDS } from "./keywords.ts";
import { readFraction, readInt32, readMicrosecond } from "./tokens.ts";

/** What input may give only once, as bits. */
export const Part = {
  year: 1,
  month: 2,
  day: 4,
  date: 7,
  time: 8,
  zone: 16,
  dayOfYear: 32,
  weekday: 64,
  meridiem: 128,
  era: 256,
  daylight: 512,
} as const;

/** Throws unless the month and day exist. */
function checkMonthAndDay(year: number, month: number, day: number): void {
  if (month < 1 || month > 12 || day < 1 || day > 31) throw MONTH_OR_DAY_OVERFLOW;
  if (day > daysInMonth(year, month)) throw FIELD_OVERFLOW;
}

/** Allows a leap second, and 24:00:00. */
export function isTimeOfDay(clock: Clock): boolean {
  return clock.minute < 60 && clock.second <= 60 && microsOf(clock) <= MICROS_PER_DAY;
}

export class Fields {
  private readonly order: FieldOrder;
  private seen = 0;
  private year = 2000;
  private month = 1;
  private day = 1;
  private dayOfYear = 0;
  private yearForm: "full" | "twoDigits" | "astronomical" = "full";
  private hasMonthName = false;
  clock: Clock = { hour: 0, minute: 0, second: 0, microsecond: 0 };

  constructor(order: FieldOrder) {
    this.order = order;
  }

  has(parts: number): boolean {
    return (this.seen & parts) === parts;
  }

  hasAny(parts: number): boolean {
    return (this.seen & parts) !== 0;
  }

  claim(parts: number): void {
    if (this.hasAny(parts)) throw BAD_SYNTAX;
    this.seen |= parts;
  }

  setDays(days: number): void {
    this.claim(Part.date);
    ({ year: this.year, month: this.month, day: this.day } = civilFromDays(days));
    this.yearForm = "astronomical";
  }

  setClock(clock: Clock): void {
    this.claim(Part.time);
    this.clock = clock;
  }

  /** A Julian day, with or without a fraction. */
  readJulian(text: string): void {
    const [whole, fraction] = splitDigits(text);
    this.setDays(readInt32(whole) - JULIAN_DAY_2000);
    if (fraction !== "") this.setClock(clockOf(BigInt(Math.trunc(readFraction(fraction) * MICROS_PER_DAY))));
  }

  setMonthByName(month: number): void {
    // In `8 January`, the 8 was taken for a month.
    const wasDay = (this.seen & (Part.month | Part.day)) === Part.month && !this.hasMonthName;
    if (wasDay && this.month >= 1 && this.month <= 31) this.setDay(this.month);
    else this.claim(Part.month);
    this.month = month;
    this.hasMonthName = true;
  }

  /** A whole date with separators, such as `1999-01-08`, `1/8/99`, `08-Jan-1999` or `1999.008`. */
  readDate(text: string): void {
    const runs = [...text.matchAll(/[^a-z\d]*(\d+|[a-z]+|$).?/g)].slice(0, -1).map((match) => match[1]);
    const words = runs.filter((run) => !/^\d/.test(run));
    for (const word of words) {
      const keyword = KEYWORDS.get(word);
      if (keyword?.kind !== "month") throw BAD_SYNTAX;
      this.claim(Part.month);
      this.month = keyword.month;
    }
    for (const run of runs) if (/^\d/.test(run)) this.readNumber(run, words.length > 0);
    if ((this.seen & ~(Part.dayOfYear | Part.zone)) !== Part.date) throw BAD_SYNTAX;
  }

  /** One field of the date, in the order of DateStyle unless its length says otherwise; after the date, a time. */
  readNumber(text: string, afterMonthName = this.hasMonthName): void {
    const [whole, fraction] = splitDigits(text);
    const value = readInt32(whole);
    if (whole === "") throw BAD_SYNTAX;
    if (fraction !== "") this.clock = { ...this.clock, microsecond: readMicrosecond(fraction) };
    if (this.has(Part.date)) this.readJoinedTime(text);
    else this.placeInDate(value, text.length, afterMonthName);
  }

  /** `yyyymmdd` or `yymmdd` while the date is open, else a time. */
  readJoined(text: string): void {
    if (this.has(Part.date) || !/^\d{6,}$/.test(text)) {
      this.readJoinedTime(text);
      return;
    }
    this.setYear(readInt32(text.slice(0, -4)), text.length - 4);
    this.setMonth(Number(text.slice(-4, -2)));
    this.setDay(Number(text.slice(-2)));
  }

  /** `hhmm` or `hhmmss`, with or without a fraction. */
  readJoinedTime(text: string): void {
    const match = /^(\d\d)(\d\d)(\d\d)?(\.\d*)?$/.exec(text);
    if (match === null) throw BAD_SYNTAX;
    const [hour, minute, second] = [match[1], match[2], match[3] ?? 0].map(Number);
    this.setClock({ hour, minute, second, microsecond: match[4] ? readMicrosecond(match[4]) : this.clock.microsecond });
  }

  /** Checks the fields that were given. The result means something only if they all were. */
  days(bc: boolean): number {
    const year = this.astronomicalYear(bc);
    if (this.has(Part.dayOfYear)) return daysFromCivil(year, 1, this.dayOfYear);
    if (this.has(Part.date)) checkMonthAndDay(year, this.month, this.day);
    else
      for (const [month, day] of [
        [this.month, 1],
        [1, this.day],
      ])
        checkMonthAndDay(year, month, day);
    return daysFromCivil(year, this.month, this.day);
  }

  private astronomicalYear(bc: boolean): number {
    if (this.yearForm === "astronomical") return this.year;
    if (this.yearForm === "twoDigits" && !bc) return this.year + (this.year < 70 ? 2000 : 1900);
    if (this.year === 0) throw FIELD_OVERFLOW;
    return bc ? 1 - this.year : this.year;
  }

  private placeInDate(value: number, digits: number, afterMonthName: boolean): void {
    const known = this.seen & Part.date;
    const long = digits >= 3;
    const yearMayCome = known === 0 || (known === Part.month && afterMonthName);
    if (known === Part.year && digits === 3 && value >= 1 && value <= 366) {
      this.claim(Part.dayOfYear | Part.month | Part.day);
      this.dayOfYear = value;
    } else if (known === (Part.month | Part.day) || (yearMayCome && (long || this.order === "YMD"))) {
      this.setYear(value, digits);
    } else if (known === (Part.year | Part.month) && afterMonthName && long && this.yearForm === "twoDigits") {
      // In `08-Jan-1999`, the 08 was taken for a year.
      this.setDay(this.year);
      this.year = value;
      this.yearForm = "full";
    } else if (this.has(Part.month) || (known === 0 && this.order === "DMY")) {
      this.setDay(value);
    } else {
      this.setMonth(value);
    }
  }

  private setYear(year: number, digits: number): void {
    this.claim(Part.year);
    this.year = year;
    this.yearForm = digits <= 2 ? "twoDigits" : "full";
  }

  private setMonth(month: number): void {
    this.claim(Part.month);
    this.month = month;
  }

  private setDay(day: number): void {
    this.claim(Part.day);
    this.day = day;
  }
}

/** The leading digits, and the rest. */
export function splitDigits(text: string): [string, string] {
  const end = text.search(/\D|$/);
  return [text.slice(0, end), text.slice(end)];
}
