// The share of rows that a predicate keeps, guessed from what is known of its columns.
import type { Table } from "../catalog/relation.ts";
import type { Value } from "../types/value.ts";
import { conjuncts } from "./build.ts";
import type { ColumnId, CompareExpr, Expr } from "./expr.ts";
import { referencedColumns } from "./walk.ts";

export interface Profile {
  readonly distinct: number;
  /** How many values the column's source has, whatever was filtered since: what a join key is matched within. */
  readonly domain: number;
  readonly nullShare: number;
  /** Where the values come from. */
  readonly table?: Table;
  /** No statistics are behind `distinct`. */
  readonly isGuess?: boolean;
  /** On the scale of `magnitudeOf`. */
  readonly range?: readonly [min: number, max: number];
}

export type Profiles = (id: ColumnId) => Profile;

/** A column that is compared with a constant is more often a category than a key, and too low a guess costs more. */
const CATEGORY_VALUES = 20;
const UNKNOWN_SHARE = 0.25;
const INEQUALITY_SHARE = 1 / 3;
const PATTERN_SHARE = 0.1;
/** Statistics are too coarse to trust a guess that nearly nothing is left. */
const RANGE_SHARE_MIN = 1e-4;

/** Where a value lies on a line, for the types that have one. */
export function magnitudeOf(value: Value | undefined): number | undefined {
  if (typeof value === "number" || typeof value === "bigint") {
    return Number.isFinite(Number(value)) ? Number(value) : undefined;
  }
  if (typeof value !== "object" || value === null || !("coefficient" in value)) return undefined;
  return magnitudeOf(Number(value.coefficient) / 10 ** value.scale);
}

/** How many values a function gives at most, by the field that it extracts. */
const FIELD_VALUES: Readonly<Record<string, number>> = {
  year: 20,
  quarter: 4,
  month: 12,
  week: 53,
  day: 31,
  dow: 7,
  isodow: 7,
  doy: 366,
  hour: 24,
  minute: 60,
};

function valuesAtMost(expr: Expr): number {
  if (expr.type.name === "bool") return 2;
  const [field] = expr.args;
  if (expr.kind !== "call" || field?.kind !== "constant" || !/^(extract|date_part)\(/.test(expr.function)) {
    return Number.POSITIVE_INFINITY;
  }
  return Object.hasOwn(FIELD_VALUES, String(field.value))
    ? FIELD_VALUES[String(field.value)]
    : Number.POSITIVE_INFINITY;
}

export function profileOfExpr(expr: Expr, profiles: Profiles): Profile {
  if (expr.kind === "column") return profiles(expr.id);
  if (expr.kind === "cast") return { ...profileOfExpr(expr.args[0], profiles), range: undefined };
  let distinct = 1;
  let domain = 1;
  for (const id of referencedColumns(expr)) {
    distinct *= profiles(id).distinct;
    domain = Math.max(domain, profiles(id).domain);
  }
  const most = valuesAtMost(expr);
  return { distinct: Math.min(distinct, most), domain: Math.min(domain, most), nullShare: 0, isGuess: most > distinct };
}

/** The share of a column's values that are below a constant. */
function shareBelow({ args: [operand, bound] }: CompareExpr, profiles: Profiles): number | undefined {
  if (operand.kind !== "column" || bound.kind !== "constant") return undefined;
  const { range } = profiles(operand.id);
  const at = magnitudeOf(bound.value);
  if (range === undefined || at === undefined || range[0] >= range[1]) return undefined;
  return Math.min(1, Math.max(0, (at - range[0]) / (range[1] - range[0])));
}

/**
 * The values that two columns are matched within. The lesser domain is taken for a key that the other refers to,
 * unless it spans only a part of the other's range, or the other is thought to have more values.
 */
export function sharedDomain(a: Profile, b: Profile): number {
  const [lesser, greater] = a.domain < b.domain ? [a, b] : [b, a];
  if (lesser.range === undefined || greater.range === undefined) return Math.max(lesser.domain, greater.distinct);
  const [part, whole] = [lesser.range, greater.range].map(([min, max]) => max - min + 1);
  return Math.min(greater.domain, lesser.domain * Math.max(1, whole / part));
}

function valuesToPickFrom({ distinct, isGuess }: Profile): number {
  return isGuess ? Math.min(distinct, CATEGORY_VALUES) : distinct;
}

function equalShare([left, right]: readonly Expr[], profiles: Profiles): number {
  const a = profileOfExpr(left, profiles);
  const b = profileOfExpr(right, profiles);
  const values = right.kind === "constant" ? valuesToPickFrom(a) : sharedDomain(a, b);
  return ((1 - a.nullShare) * (1 - b.nullShare)) / Math.max(1, values);
}

function comparisonShare(expr: CompareExpr, profiles: Profiles): number {
  if (expr.op === "=" || expr.op === "notDistinct") return equalShare(expr.args, profiles);
  if (expr.op === "<>") return Math.max(0.5, 1 - equalShare(expr.args, profiles));
  const below = shareBelow(expr, profiles);
  if (below === undefined) return INEQUALITY_SHARE;
  return Math.max(RANGE_SHARE_MIN, expr.op[0] === "<" ? below : 1 - below);
}

/** Bounds on one column make one range; all else is taken to be independent. */
function conjunctionShare(predicate: Expr, profiles: Profiles): number {
  const ranges = new Map<ColumnId, { from: number; to: number }>();
  let share = 1;
  for (const part of conjuncts(predicate)) {
    const [operand] = part.args;
    const isBound = part.kind === "compare" && /^[<>]=?$/.test(part.op);
    const below = isBound ? shareBelow(part, profiles) : undefined;
    if (!isBound || below === undefined || operand.kind !== "column") {
      share *= selectivity(part, profiles);
      continue;
    }
    const range = ranges.get(operand.id) ?? { from: 0, to: 1 };
    if (part.op[0] === "<") range.to = Math.min(range.to, below);
    else range.from = Math.max(range.from, below);
    ranges.set(operand.id, range);
  }
  for (const [id, { from, to }] of ranges) share *= Math.max(to - from, RANGE_SHARE_MIN, 1 / profiles(id).domain);
  return share;
}

export function selectivity(predicate: Expr, profiles: Profiles): number {
  const [operand] = predicate.args;
  switch (predicate.kind) {
    case "constant":
      return predicate.value === true ? 1 : 0;
    case "and":
      return conjunctionShare(predicate, profiles);
    case "or":
      return 1 - predicate.args.reduce((missed, arg) => missed * (1 - selectivity(arg, profiles)), 1);
    case "not":
      return Math.max(0.05, 1 - selectivity(operand, profiles));
    case "isNull":
      return Math.max(0.01, profileOfExpr(operand, profiles).nullShare);
    case "compare":
      return comparisonShare(predicate, profiles);
    case "in":
      return Math.min(1, predicate.values.length / valuesToPickFrom(profileOfExpr(operand, profiles)));
    case "call":
      return predicate.function.startsWith("!") ? 1 - PATTERN_SHARE : PATTERN_SHARE;
    default:
      return predicate.kind === "column" ? 0.5 : UNKNOWN_SHARE;
  }
}
