// The tree of a regular expression, and the options that it is read under.
import { SqlError, SqlState } from "../../../errors.ts";

export interface Options {
  readonly flavor: "advanced" | "extended" | "basic" | "literal";
  readonly ignoreCase: boolean;
  /** `.` and negated brackets do not match a newline. */
  readonly newlineStops: boolean;
  /** `^` and `$` match at a newline too. */
  readonly newlineAnchors: boolean;
  /** White space and `#` comments are ignored. */
  readonly expanded: boolean;
}

export const DEFAULT_OPTIONS: Options = {
  flavor: "advanced",
  ignoreCase: false,
  newlineStops: false,
  newlineAnchors: false,
  expanded: false,
};

/** What each letter of `(?…)` changes. */
export const OPTION_LETTERS: Readonly<Record<string, Partial<Options>>> = {
  b: { flavor: "basic" },
  c: { ignoreCase: false },
  e: { flavor: "extended" },
  i: { ignoreCase: true },
  m: { newlineStops: true, newlineAnchors: true },
  n: { newlineStops: true, newlineAnchors: true },
  p: { newlineStops: true, newlineAnchors: false },
  q: { flavor: "literal" },
  s: { newlineStops: false, newlineAnchors: false },
  t: { expanded: false },
  w: { newlineStops: false, newlineAnchors: true },
  x: { expanded: true },
};

export type CharacterSet = (code: number) => boolean;

/** What lies on one side of a position. */
export type Neighbour = "edge" | "newline" | "word" | "other";

export type Constraint = (before: Neighbour, after: Neighbour) => boolean;

export const Constraint = {
  textStart: (before) => before === "edge",
  textEnd: (_, after) => after === "edge",
  lineStart: (before) => before === "edge" || before === "newline",
  lineEnd: (_, after) => after === "edge" || after === "newline",
  wordStart: (before, after) => before !== "word" && after === "word",
  wordEnd: (before, after) => before === "word" && after !== "word",
  wordEdge: (before, after) => (before === "word") !== (after === "word"),
  notWordEdge: (before, after) => (before === "word") === (after === "word"),
} as const satisfies Record<string, Constraint>;

/** Whether a part would rather match more or less. */
export type Preference = "longer" | "shorter" | undefined;

export interface Repeat {
  readonly kind: "repeat";
  readonly item: Node;
  readonly min: number;
  readonly max: number;
  /** `{m}` has none, and passes on its item's. */
  readonly preference: Preference;
}

export interface Group {
  readonly kind: "group";
  readonly item: Node;
  readonly number: number;
}

export type Node =
  | { readonly kind: "set"; readonly has: CharacterSet }
  | { readonly kind: "sequence"; readonly items: readonly Node[] }
  | { readonly kind: "choice"; readonly items: readonly Node[] }
  | Repeat
  | Group
  | { readonly kind: "backReference"; readonly group: Group }
  | { readonly kind: "constraint"; readonly holds: Constraint }
  | { readonly kind: "look"; readonly item: Node; readonly behind: boolean; readonly negated: boolean };

export const Fault = {
  backReference: "invalid backreference number",
  braces: "braces {} not balanced",
  brackets: "brackets [] not balanced",
  characterClass: "invalid character class",
  collatingElement: "invalid collating element",
  complexity: "regular expression is too complex",
  count: "invalid repetition count(s)",
  director: "invalid regexp (reg version 0.8)",
  escape: "invalid escape \\ sequence",
  option: "invalid embedded option",
  parentheses: "parentheses () not balanced",
  quantifier: "quantifier operand invalid",
  range: "invalid character range",
} as const;

export function fail(fault: (typeof Fault)[keyof typeof Fault]): never {
  throw new SqlError(SqlState.invalidRegularExpression, `invalid regular expression: ${fault}`);
}
