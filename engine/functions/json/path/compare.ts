// Tests of single items. Each gives null for unknown.
import type { Comparison } from "../../../types/json/path/syntax.ts";
import { compareDecimals } from "../../../types/number/decimal.ts";
import { compareText } from "../../../types/string/characters.ts";
import { compileRegex } from "../../string/regex/regex.ts";
import { type Item, Moment, type Setting } from "./item.ts";
import { isNumber } from "./methods.ts";
import { compareMoments } from "./moment.ts";

const HOLDS: Readonly<Record<Comparison, (order: number) => boolean>> = {
  "==": (order) => order === 0,
  "!=": (order) => order !== 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
};

/** Only scalars of one kind have an order. */
function orderOf(a: Item, b: Item, setting: Setting): number | undefined {
  if (a instanceof Moment && b instanceof Moment) return compareMoments(a, b, setting);
  if (typeof a === "string" && typeof b === "string") return compareText(a, b);
  if (typeof a === "boolean" && typeof b === "boolean") return Number(a) - Number(b);
  if (isNumber(a) && isNumber(b)) return compareDecimals(a, b);
  return a === null && b === null ? 0 : undefined;
}

export function compareItems(op: Comparison | "starts with", a: Item, b: Item, setting: Setting): boolean | null {
  if (op === "starts with") return typeof a === "string" && typeof b === "string" ? a.startsWith(b) : null;
  if ((a === null) !== (b === null)) return op === "!=";
  const order = orderOf(a, b, setting);
  return order === undefined ? null : HOLDS[op](order);
}

/** XQuery's flags, as those of `compileRegex`. */
function regexFlags(flags: string): string {
  const dotAll = flags.includes("s");
  const newlines = flags.includes("m") ? (dotAll ? "w" : "n") : dotAll ? "s" : "p";
  return flags.replace(/[smx]/g, "") + newlines;
}

export function matchesRegex(item: Item, pattern: string, flags: string): boolean | null {
  return typeof item === "string" ? compileRegex(pattern, regexFlags(flags)).test(item) : null;
}
