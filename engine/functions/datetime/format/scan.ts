// Templates as input: picks the fields out of a text, as loosely as Postgres does.
import { SqlError, SqlState } from "../../../errors.ts";
import { DAY_NAMES, MONTH_NAMES } from "../../../types/datetime/calendar.ts";
import { isInt32 } from "../../../types/datetime/interval.ts";
import type { Zone } from "../../../types/datetime/zone.ts";
import { findAbbreviation } from "../../../types/datetime/zones/abbreviations.ts";
import { abbreviated, type FieldNode, isSeparator, type Pattern, ROMAN_MONTHS, type TemplateNode } from "./template.ts";

const NO_NUMBERS = {
  century: 0,
  year: 0,
  bc: 0,
  month: 0,
  week: 0,
  weekOfMonth: 0,
  day: 0,
  /** 1 is Sunday. */
  weekday: 0,
  dayOfYear: 0,
  julian: 0,
  pm: 0,
  hour: 0,
  minute: 0,
  second: 0,
  secondOfDay: 0,
  millisecond: 0,
  microsecond: 0,
  offsetHours: 0,
  offsetMinutes: 0,
};

type Slot = keyof typeof NO_NUMBERS;

/** As in Postgres, a number that is 0 counts as not given. */
export interface Scanned extends Record<Slot, number> {
  convention?: "gregorian" | "iso";
  twelveHours?: boolean;
  /** Whether the year's pattern leaves room for a century. */
  shortYear?: boolean;
  /** The digits of the second to keep. */
  precision?: number;
  offsetSign?: number;
  zone?: Zone;
}

/** Where a plain number goes, and its width when another follows directly. A quarter goes nowhere. */
const NUMBERS: Partial<Record<Pattern, readonly [Slot | undefined, number]>> = {
  HH: ["hour", 2],
  HH12: ["hour", 2],
  HH24: ["hour", 2],
  MI: ["minute", 2],
  SS: ["second", 2],
  SSSS: ["secondOfDay", 4],
  SSSSS: ["secondOfDay", 5],
  CC: ["century", 2],
  Q: [undefined, 1],
  MM: ["month", 2],
  WW: ["week", 2],
  IW: ["week", 2],
  W: ["weekOfMonth", 1],
  DDD: ["dayOfYear", 3],
  IDDD: ["dayOfYear", 3],
  DD: ["day", 2],
  D: ["weekday", 1],
  ID: ["weekday", 1],
  J: ["julian", 1],
  TZM: ["offsetMinutes", 2],
};

/** Where a word's position in its list goes, and the number of the first. */
const WORDS: Partial<Record<Pattern, readonly [Slot, readonly string[], number]>> = {
  AM: ["pm", ["am", "pm"], 0],
  PM: ["pm", ["am", "pm"], 0],
  "A.M.": ["pm", ["a.m.", "p.m."], 0],
  "P.M.": ["pm", ["a.m.", "p.m."], 0],
  AD: ["bc", ["ad", "bc"], 0],
  BC: ["bc", ["ad", "bc"], 0],
  "A.D.": ["bc", ["a.d.", "b.c."], 0],
  "B.C.": ["bc", ["a.d.", "b.c."], 0],
  MONTH: ["month", MONTH_NAMES, 1],
  MON: ["month", abbreviated(MONTH_NAMES), 1],
  RM: ["month", ROMAN_MONTHS, 1],
  DAY: ["weekday", DAY_NAMES, 1],
  DY: ["weekday", abbreviated(DAY_NAMES), 1],
};

const YEAR = /^(Y+|IY*)$/;
const FRACTION = /^(MS|US|FF\d)$/;
const GREGORIAN = /^(Y.*|M[MO].*|RM|W+|D+)$/;
const ABBREVIATION_LENGTH_MAX = 10;
const FIXED_WIDTH_HINT = 'If your source string is not fixed-width, try using the "FM" modifier.';

function malformed(message: string, detail?: string, hint?: string): SqlError {
  return new SqlError(SqlState.invalidDatetimeFormat, message, { detail, hint });
}

function badValue(value: string, { spelling }: FieldNode, detail?: string, hint?: string): SqlError {
  return malformed(`invalid value "${value}" for "${spelling}"`, detail, hint);
}

function outOfRange({ spelling }: FieldNode, detail?: string): SqlError {
  const message = `value for "${spelling}" in source string is out of range`;
  return new SqlError(SqlState.datetimeFieldOverflow, message, { detail });
}

