// The templates of to_char and to_number, such as FM999G990D00.
import { SqlError, SqlState } from "../../../errors.ts";

/** `D` and `G` are read as the point and the comma that they are in the C locale. */
export type Pattern =
  "9" | "0" | "." | "," | "L" | "S" | "MI" | "PL" | "SG" | "PR" | "RN" | "TH" | "V" | "EEEE" | "FM" | "B" | "C" | "SP";

export type Part =
  | { readonly pattern: Pattern; readonly lowercase: boolean }
  | { readonly pattern: "literal"; readonly character: string };

export interface Template {
  readonly parts: Part[];
  readonly has: Set<Pattern>;
  /** Digit places before the point, after it, and after a V. */
  whole: number;
  fraction: number;
  shift: number;
  /** The first place before the point that shows a zero instead of a blank; Infinity if none does. */
  zerosFrom: number;
  /** The number of places up to the last 0. */
  zerosTo: number;
  /** The number of places before an S that comes before the point. */
  signAt: number | undefined;
}

const KEYWORDS = "EEEE|FM|MI|PL|PR|RN|SG|SP|TH|[BCDGLSV]";
const TOKEN = new RegExp(`([.,09]|${KEYWORDS}|${KEYWORDS.toLowerCase()})|"((?:\\\\.|[^"])*)"?|\\\\?(")|.`, "gsu");
const SYNONYMS: Readonly<Record<string, Pattern>> = { D: ".", G: "," };

function partsOf(text: string): Part[] {
  return [...text.matchAll(TOKEN)].flatMap(([token, keyword, quoted, quote]): Part[] => {
    if (keyword === undefined) {
      return [...(quoted?.replace(/\\(.)/gsu, "$1") ?? quote ?? token)].map((character) => ({
        pattern: "literal",
        character,
      }));
    }
    const name = keyword.toUpperCase();
    return [{ pattern: SYNONYMS[name] ?? (name as Pattern), lowercase: name !== keyword }];
  });
}

const V_AND_POINT = 'cannot use "V" and decimal point together';

/** For each pattern, those that may not come before it. */
const CONFLICTS: Partial<
  Record<Pattern, readonly (readonly [earlier: readonly Pattern[], message: string, detail?: string])[]>
> = {
  "9": [[["PR"], '"9" must be ahead of "PR"']],
  "0": [[["PR"], '"0" must be ahead of "PR"']],
  ".": [
    [["."], "multiple decimal points"],
    [["V"], V_AND_POINT],
  ],
  V: [[["."], V_AND_POINT]],
  S: [
    [["S"], 'cannot use "S" twice'],
    [["PL", "MI", "SG", "PR"], 'cannot use "S" and "PL"/"MI"/"SG"/"PR" together'],
  ],
  MI: [[["S"], 'cannot use "S" and "MI" together']],
  PL: [[["S"], 'cannot use "S" and "PL" together']],
  SG: [[["S"], 'cannot use "S" and "SG" together']],
  PR: [[["S", "PL", "MI", "SG"], 'cannot use "PR" and "S"/"PL"/"MI"/"SG" together']],
  RN: [[["RN"], 'cannot use "RN" twice']],
  EEEE: [
    [["EEEE"], 'cannot use "EEEE" twice'],
    [
      ["B", "FM", "S", "PR", "MI", "PL", "SG", "RN", "V"],
      '"EEEE" is incompatible with other formats',
      '"EEEE" may only be used together with digit and decimal point patterns.',
    ],
  ],
};

function checkConflicts(pattern: Pattern, { has }: Template): void {
  if (has.has("EEEE") && pattern !== "EEEE")
    throw new SqlError(SqlState.syntaxError, '"EEEE" must be the last pattern used');
  for (const [earlier, message, detail] of CONFLICTS[pattern] ?? []) {
    if (earlier.some((each) => has.has(each))) throw new SqlError(SqlState.syntaxError, message, { detail });
  }
}

function checkRoman({ has }: Template): void {
  const others: readonly Pattern[] = ["0", ".", "B", "S", "PR", "MI", "PL", "SG", "V"];
  if (!has.has("RN") || !others.some((each) => has.has(each))) return;
  throw new SqlError(SqlState.syntaxError, '"RN" is incompatible with other formats', {
    detail: '"RN" may only be used together with "FM".',
  });
}

function countPlace(pattern: "9" | "0", template: Template): void {
  const afterPoint = template.has.has(".");
  if (pattern === "0" && !afterPoint) template.zerosFrom = Math.min(template.zerosFrom, template.whole);
  if (pattern === "9" && template.has.has("V")) template.shift++;
  else if (afterPoint) template.fraction++;
  else template.whole++;
  if (pattern === "0") template.zerosTo = template.whole + template.fraction;
}

export function parseTemplate(text: string): Template {
  const places = { whole: 0, fraction: 0, shift: 0, zerosFrom: Infinity, zerosTo: 0, signAt: undefined };
  const template: Template = { parts: partsOf(text), has: new Set(), ...places };
  for (const { pattern } of template.parts) {
    // B counts only ahead of every digit.
    if (
      pattern === "literal" ||
      (pattern === "B" && template.whole + template.fraction > 0 && !template.has.has("EEEE"))
    )
      continue;
    checkConflicts(pattern, template);
    if (pattern === "9" || pattern === "0") countPlace(pattern, template);
    if (pattern === "S" && !template.has.has(".")) template.signAt = template.whole;
    template.has.add(pattern);
    checkRoman(template);
  }
  return template;
}
