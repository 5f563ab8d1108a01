// The regexp_* functions, and `substring` with a pattern.
import { SqlError, SqlState } from "../../errors.ts";
import { characterCount, skipCharacters } from "../../types/string/characters.ts";
import { listOf } from "../../types/structured/shape.ts";
import type { SqlArray, Value } from "../../types/value.ts";
import { type ScalarFunction, scalar } from "../scalar.ts";
import { setReturning } from "../set.ts";
import type { DeclaredType } from "../signature.ts";
import type { Span } from "./regex/dissect.ts";
import { compileRegex, type Match, type Regex } from "./regex/regex.ts";
import { regexKernel, similarToRegex } from "./regex-operators.ts";
import { TextBuilder } from "./size.ts";

function checkParameter(name: string, value: number, least: number, most = Infinity): void {
  if (value >= least && value <= most) return;
  throw new SqlError(SqlState.invalidParameterValue, `invalid value for parameter "${name}": ${value}`);
}

function compileWithoutGlobal(name: string, pattern: string, flags: string): Regex {
  if (!flags.includes("g")) return compileRegex(pattern, flags);
  const hint = name === "regexp_match" ? "Use the regexp_matches function instead." : undefined;
  throw new SqlError(SqlState.invalidParameterValue, `${name}() does not support the "global" option`, { hint });
}

/** From character `start`, counted from 1. */
function matchesFrom(regex: Regex, text: string, start: number, withGroups: boolean): Iterable<Match> {
  checkParameter("start", start, 1);
  if (start > 1 && start - 1 > characterCount(text)) return [];
  return regex.matches(text, skipCharacters(text, start - 1), withGroups);
}

function textOf(text: string, span: Span | undefined): string | null {
  return span === undefined ? null : text.slice(span.start, span.end);
}

/** A pattern without groups has its whole match for the first. */
function groupOf(regex: Regex, match: Match, number: number): Span | undefined {
  return number === 0 || (number === 1 && regex.groups === 0) ? match : match.captures[number];
}

function nthMatch(regex: Regex, text: string, start: number, nth: number, group: number): Span | undefined {
  const matches = matchesFrom(regex, text, start, group > 0);
  checkParameter("n", nth, 1);
  checkParameter("subexpr", group, 0);
  let seen = 0;
  for (const match of matches) if (++seen === nth) return groupOf(regex, match, group);
  return undefined;
}

function* groupArrays(regex: Regex, text: string, global: boolean): Generator<SqlArray, null> {
  for (const match of regex.matches(text, 0, true)) {
    yield listOf(Array.from({ length: regex.groups || 1 }, (_, i) => textOf(text, groupOf(regex, match, i + 1))));
    if (!global) break;
  }
  return null;
}

function allMatches(text: string, pattern: string, flags: string): Iterable<SqlArray> {
  return groupArrays(compileRegex(pattern, flags), text, flags.includes("g"));
}

function firstMatch(text: string, pattern: string, flags = ""): SqlArray | null {
  return groupArrays(compileWithoutGlobal("regexp_match", pattern, flags), text, false).next().value;
}

function like(text: string, pattern: string, flags = ""): boolean {
  return compileWithoutGlobal("regexp_like", pattern, flags).test(text);
}

function count(text: string, pattern: string, start = 1, flags = ""): number {
  let found = 0;
  for (const _ of matchesFrom(compileWithoutGlobal("regexp_count", pattern, flags), text, start, false)) found++;
  return found;
}

function instr(text: string, pattern: string, start = 1, nth = 1, atEnd = 0, flags = "", group = 0): number {
  const span = nthMatch(compileWithoutGlobal("regexp_instr", pattern, flags), text, start, nth, group);
  checkParameter("endoption", atEnd, 0, 1);
  return span === undefined ? 0 : characterCount(text.slice(0, atEnd === 1 ? span.end : span.start)) + 1;
}

function substr(text: string, pattern: string, start = 1, nth = 1, flags = "", group = 0): string | null {
  return textOf(text, nthMatch(compileWithoutGlobal("regexp_substr", pattern, flags), text, start, nth, group));
}

let lastSplit = { replacement: "", pieces: [""] };

/** The literal runs of a replacement, with what follows each backslash between them. Most calls repeat the last. */
function piecesOf(replacement: string): readonly string[] {
  if (lastSplit.replacement !== replacement) lastSplit = { replacement, pieces: replacement.split(/\\([1-9&\\])/) };
  return lastSplit.pieces;
}

