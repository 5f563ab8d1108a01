// Case as the builtin C.UTF-8 locale has it: Unicode's simple mappings, one character to one, without context.
import { scalar } from "../scalar.ts";
import { changeCase } from "./kernels.ts";

const ASCII = /^[^\x80-\uffff]*$/;
const WORD = /[\p{Alphabetic}0-9]+/gu;
const GREEK_WITH_IOTA = /[\u1f80-\u1f87\u1f90-\u1f97\u1fa0-\u1fa7]/;

function shifted(character: string, distance: number): string {
  return String.fromCharCode(character.charCodeAt(0) + distance);
}

function lowerCharacter(character: string): string {
  return character === "\u0130" ? "i" : character.toLowerCase();
}

/** Where JavaScript's full mapping gives several characters, only Greek letters with an iota have a simple one. */
function upperCharacter(character: string): string {
  const upper = character.toUpperCase();
  if (upper.length === character.length) return upper;
  if (GREEK_WITH_IOTA.test(character)) return shifted(character, 8);
  return "\u1fb3\u1fc3\u1ff3".includes(character) ? shifted(character, 9) : character;
}

function mapped(text: string, map: (character: string) => string): string {
  let result = "";
  for (const character of text) result += map(character);
  return result;
}

export function toLower(text: string): string {
  return /[\u0130\u03a3]/.test(text) ? mapped(text, lowerCharacter) : text.toLowerCase();
}

export function toUpper(text: string): string {
  const full = text.toUpperCase();
  return full.length === text.length ? full : mapped(text, upperCharacter);
}

/** Folding is lower case by way of upper case, but for the Turkic i's, which stay, and Cherokee, which goes up. */
function foldCharacter(character: string): string {
  if (character === "\u0130" || character === "\u0131") return character;
  if (/\p{Script=Cherokee}/u.test(character)) return upperCharacter(character);
  return FOLDED_APART[character] ?? lowerCharacter(upperCharacter(character));
}

/** Characters without an upper case that fold to a twin. */
const FOLDED_APART: Readonly<Record<string, string>> = { "\u1fd3": "\u0390", "\u1fe3": "\u03b0", "\ufb05": "\ufb06" };

function casefold(text: string): string {
  return ASCII.test(text) ? text.toLowerCase() : mapped(text, foldCharacter);
}

function initcap(text: string): string {
  return text.replace(WORD, (word) => {
    const [first] = word;
    return upperCharacter(first) + toLower(word.slice(first.length));
  });
}

export const CASE_FUNCTIONS = [
  scalar("lower", ["text"], "text", toLower, { total: true, kernel: (call) => changeCase(call, false, toLower) }),
  scalar("upper", ["text"], "text", toUpper, { total: true, kernel: (call) => changeCase(call, true, toUpper) }),
  scalar("casefold", ["text"], "text", casefold, { total: true, kernel: (call) => changeCase(call, false, casefold) }),
  scalar("initcap", ["text"], "text", initcap, { total: true }),
];
