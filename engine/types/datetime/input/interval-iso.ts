// ISO 8601 durations: `P1Y2M3DT4H5M6S`, `P0001-02-03T04:05:06` and `P00010203T040506`.
import type { Interval } from "../../value.ts";
import type { Unit } from "../units.ts";
import { BAD_SYNTAX, FIELD_OVERFLOW } from "./faults.ts";
import { IntervalSum, type Quantity } from "./interval-sum.ts";

/** How the date, or the time, of a duration is spelled. */
interface Section {
  readonly designators: Readonly<Record<string, Unit>>;
  /** Of the forms without designators. */
  readonly units: readonly Unit[];
  readonly separator: string;
  readonly joined: RegExp;
  /** What a fraction after the joined form counts. */
  readonly joinedFraction: Unit;
}

const DATE: Section = {
  designators: { Y: "year", M: "month", W: "week", D: "day" },
  units: ["year", "month", "day"],
  separator: "-",
  joined: /^-?\d{8}(?!\d)/,
  joinedFraction: "day",
};

const TIME: Section = {
  designators: { H: "hour", M: "minute", S: "second" },
  units: ["hour", "minute", "second"],
  separator: ":",
  joined: /^-?\d{6}(?!\d)/,
  joinedFraction: "microsecond",
};

/** A number, and the character after it. */
const TERM = /(-?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)(.?)/sy;

/** Doubles hold every whole number up to here. */
const MAGNITUDE_MAX = 1e15;

function* termsOf(text: string): Generator<Quantity & { readonly suffix: string }> {
  for (let at = 0; at < text.length; ) {
    TERM.lastIndex = at;
    const match = TERM.exec(text);
    const value = Number(match?.[1]);
    if (match === null || !Number.isFinite(value)) throw BAD_SYNTAX;
    if (Math.abs(value) > MAGNITUDE_MAX) throw FIELD_OVERFLOW;
    at += match[0].length;
    yield { whole: BigInt(Math.trunc(value)), fraction: value % 1, suffix: match[2] };
  }
}

function addJoined({ whole, fraction }: Quantity, section: Section, sum: IntervalSum): void {
  const parts = [whole / 10000n, (whole / 100n) % 100n, whole % 100n];
  for (const [index, unit] of section.units.entries()) sum.add({ whole: parts[index], fraction: 0 }, unit);
  sum.add({ whole: 0n, fraction }, section.joinedFraction);
}

function addSection(text: string, section: Section, sum: IntervalSum): void {
  let designated: boolean | undefined;
  let position = 0;
  for (const term of termsOf(text)) {
    const unit = section.designators[term.suffix];
    designated ??= unit !== undefined;
    const positional = position < 3 && (term.suffix === "" || term.suffix === section.separator);
    if (designated ? unit === undefined : !positional) throw BAD_SYNTAX;
    if (position === 0 && term.suffix === "" && section.joined.test(text)) addJoined(term, section, sum);
    else sum.add(term, unit ?? section.units[position]);
    position++;
  }
  if (text.endsWith(section.separator)) throw BAD_SYNTAX;
}

export function readIsoInterval(text: string): Interval {
  if (text.length < 2 || !text.startsWith("P")) throw BAD_SYNTAX;
  const sum = new IntervalSum();
  for (const [index, part] of text.slice(1).split("T").entries()) addSection(part, index === 0 ? DATE : TIME, sum);
  return sum.total();
}
