// Reads a number by a template. As in Postgres it is lenient: a place skips what it does not expect.
import { SqlError, SqlState } from "../../../errors.ts";
import { decimalOf } from "../../../types/number/decimal.ts";
import { parseNumeric } from "../../../types/number/input.ts";
import { multiplyNumerics } from "../../../types/number/numeric.ts";
import { NUMERIC_MODIFIER } from "../../../types/number/numeric-modifier.ts";
import { numericType } from "../../../types/type.ts";
import type { Numeric } from "../../../types/value.ts";
import { numericPower } from "../numeric-math.ts";
import { ROMAN_LENGTH_MAX, readRoman } from "./roman.ts";
import type { Part, Template } from "./template.ts";

const ROMAN = new RegExp(`^[ \\t-\\r]*([IVXLCDM]{0,${ROMAN_LENGTH_MAX}})`, "i");

function isDigit(character: string | undefined): boolean {
  return character !== undefined && character >= "0" && character <= "9";
}

class Reader {
  private readonly template: Template;
  private readonly input: readonly string[];
  private at = 0;
  sign = " ";
  whole = "";
  /** Undefined until the point is read. */
  fraction: string | undefined;

  constructor(template: Template, text: string) {
    this.template = template;
    this.input = [...text];
  }

  read({ pattern }: Part): void {
    if (this.at >= this.input.length) return;
    const { has } = this.template;
    switch (pattern) {
      case "literal":
        this.at++;
        break;
      case "9":
      case "0":
      case ".":
        this.readPlace(pattern !== ".");
        this.at++;
        break;
      case ",":
        if (!has.has("FM") && this.input[this.at] === ",") this.at++;
        break;
      case "MI":
      case "PL":
      case "SG":
        if (!this.takeSign({ MI: "-", PL: "+", SG: "+-" }[pattern])) this.skipText(1);
        break;
      case "L":
        this.skipText(1);
        break;
      case "TH":
        if (!has.has("RN") && !has.has(".")) this.skipText(2);
        break;
      case "RN":
        this.readNumeral();
    }
  }

  private skipText(count: number): void {
    for (let left = count; left > 0 && !"0123456789.,+-".includes(this.input[this.at] ?? "0"); left--) this.at++;
  }

  private takeSign(signs: string): boolean {
    const character = this.input[this.at];
    if (character === undefined || !signs.includes(character)) return false;
    this.sign = character === "+" ? "+" : "-";
    this.at++;
    return true;
  }

  private get hasDigits(): boolean {
    return this.whole !== "" || Boolean(this.fraction);
  }

  /** Leaves the position on the last character that it used. */
  private readPlace(mayStartNumber: boolean): void {
    const { has, fraction: places } = this.template;
    if (this.input[this.at] === " ") this.at++;
    if (this.sign === " " && mayStartNumber && !this.hasDigits) this.takeSign(has.has("PR") ? "+-<" : "+-");
    const character = this.input[this.at];
    const isPoint = character === "." && has.has(".") && this.fraction === undefined;
    if (isDigit(character)) {
      if (this.fraction?.length === places) return;
      if (this.fraction === undefined) this.whole += character;
      else this.fraction += character;
    } else if (isPoint) {
      this.fraction = "";
    }
    if (this.sign === " " && this.hasDigits) this.readTrailingSign(isDigit(character) || isPoint);
  }

  private readTrailingSign(afterDigit: boolean): void {
    const { has } = this.template;
    const expected = has.has("S") ? afterDigit : !afterDigit && (has.has("MI") || has.has("PL") || has.has("SG"));
    const at = this.at + Number(afterDigit);
    if (!expected || (this.input[at] !== "+" && this.input[at] !== "-")) return;
    this.sign = this.input[at];
    this.at = at;
  }

  private readNumeral(): void {
    const [taken, numeral] = ROMAN.exec(this.input.slice(this.at).join("")) as RegExpExecArray;
    this.whole += readRoman(numeral.toUpperCase());
    this.at += taken.length;
  }
}

export function toNumber(text: string, template: Template): Numeric {
  if (template.has.has("EEEE")) throw new SqlError(SqlState.featureNotSupported, '"EEEE" not supported for input');
  const reader = new Reader(template, text);
  for (const part of template.parts) reader.read(part);
  const { sign, whole, fraction = "" } = reader;
  const value = parseNumeric(sign + whole + (fraction && `.${fraction}`));
  if (template.has.has("RN")) return value;
  const { modifier } = numericType(template.whole + template.shift + fraction.length, fraction.length);
  const bounded = NUMERIC_MODIFIER.apply(value, modifier as number, true);
  return template.has.has("V")
    ? multiplyNumerics(bounded, numericPower(decimalOf(10), decimalOf(-template.shift)))
    : bounded;
}
