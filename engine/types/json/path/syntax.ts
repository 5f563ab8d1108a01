// The tree of an SQL/JSON path.
import type { Decimal } from "../../value.ts";

export type Arithmetic = "+" | "-" | "*" | "/" | "%";
export type Comparison = "==" | "!=" | "<" | "<=" | ">" | ">=";

export type Predicate =
  | { readonly kind: "logic"; readonly op: "&&" | "||"; readonly left: Predicate; readonly right: Predicate }
  | { readonly kind: "compare"; readonly op: Comparison | "starts with"; readonly left: Path; readonly right: Path }
  | { readonly kind: "not" | "isUnknown"; readonly operand: Predicate }
  | { readonly kind: "exists"; readonly operand: Path }
  | { readonly kind: "likeRegex"; readonly operand: Path; readonly pattern: string; readonly flags: string };

/** The item methods, with the most arguments that each takes. */
export const METHOD_ARGUMENTS_MAX = {
  abs: 0,
  bigint: 0,
  boolean: 0,
  ceiling: 0,
  date: 0,
  datetime: 1,
  decimal: 2,
  double: 0,
  floor: 0,
  integer: 0,
  keyvalue: 0,
  number: 0,
  size: 0,
  string: 0,
  time: 1,
  time_tz: 1,
  timestamp: 1,
  timestamp_tz: 1,
  type: 0,
} as const;

export type MethodName = keyof typeof METHOD_ARGUMENTS_MAX;

export interface Method {
  readonly kind: "method";
  readonly name: MethodName;
  readonly args: readonly (string | number)[];
}

export interface Subscript {
  readonly from: Path;
  readonly to?: Path;
}

export type Accessor =
  | { readonly kind: "member"; readonly key: string }
  | { readonly kind: "anyMember" }
  | { readonly kind: "anyElement" }
  | { readonly kind: "elements"; readonly subscripts: readonly Subscript[] }
  /** `.**{first to last}`, where the level `last` is Infinity. */
  | { readonly kind: "descendants"; readonly first: number; readonly last: number }
  | { readonly kind: "filter"; readonly condition: Predicate }
  | Method;

export type Path =
  | { readonly kind: "literal"; readonly value: null | boolean | string | Decimal }
  | { readonly kind: "$" }
  | { readonly kind: "@" }
  | { readonly kind: "last" }
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "arithmetic"; readonly op: Arithmetic; readonly left: Path; readonly right: Path }
  | { readonly kind: "sign"; readonly op: "+" | "-"; readonly operand: Path }
  | { readonly kind: "access"; readonly base: Path; readonly accessor: Accessor }
  | Predicate;

export interface JsonPath {
  readonly strict: boolean;
  readonly root: Path;
}

export function isPredicate(path: Path): path is Predicate {
  return ["logic", "compare", "not", "isUnknown", "exists", "likeRegex"].includes(path.kind);
}

/** How tightly each binary operator binds. */
export const PRECEDENCE = {
  "||": 0,
  "&&": 1,
  "==": 2,
  "!=": 2,
  "<": 2,
  "<=": 2,
  ">": 2,
  ">=": 2,
  "starts with": 2,
  "+": 3,
  "-": 3,
  "*": 4,
  "/": 4,
  "%": 4,
} as const;

export const SIGN_PRECEDENCE = 5;
