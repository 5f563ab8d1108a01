import { SqlError, SqlState } from "../../../errors.ts";

/** The length of the longest numeral, MMMDCCCLXXXVIII. */
export const ROMAN_LENGTH_MAX = 15;

const WORTH = Object.entries({
  M: 1000,
  CM: 900,
  D: 500,
  CD: 400,
  C: 100,
  XC: 90,
  L: 50,
  XL: 40,
  X: 10,
  IX: 9,
  V: 5,
  IV: 4,
  I: 1,
});

/** Hash marks for what has no numeral. */
export function spellRoman(value: number): string {
  if (!(value >= 1 && value <= 3999)) return "#".repeat(ROMAN_LENGTH_MAX);
  let rest = value;
  let numeral = "";
  for (const [symbol, worth] of WORTH) for (; rest >= worth; rest -= worth) numeral += symbol;
  return numeral;
}

/** Takes only the one spelling that `spellRoman` gives. */
export function readRoman(numeral: string): number {
  let at = 0;
  let value = 0;
  for (const [symbol, worth] of WORTH) for (; numeral.startsWith(symbol, at); at += symbol.length) value += worth;
  if (spellRoman(value) !== numeral) throw new SqlError(SqlState.invalidTextRepresentation, "invalid Roman numeral");
  return value;
}
