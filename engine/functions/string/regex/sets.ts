// Sets of characters, with the classes of the builtin C.UTF-8 locale.
import { toLower, toUpper } from "../case.ts";
import { type CharacterSet, Fault, fail } from "./syntax.ts";

export const NEWLINE = 0x0a;

const CLASSES = new Map(
  Object.entries({
    alnum: /[\p{Alphabetic}0-9]/u,
    alpha: /\p{Alphabetic}/u,
    ascii: /\p{ASCII}/u,
    blank: /[ \t]/,
    cntrl: /\p{Cc}/u,
    digit: /[0-9]/,
    graph: /[^\p{Cc}\p{Cn}\p{White_Space}]/u,
    lower: /\p{Lowercase}/u,
    print: /[^\p{Cc}\p{Cn}\p{Zl}\p{Zp}]/u,
    punct: /(?!\p{Alphabetic})[\p{P}\p{S}]/u,
    space: /\p{White_Space}/u,
    upper: /\p{Uppercase}/u,
    word: /[\p{Alphabetic}0-9_]/u,
    xdigit: /[0-9A-Fa-f]/,
  }),
);

export function classSet(name: string, ignoreCase = false): CharacterSet {
  const pattern =
    CLASSES.get(ignoreCase && (name === "lower" || name === "upper") ? "alpha" : name) ?? fail(Fault.characterClass);
  return (code) => pattern.test(String.fromCodePoint(code));
}

function casesOf(code: number): number[] {
  const character = String.fromCodePoint(code);
  return [toLower(character), toUpper(character)].map((each) => each.codePointAt(0) as number);
}

export function rangeSet(low: number, high: number, ignoreCase: boolean): CharacterSet {
  const within: CharacterSet = (code) => code >= low && code <= high;
  if (!ignoreCase) return within;
  return (code) => within(code) || casesOf(code).some((twin) => within(twin) && casesOf(twin).includes(code));
}

export function characterSet(code: number, ignoreCase: boolean): CharacterSet {
  const members = ignoreCase && code <= 0x10ffff ? casesOf(code) : [code];
  return (each) => members.includes(each);
}