/** `nth` 0 replaces every match. */
function replace(text: string, pattern: string, replacement: string, start = 1, nth = 1, flags = ""): string {
  const pieces = piecesOf(replacement);
  const matches = matchesFrom(compileRegex(pattern, flags), text, start, pieces.length > 1);
  checkParameter("n", nth, 0);
  const result = new TextBuilder();
  let copied = 0;
  let seen = 0;
  for (const match of matches) {
    if (++seen < nth) continue;
    result.add(text.slice(copied, match.start));
    for (const [index, piece] of pieces.entries()) {
      if (index % 2 === 0 || piece === "\\") result.add(piece);
      else result.add(textOf(text, piece === "&" ? match : match.captures[Number(piece)]) ?? "");
    }
    copied = match.end;
    if (seen === nth) break;
  }
  result.add(text.slice(copied));
  return result.text;
}

function replaceWithFlags(text: string, pattern: string, replacement: string, flags: string): string {
  if (!/^\d/.test(flags)) return replace(text, pattern, replacement, 1, flags.includes("g") ? 0 : 1, flags);
  throw new SqlError(SqlState.invalidParameterValue, `invalid regular expression option: "${flags[0]}"`, {
    hint: "If you meant to use regexp_replace() with a start parameter, cast the fourth argument to integer explicitly.",
  });
}

/** Empty matches at either end, or right after another match, do not split. */
function* split(name: string, text: string, pattern: string, flags = ""): Generator<string> {
  let copied = 0;
  for (const { start, end } of compileWithoutGlobal(name, pattern, flags).matches(text, 0, false)) {
    if (start === text.length || end === copied) continue;
    yield text.slice(copied, start);
    copied = end;
  }
  yield text.slice(copied);
}

function splitToArray(text: string, pattern: string, flags?: string): SqlArray {
  return listOf([...split("regexp_split_to_array", text, pattern, flags)]);
}

const PARAMETERS = {
  string: "text",
  pattern: "text",
  replacement: "text",
  flags: "text",
  start: "int4",
  N: "int4",
  endoption: "int4",
  subexpr: "int4",
} as const;

type Parameter = keyof typeof PARAMETERS;

/** An overload for each number of the `optional` parameters, whose defaults are those of `call`. */
function overloads(
  name: string,
  required: readonly Parameter[],
  optional: readonly Parameter[],
  returns: DeclaredType,
  call: (...args: never[]) => Value,
): ScalarFunction[] {
  return Array.from({ length: optional.length + 1 }, (_, given) => {
    const argumentNames = [...required, ...optional.slice(0, given)];
    const args: DeclaredType[] = argumentNames.map((parameter) => PARAMETERS[parameter]);
    return scalar(name, args, returns, (...values) => call(...(values.slice(0, -1) as never[])), { argumentNames });
  });
}

const SEARCH = ["string", "pattern"] as const;
const NAMED = { argumentNames: SEARCH };
const NAMED_WITH_FLAGS = { argumentNames: [...SEARCH, "flags"] };

export const REGEX_FUNCTIONS = [
  scalar("regexp_like", ["text", "text"], "bool", (text, pattern) => like(text, pattern), {
    ...NAMED,
    kernel: regexKernel("", false),
  }),
  scalar("regexp_like", ["text", "text", "text"], "bool", like, NAMED_WITH_FLAGS),
  ...overloads("regexp_match", SEARCH, ["flags"], "text[]", firstMatch),
  ...overloads("regexp_count", SEARCH, ["start", "flags"], "int4", count),
  ...overloads("regexp_instr", SEARCH, ["start", "N", "endoption", "flags", "subexpr"], "int4", instr),
  ...overloads("regexp_substr", SEARCH, ["start", "N", "flags", "subexpr"], "text", substr),
  ...overloads("regexp_replace", [...SEARCH, "replacement"], ["start", "N", "flags"], "text", replace),
  ...overloads("regexp_replace", [...SEARCH, "replacement", "flags"], [], "text", replaceWithFlags),
  ...overloads("regexp_split_to_array", SEARCH, ["flags"], "text[]", splitToArray),
  setReturning("regexp_matches", ["text", "text"], "text[]", (text, pattern) => allMatches(text, pattern, ""), NAMED),
  setReturning("regexp_matches", ["text", "text", "text"], "text[]", allMatches, NAMED_WITH_FLAGS),
  setReturning(
    "regexp_split_to_table",
    ["text", "text"],
    "text",
    (text, pattern) => split("regexp_split_to_table", text, pattern),
    NAMED,
  ),
  setReturning(
    "regexp_split_to_table",
    ["text", "text", "text"],
    "text",
    (text, pattern, flags) => split("regexp_split_to_table", text, pattern, flags),
    NAMED_WITH_FLAGS,
  ),
  scalar("substring", ["text", "text"], "text", (text, pattern) => substr(text, pattern, 1, 1, "", 1)),
  scalar("substring", ["text", "text", "text"], "text", (text, pattern, marker) =>
    substr(text, similarToRegex(pattern, marker), 1, 1, "", 1),
  ),
];
