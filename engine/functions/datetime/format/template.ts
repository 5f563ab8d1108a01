// The templates of `to_char`, `to_date` and `to_timestamp`.
import { DATETIME_TEMPLATES_CACHED_MAX } from "../../../limits.ts";

/** In uppercase. Each may be written in lowercase too. */
const PATTERNS = [
  ...["HH", "HH12", "HH24", "MI", "SS", "SSSS", "SSSSS", "MS", "US", "FF1", "FF2", "FF3", "FF4", "FF5", "FF6"],
  ...["AM", "PM", "A.M.", "P.M.", "AD", "BC", "A.D.", "B.C.", "CC", "Y,YYY", "YYYY", "YYY", "YY", "Y"],
  ...["IYYY", "IYY", "IY", "I", "IW", "IDDD", "ID", "Q", "MONTH", "MON", "MM", "RM", "WW", "W"],
  ...["DAY", "DY", "DDD", "DD", "D", "J", "TZ", "TZH", "TZM", "OF", "FX"],
] as const;

export type Pattern = (typeof PATTERNS)[number];

export interface FieldNode {
  readonly kind: "field";
  readonly pattern: Pattern;
  /** As written, which gives words their case. */
  readonly spelling: string;
  /** FM: no padding. */
  readonly fill: boolean;
  /** TM: names in the locale's language, which is English, and without padding. */
  readonly translated: boolean;
  readonly ordinal: "TH" | "th" | undefined;
}

/** One character. On input a separator, which may be a space, is matched more loosely than other text. */
export interface TextNode {
  readonly kind: "text" | "separator";
  readonly character: string;
  readonly quoted?: boolean;
}

export type TemplateNode = FieldNode | TextNode;

/** Longest first, so that the first match is the right one. */
const SPELLINGS = [...PATTERNS, ...PATTERNS.map((pattern) => pattern.toLowerCase()), "Month", "Mon", "Day", "Dy"].sort(
  (a, b) => b.length - a.length,
);

const TOKEN = new RegExp(
  `(FM|fm|TM|tm)?(?:(${SPELLINGS.join("|").replaceAll(".", "\\.")})(TH|th|SP)?|"((?:\\\\.|[^"])*)"?|(\\\\"|.)|$)`,
  "gsu",
);

/** White space, or ASCII punctuation. */
export function isSeparator(character: string): boolean {
  return /^[\t-\r -/:-@[-`{-~]$/.test(character);
}

function nodesOf([, prefix = "", spelling, suffix, quoted, single]: RegExpMatchArray): TemplateNode[] {
  if (quoted !== undefined) {
    return Array.from(quoted.replace(/\\(.)/gsu, "$1"), (character) => ({ kind: "text", character, quoted: true }));
  }
  if (single !== undefined) {
    const character = single === '\\"' ? '"' : single;
    return [{ kind: isSeparator(character) ? "separator" : "text", character }];
  }
  if (spelling === undefined) return [];
  return [
    {
      kind: "field",
      pattern: spelling.toUpperCase() as Pattern,
      spelling,
      fill: prefix.toUpperCase() === "FM",
      translated: prefix.toUpperCase() === "TM",
      ordinal: suffix === "TH" || suffix === "th" ? suffix : undefined,
    },
  ];
}

/** Gives a function that compiles a template's text, and remembers the result. */
export function templateCompiler<T>(compile: (nodes: readonly TemplateNode[]) => T): (template: string) => T {
  const compiled = new Map<string, T>();
  return (template) => {
    let result = compiled.get(template);
    if (result === undefined) {
      result = compile([...template.matchAll(TOKEN)].flatMap(nodesOf));
      if (compiled.size >= DATETIME_TEMPLATES_CACHED_MAX) compiled.clear();
      compiled.set(template, result);
    }
    return result;
  };
}

export const ROMAN_MONTHS = "I II III IV V VI VII VIII IX X XI XII".split(" ");

export function abbreviated(names: readonly string[]): string[] {
  return names.map((name) => name.slice(0, 3));
}
