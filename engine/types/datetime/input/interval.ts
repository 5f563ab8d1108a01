// Text to interval: `1 year 2 mons`, `@ 3 days ago`, `1-2 3 4:05:06`, or else ISO 8601.
import type { Interval } from "../../value.ts";
import { MICROS_PER_HOUR } from "../calendar.ts";
import { infiniteInterval, isInt64 } from "../interval.ts";
import { type IntervalField, intervalFields } from "../interval-modifier.ts";
import { microsOf } from "../timestamp.ts";
import { findUnit, type Unit } from "../units.ts";
import { BAD_SYNTAX, Fault, FIELD_OVERFLOW, reportingFaults } from "./faults.ts";
import { readIsoInterval } from "./interval-iso.ts";
import { IntervalSum } from "./interval-sum.ts";
import { KEYWORDS } from "./keywords.ts";
import { readClock, readFraction, type Token, tokenize } from "./tokens.ts";

const SECOND_UNITS: readonly Unit[] = ["second", "millisecond", "microsecond"];

/** Reads from right to left, so that a unit is known before its number. */
class IntervalDecoder {
  private readonly sum = new IntervalSum();
  private readonly seen = new Set<Unit>();
  private readonly declared: readonly IntervalField[];
  /** Of the next number. */
  private unit: Unit | undefined;
  private awaitsNumber = false;

  constructor(declared: readonly IntervalField[]) {
    this.declared = declared;
    this.unit = declared.at(-1);
  }

  decode(tokens: readonly Token[]): Interval {
    const ago = tokens.at(-1)?.text === "ago";
    if (ago) this.unit = undefined;
    for (const { kind, text } of tokens.slice(0, ago ? -1 : undefined).reverse()) {
      if (kind === "word") this.readWord(text);
      else if (kind === "clock") this.readClock(text);
      else if (kind === "signed" && text.includes(":")) this.readSignedClock(text);
      else this.readNumber(text);
      this.awaitsNumber = kind === "word" && KEYWORDS.get(text)?.kind !== "noise";
    }
    if (this.seen.size === 0 || this.awaitsNumber) throw BAD_SYNTAX;
    if (ago) this.sum.negate();
    return this.sum.total();
  }

  private claim(units: readonly Unit[]): void {
    for (const unit of units) {
      if (this.seen.has(unit)) throw BAD_SYNTAX;
      this.seen.add(unit);
    }
  }

  private readWord(word: string): void {
    this.unit = word === "mm" ? "minute" : findUnit(word);
    if (this.awaitsNumber || (this.unit === undefined && KEYWORDS.get(word)?.kind !== "noise")) throw BAD_SYNTAX;
  }

  private readClock(text: string): void {
    const clock = readClock(text, this.declared.join() === "minute,second");
    // As in Postgres, this replaces what fractions to the right of it have spilled.
    this.sum.microseconds = 0n;
    this.sum.addMicroseconds(BigInt(clock.hour) * BigInt(MICROS_PER_HOUR) + BigInt(microsOf({ ...clock, hour: 0 })));
    this.claim(["hour", "minute", ...SECOND_UNITS]);
    this.unit = "day";
  }

  private readSignedClock(text: string): void {
    try {
      this.readClock(text.slice(1));
    } catch (error) {
      throw error instanceof Fault ? BAD_SYNTAX : error;
    }
    if (text.startsWith("-")) this.sum.microseconds = -this.sum.microseconds;
  }

  private readNumber(text: string): void {
    const [, sign, digits, rest] = /^([+-]?)(\d*)(.*)$/.exec(text) ?? [];
    const direction = sign === "-" ? -1 : 1;
    let whole = BigInt(digits) * BigInt(direction);
    if (!isInt64(whole)) throw FIELD_OVERFLOW;
    const [, months, afterMonths] = /^-(-?\d+|)(.*)$/.exec(rest) ?? [];
    if (months !== undefined) {
      if (Number(months) < 0 || Number(months) > 11) throw FIELD_OVERFLOW;
      if (afterMonths !== "") throw BAD_SYNTAX;
      whole = whole * 12n + BigInt(Number(months) * direction);
      this.unit = "month";
    }
    const fraction = months === undefined ? readFraction(rest) * direction : 0;
    if (this.unit === undefined) throw BAD_SYNTAX;
    this.sum.add({ whole, fraction }, this.unit);
    this.claim(this.unit === "second" && fraction !== 0 ? SECOND_UNITS : [this.unit]);
    if (this.unit === "hour") this.unit = "day";
  }
}

/** In the SQL standard, a leading minus applies to every field, if it is the only sign. */
function withLeadingSign(tokens: readonly Token[]): readonly Token[] {
  const [first, ...rest] = tokens;
  if (!first?.text.startsWith("-") || rest.some(({ text }) => /^[+-]/.test(text))) return tokens;
  return [
    first,
    ...rest.map((token): Token => (token.kind === "word" ? token : { kind: "signed", text: `-${token.text}` })),
  ];
}

function readWords(text: string, modifier: number | undefined, style: string | undefined): Interval {
  const tokens = tokenize(text);
  if (tokens.length === 1 && /^[+-]?infinity$/.test(tokens[0].text)) {
    return infiniteInterval(tokens[0].text.startsWith("-") ? -1 : 1);
  }
  return new IntervalDecoder(intervalFields(modifier)).decode(
    style === "sql_standard" ? withLeadingSign(tokens) : tokens,
  );
}

export function parseInterval(text: string, modifier?: number, style?: string): Interval {
  return reportingFaults(text, "interval", () =>
    text.startsWith("P") ? readIsoInterval(text) : readWords(text, modifier, style),
  );
}
