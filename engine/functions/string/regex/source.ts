import { characterAt } from "../../../types/string/characters.ts";
import { classSet } from "./sets.ts";
import { type CharacterSet, Constraint, Fault, fail } from "./syntax.ts";

export type Escape =
  | { readonly kind: "character"; readonly code: number }
  | { readonly kind: "set"; readonly has: CharacterSet }
  | { readonly kind: "constraint"; readonly holds: Constraint }
  | { readonly kind: "backReference"; readonly number: number };

const CHARACTERS: Readonly<Record<string, number>> = { a: 7, b: 8, B: 0x5c, e: 27, f: 12, n: 10, r: 13, t: 9, v: 11 };
const CLASSES: Readonly<Record<string, string>> = { d: "digit", s: "space", w: "word" };
const HEX_DIGITS: Readonly<Record<string, RegExp>> = { u: /[\da-f]{4}/iy, U: /[\da-f]{8}/iy, x: /[\da-f]{1,255}/iy };
const CONSTRAINTS: Readonly<Record<string, Constraint>> = {
  A: Constraint.textStart,
  Z: Constraint.textEnd,
  m: Constraint.wordStart,
  M: Constraint.wordEnd,
  y: Constraint.wordEdge,
  Y: Constraint.notWordEdge,
};
const CODE_MAX = 0x7ffffffe;

export function codeOf(character: string): number {
  return character.codePointAt(0) as number;
}

/** A position in a pattern. */
export class Source {
  readonly text: string;
  at = 0;

  constructor(text: string) {
    this.text = text;
  }

  get done(): boolean {
    return this.at >= this.text.length;
  }

  sees(symbol: string): boolean {
    return this.text.startsWith(symbol, this.at);
  }

  accept(symbol: string): boolean {
    const seen = this.sees(symbol);
    if (seen) this.at += symbol.length;
    return seen;
  }

  /** `pattern` must be sticky. */
  match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  next(): string | undefined {
    if (this.done) return undefined;
    const character = characterAt(this.text, this.at);
    this.at += character.length;
    return character;
  }

  /** Reads what follows a backslash in an advanced expression, in which `groups` groups have begun. */
  escape(groups: number): Escape {
    const start = this.at;
    const digits = this.match(/\d+/y);
    if (digits === undefined) return this.letterEscape(this.next() ?? fail(Fault.escape));
    const number = Number(digits);
    if (digits[0] !== "0" && (digits.length === 1 || number <= groups)) return { kind: "backReference", number };
    this.at = start;
    return {
      kind: "character",
      code: Number.parseInt(this.match(/[0-3][0-7]{0,2}|[4-7][0-7]?/y) ?? fail(Fault.escape), 8),
    };
  }

  private letterEscape(letter: string): Escape {
    if (!/[A-Za-z]/.test(letter)) return { kind: "character", code: codeOf(letter) };
    if (letter in CHARACTERS) return { kind: "character", code: CHARACTERS[letter] };
    if (letter in CONSTRAINTS) return { kind: "constraint", holds: CONSTRAINTS[letter] };
    if (letter === "c") return { kind: "character", code: codeOf(this.next() ?? fail(Fault.escape)) & 0x1f };
    if (letter in HEX_DIGITS) {
      const code = Number.parseInt(this.match(HEX_DIGITS[letter]) ?? fail(Fault.escape), 16);
      return code <= CODE_MAX ? { kind: "character", code } : fail(Fault.escape);
    }
    const has = classSet(CLASSES[letter.toLowerCase()] ?? fail(Fault.escape));
    return { kind: "set", has: letter in CLASSES ? has : (code) => !has(code) };
  }
}