function startsWithDigit(node: TemplateNode | undefined): boolean {
  if (node?.kind !== "field") return /\d/.test(node?.character ?? "");
  return node.pattern in NUMBERS || node.pattern === "Y,YYY" || YEAR.test(node.pattern) || FRACTION.test(node.pattern);
}

/** The year nearest to 2020 that ends in these digits. */
function completedYear(year: number): number {
  if (year < 100) return year + (year < 70 ? 2000 : 1900);
  return year < 1000 ? year + (year < 520 ? 2000 : 1000) : year;
}

class Scanner {
  private readonly found: Scanned = { ...NO_NUMBERS };
  private readonly text: string;
  private readonly session: Zone;
  private at = 0;
  /** FX: every character of the template takes just one of the text. */
  private exact = false;
  /** Characters skipped since the last field, beyond those that the template had. */
  private surplus = 0;
  /** Whether a number must stop at its pattern's width, because another follows directly. */
  private fixedWidth = false;

  constructor(text: string, session: Zone) {
    this.text = text;
    this.session = session;
  }

  scan(nodes: readonly TemplateNode[]): Scanned {
    for (let index = 0; index < nodes.length && this.at < this.text.length; index++) {
      const node = nodes[index];
      if (!this.exact && (node.kind === "field" ? node.pattern !== "FX" : index === 0))
        this.surplus += this.skipSpace();
      if (node.kind !== "field") {
        this.skipLiteral(node.kind);
        continue;
      }
      this.field(node, nodes[index + 1]);
      if (!this.exact) this.surplus = this.skipSpace();
    }
    return this.found;
  }

  /** The text must have the template's very characters, and end with it. */
  scanStrictly(nodes: readonly TemplateNode[]): Scanned {
    for (const [index, node] of nodes.entries()) {
      if (this.rest === "") throw malformed("input string is too short for datetime format");
      if (node.kind === "field") this.field(node, nodes[index + 1]);
      else if (this.rest.startsWith(node.character)) this.skipCharacter();
      else throw malformed(`unmatched format ${node.quoted ? "character" : "separator"} "${node.character}"`);
    }
    this.skipSpace();
    if (this.rest !== "") throw malformed("trailing characters remain in input string after datetime format");
    return this.found;
  }

  private get rest(): string {
    return this.text.slice(this.at);
  }

  private skipSpace(): number {
    const length = this.rest.search(/[^\t-\r ]|$/);
    this.at += length;
    return length;
  }

  private skipCharacter(): void {
    this.at += (this.text.codePointAt(this.at) ?? 0) > 0xffff ? 2 : 1;
  }

  private skipLiteral(kind: "text" | "separator"): void {
    const skips = kind === "text" ? this.surplus <= 0 : isSeparator(this.text.charAt(this.at));
    if (this.exact || skips) this.skipCharacter();
    else this.surplus--;
  }

  private checkConvention(pattern: Pattern): void {
    if (!pattern.startsWith("I") && !GREGORIAN.test(pattern)) return;
    const convention = pattern.startsWith("I") ? "iso" : "gregorian";
    this.found.convention ??= convention;
    if (this.found.convention === convention) return;
    const hint = "Do not mix Gregorian and ISO week date conventions in a formatting template.";
    throw malformed("invalid combination of date conventions", undefined, hint);
  }

  private field(node: FieldNode, next: TemplateNode | undefined): void {
    const { pattern } = node;
    this.fixedWidth = !node.fill && node.ordinal === undefined && startsWithDigit(next);
    this.checkConvention(pattern);
    const word = WORDS[pattern];
    if (word !== undefined) this.word(node, ...word);
    else if (pattern === "FX") this.exact = true;
    else if (pattern === "TZ") this.zone(node);
    else if (pattern === "OF" || pattern === "TZH") this.offset(node);
    else this.numeral(node);
    if (/^(HH|HH12|[AP]\.?M\.?)$/.test(pattern)) this.found.twelveHours = true;
  }

  private numeral(node: FieldNode): void {
    const { pattern } = node;
    const plain = NUMBERS[pattern];
    if (plain !== undefined) this.number(node, ...plain);
    else if (pattern === "Y,YYY") this.yearWithComma(node);
    else if (YEAR.test(pattern)) this.year(node);
    else this.fraction(node);
    if (pattern === "ID") this.found.weekday = this.found.weekday >= 7 ? 1 : this.found.weekday + 1;
    if (pattern === "TZM") this.found.offsetSign ??= 1;
    else if (node.ordinal !== undefined) for (const _ of node.ordinal) this.skipCharacter();
  }

