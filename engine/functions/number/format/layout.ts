// Lays a number's digits out in a template's places, with Postgres's rules for signs, blanks and zeros.
import { SqlError, SqlState } from "../../../errors.ts";
import { ROMAN_LENGTH_MAX } from "./roman.ts";
import type { Part, Template } from "./template.ts";

/** Postgres ends the text where a place finds no digit left, which happens when a float has too few. */
const END = "\0";

function ordinalSuffix(digits: string): string {
  if (!/\d$/.test(digits)) throw new SqlError(SqlState.invalidTextRepresentation, `"${digits}" is not a number`);
  return /1\d$/.test(digits) ? "TH" : (["TH", "ST", "ND", "RD"][Number(digits.at(-1))] ?? "TH");
}

class Layout {
  private readonly template: Template;
  private readonly digits: string;
  private readonly sign: "+" | "-";
  private readonly compact: boolean;
  private readonly bracketed: boolean;
  private readonly signTrails: boolean;
  /** Places that come before the first digit. */
  private readonly blanks: number;
  /** The place after which a closing sign goes, counting from 1. */
  private readonly closingPlace: number;
  /** In a compact layout, the index of the last digit that is not a trailing zero to drop. */
  private readonly lastShown: number | undefined;
  private signPending: boolean;
  private place = 0;
  private next = 0;
  private afterDigit = false;

  constructor(template: Template, text: string) {
    const { has, whole, fraction, signAt, zerosTo } = template;
    this.template = template;
    this.sign = text[0] === "-" ? "-" : "+";
    const digits = text.replace("-", "");
    const wholeDigits = has.has("RN") ? whole : digits.split(".")[0].length;
    this.digits = wholeDigits > whole ? `${"#".repeat(whole)}.${"#".repeat(fraction)}` : digits;
    this.blanks = Math.max(whole - wholeDigits, 0);
    this.compact = has.has("FM");

    const signless = this.compact && this.sign === "+" && !has.has("S") && !has.has("PL");
    this.signPending = !has.has("MI") && !has.has("SG") && !signless;
    this.bracketed = has.has("PR") && !(signless && !has.has("MI") && !has.has("SG"));
    this.signTrails = has.has("S") && (signAt === undefined || signAt === whole);
    this.closingPlace = whole + fraction + Number(has.has(".")) - Number(!this.signPending && this.blanks === 0);

    if (this.compact && has.has(".") && this.digits.includes(".")) {
      const lastSignificant = this.digits.search(/[^0]0*$/);
      this.lastShown = Math.max(lastSignificant, Math.min(this.digits.length - 1, zerosTo - this.blanks));
    }
  }

  write(part: Part): string {
    if (part.pattern === "literal") return part.character;
    const roman = this.template.has.has("RN");
    const inCase = (text: string): string => (part.lowercase ? text.toLowerCase() : text);
    switch (part.pattern) {
      case "9":
      case "0":
      case ".":
        return roman ? "" : this.fillPlace(part.pattern);
      case ",":
        return this.afterDigit ? "," : this.blank;
      case "L":
        return " ";
      case "MI":
        return this.sign === "-" ? "-" : this.blank;
      case "PL":
        return this.sign === "+" ? "+" : this.blank;
      case "SG":
        return this.sign;
      case "RN":
        return inCase(this.digits).padStart(this.compact ? 0 : ROMAN_LENGTH_MAX);
      case "TH":
        return roman || this.digits[0] === "#" || this.sign === "-" || this.template.has.has(".")
          ? ""
          : inCase(ordinalSuffix(this.digits));
      default:
        return "";
    }
  }

  private get blank(): string {
    return this.compact ? "" : " ";
  }

  /** The zero of 0.5 is left out, unless the template asks for zeros. */
  private get atLoneZero(): boolean {
    return (
      this.template.zerosFrom === Infinity && this.next === 0 && this.digits[0] === "0" && this.template.fraction > 0
    );
  }

  private get endsAtPoint(): boolean {
    return this.lastShown !== undefined && this.digits[this.lastShown] === ".";
  }

  private fillPlace(pattern: string): string {
    const text = this.openingSign() + this.digit(pattern);
    this.place++;
    return this.place === this.closingPlace && this.lastShown !== this.next ? text + this.closingSign() : text;
  }

  private openingSign(): string {
    const reached = this.place >= this.blanks || this.place === this.template.zerosFrom;
    if (!this.signPending || this.signTrails || !reached || (this.atLoneZero && !this.endsAtPoint)) return "";
    this.signPending = false;
    if (this.template.has.has("S")) return this.sign;
    if (this.bracketed) return this.sign === "-" ? "<" : " ";
    return this.sign === "-" ? "-" : this.blank;
  }

  private closingSign(): string {
    if (this.bracketed && !this.signPending) return this.sign === "-" ? ">" : " ";
    return this.signTrails ? this.sign : "";
  }

  private digit(pattern: string): string {
    if (this.place < this.blanks) {
      this.afterDigit = this.place >= this.template.zerosFrom;
      return this.afterDigit ? "0" : this.blank;
    }
    const digit = this.digits[this.next] ?? END;
    const dropped = this.next > (this.lastShown ?? Infinity) && pattern !== "0";
    const lone = this.atLoneZero;
    this.afterDigit = digit !== "." && !dropped && !lone;
    if (digit !== END) this.next++;
    if (digit === "." || this.afterDigit) return digit;
    if (dropped) return "";
    return this.endsAtPoint ? "0" : this.blank;
  }
}

/** `text` is a Roman numeral, or a number in plain notation with as many fraction digits as the template has. */
export function layOut(template: Template, text: string): string {
  const layout = new Layout(template, text);
  return template.parts
    .map((part) => layout.write(part))
    .join("")
    .split(END)[0];
}