  private set(slot: Slot, value: number, { spelling }: FieldNode): void {
    if (this.found[slot] !== 0 && this.found[slot] !== value) {
      const detail = "This value contradicts a previous setting for the same field type.";
      throw malformed(`conflicting values for "${spelling}" field in formatting string`, detail);
    }
    this.found[slot] = value;
  }

  /** Returns how many characters it took. */
  private number(node: FieldNode, slot: Slot | undefined, width: number): number {
    const start = this.at;
    this.skipSpace();
    const head = this.rest.slice(0, width);
    const digits = /^[+-]?\d+/.exec(this.fixedWidth ? head : this.rest)?.[0] ?? "";
    if (this.fixedWidth && head.length < width) {
      const detail = `Field requires ${width} characters, but only ${head.length} remain.`;
      throw malformed(`source string too short for "${node.spelling}" formatting field`, detail, FIXED_WIDTH_HINT);
    }
    if (digits === "") throw badValue(head, node, "Value must be an integer.");
    if (this.fixedWidth && digits.length < width) {
      const detail = `Field requires ${width} characters, but only ${digits.length} could be parsed.`;
      throw badValue(head, node, detail, FIXED_WIDTH_HINT);
    }
    if (!isInt32(Number(digits))) throw outOfRange(node, "Value must be in the range -2147483648 to 2147483647.");
    if (slot !== undefined) this.set(slot, Number(digits), node);
    this.at += digits.length;
    return this.at - start;
  }

  private word(node: FieldNode, slot: Slot, words: readonly string[], first: number): void {
    const matches = words.filter((word) => this.rest.slice(0, word.length).toLowerCase() === word.toLowerCase());
    const [longest] = matches.sort((a, b) => b.length - a.length);
    if (longest === undefined) {
      const detail = "The given value did not match any of the allowed values for this field.";
      throw badValue(this.rest.split(/[\t-\r ]/)[0], node, detail);
    }
    this.set(slot, words.indexOf(longest) + first, node);
    this.at += longest.length;
  }

  private year(node: FieldNode): void {
    const width = node.pattern.length;
    if (this.number(node, "year", width) < 4 && width < 4) this.found.year = completedYear(this.found.year);
    this.found.shortYear = width <= 2;
  }

  private yearWithComma(node: FieldNode): void {
    const match = /^\s*([+-]?\d+),\s*([+-]\d{1,2}|\d{1,3})/.exec(this.rest);
    if (match === null) throw badValue(this.rest, node);
    const year = Number(match[1]) * 1000 + Number(match[2]);
    if (!isInt32(year)) throw outOfRange(node);
    this.set("year", year, node);
    this.found.shortYear = false;
    this.at += match[0].length;
  }

  /** The digits follow a decimal point, so "3" is 300 milliseconds. */
  private fraction(node: FieldNode): void {
    const [slot, digits] = node.pattern === "MS" ? (["millisecond", 3] as const) : (["microsecond", 6] as const);
    const precision = node.pattern.startsWith("FF") ? Number(node.pattern[2]) : undefined;
    const length = this.number(node, slot, precision ?? digits);
    this.found[slot] *= 10 ** Math.max(digits - length, 0);
    this.found.precision = precision ?? this.found.precision;
  }

  private zone(node: FieldNode): void {
    const letters = /^[a-z]*/i.exec(this.rest)?.[0] ?? "";
    for (let length = Math.min(letters.length, ABBREVIATION_LENGTH_MAX); length > 0; length--) {
      const zone = findAbbreviation(letters.slice(0, length), this.session)?.zone;
      if (zone === undefined) continue;
      Object.assign(this.found, { zone, offsetSign: undefined });
      this.at += length;
      return;
    }
    if (letters !== "") throw badValue(this.rest, node, "Time zone abbreviation is not recognized.");
    this.offset(node);
  }

  private offset(node: FieldNode): void {
    const signed = /^[+ -]/.test(this.rest);
    if (signed) this.at++;
    // A minus sign may have been skipped as a separator that the template did not ask for.
    this.found.offsetSign = (signed || this.surplus > 0) && this.text[this.at - 1] === "-" ? -1 : 1;
    this.number(node, "offsetHours", 2);
    if (node.pattern === "TZH" || this.text[this.at] !== ":") return;
    this.at++;
    this.number(node, "offsetMinutes", 2);
  }
}

export function scan(text: string, nodes: readonly TemplateNode[], session: Zone): Scanned {
  return new Scanner(text, session).scan(nodes);
}

export function scanStrictly(text: string, nodes: readonly TemplateNode[], session: Zone): Scanned {
  return new Scanner(text, session).scanStrictly(nodes);
}
