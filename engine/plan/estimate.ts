// How many rows and distinct values a plan yields. Only ever a guess: no answer may depend on it.

import type { Table } from "../catalog/relation.ts";
import { memoize } from "../memoize.ts";
import { conjuncts, reference } from "./build.ts";
import type { ColumnId, Expr } from "./expr.ts";
import { filterGroupsToExpr } from "./filter-groups-to-expr.ts";
import { type Aggregate, columnsOf, type Expand, type Join, type LogicalPlan, type Scan } from "./logical.ts";
import { magnitudeOf, type Profile, type Profiles, profileOfExpr, selectivity, sharedDomain } from "./selectivity.ts";
import { columnIds, inputsOf, referencedColumns } from "./walk.ts";

const SET_ROWS = 10;
const SHARED_ROWS = 1000;
const RECURSION_ROUNDS = 10;
/** The least distinct values taken for a column that says nothing of them. */
const UNKNOWN_DISTINCT = 200;
const COUNTABLE_TYPES = new Set(["int2", "int4", "int8", "date"]);

function tableProfile(table: Table, position: number): Profile {
  const { min, max, nullCount = 0, distinctCount } = table.statistics(position);
  const { name } = table.columns[position].type;
  const rows = Math.max(1, table.estimatedRows);
  const [low, high] = [magnitudeOf(min), magnitudeOf(max)];
  const range = low === undefined || high === undefined ? undefined : ([low, high] as const);
  const span = name === "bool" ? 2 : range && COUNTABLE_TYPES.has(name) ? range[1] - range[0] + 1 : undefined;
  const known = distinctCount ?? span;
  const domain = Math.max(1, Math.min(rows, known ?? rows));
  const distinct = known === undefined ? Math.min(rows, Math.max(UNKNOWN_DISTINCT, Math.sqrt(rows))) : domain;
  return {
    distinct,
    domain,
    nullShare: Math.min(1, nullCount / rows),
    range,
    table,
    isGuess: known === undefined && rows > UNKNOWN_DISTINCT,
  };
}

function opaqueProfile(rows: number): Profile {
  return { distinct: rows, domain: rows, nullShare: 0 };
}

const knownProfiles = memoize((_: LogicalPlan) => new Map<ColumnId, Profile>());

/** What is known of the columns of some plans. A column of none of them is taken for a constant. */
export function profilesOf(...plans: readonly LogicalPlan[]): Profiles {
  return (id) => {
    const plan = plans.find((each) => columnIds(each).has(id));
    if (plan === undefined) return opaqueProfile(1);
    let profile = knownProfiles(plan).get(id);
    if (profile === undefined) {
      profile = deriveProfile(plan, id);
      if (profile.distinct > estimateRows(plan)) profile = { ...profile, distinct: estimateRows(plan) };
      knownProfiles(plan).set(id, profile);
    }
    return profile;
  };
}

function deriveProfile(plan: LogicalPlan, id: ColumnId): Profile {
  const position = (): number => columnsOf(plan).findIndex((column) => column.id === id);
  const inputs = plan.kind === "with" ? [plan.input] : inputsOf(plan);
  if (plan.kind === "scan") return tableProfile(plan.table, plan.positions[position()]);
  const source = plan.kind === "sharedScan" && definitions.get(plan);
  if (source) return profilesOf(source)(columnsOf(source)[plan.positions[position()]].id);
  if (plan.kind === "union") {
    const at = position();
    const parts = inputs.map((input) => profilesOf(input)(columnsOf(input)[at].id));
    return opaqueProfile(parts.reduce((sum, part) => sum + part.distinct, 0));
  }
  const outputs = plan.kind === "project" ? plan.outputs : plan.kind === "aggregate" ? plan.keys : [];
  const output = outputs.find(({ column }) => column.id === id);
  if (output !== undefined) return profileOfExpr(output.expr, profilesOf(inputs[0]));
  const input = inputs.find((each) => columnIds(each).has(id));
  if (input === undefined) return opaqueProfile(estimateRows(plan));
  const profile = profilesOf(input)(id);
  return plan.kind === "join" && plan.type === "semi" ? matchedProfile(plan, id, profile) : profile;
}

/** A semi join's key keeps no more values than the right input has. */
function matchedProfile({ left, right, condition }: Join, id: ColumnId, profile: Profile): Profile {
  for (const part of conjuncts(condition)) {
    const key = joinKey(part, columnIds(left), columnIds(right));
    if (key?.[0].kind !== "column" || key[0].id !== id) continue;
    return { ...profile, distinct: Math.min(profile.distinct, estimateDistinct(right, key[1])) };
  }
  return profile;
}

const definitions = new WeakMap<LogicalPlan, LogicalPlan>();

/** A SharedScan does not hold what it reads, so its estimates are blind until it is told. */
export function estimateAs(reader: LogicalPlan, definition: LogicalPlan): void {
  definitions.set(reader, definition);
}

export function definitionRead(reader: LogicalPlan): LogicalPlan | undefined {
  return definitions.get(reader);
}

/** The share of a table's rows that pass a scan's filter. */
function scanSelectivity({ table, filter }: Pick<Scan, "table" | "filter">): number {
  if (filter === null) return 1;
  const predicate = filterGroupsToExpr(filter, (id) => reference({ id, ...table.columns[id] }));
  return selectivity(predicate, (position) => tableProfile(table, position));
}

function groupCount(plan: Aggregate): number {
  const distinct = plan.keys.map((key) => estimateDistinct(plan.input, key.expr));
  const sets = plan.groupingSets?.sets ?? [distinct.map((_, i) => i)];
  const groups = (set: readonly number[]): number => set.reduce((product, i) => product * distinct[i], 1);
  return sets.reduce((sum, set) => sum + Math.min(groups(set), estimateRows(plan.input)), 0);
}

function setRows({ calls: [{ call }] }: Expand): number {
  const [first, last, step = 1] = call.args.map((arg) => (arg.kind === "constant" && magnitudeOf(arg.value)) || 0);
  const isSeries = call.function.startsWith("generate_series(") && call.args.every((arg) => arg.kind === "constant");
  if (isSeries && step !== 0) return (last - first) / step + 1;
  const [array] = call.args;
  const value = array?.kind === "constant" ? array.value : null;
  return typeof value === "object" && value !== null && "elements" in value ? value.elements.length : SET_ROWS;
}

/** The operands of an equality that a hash join can use, the left input's first. */
export function joinKey(
  predicate: Expr,
  left: ReadonlySet<ColumnId>,
  right: ReadonlySet<ColumnId>,
): readonly [Expr, Expr] | undefined {
  if (predicate.kind !== "compare" || (predicate.op !== "=" && predicate.op !== "notDistinct")) return undefined;
  const [a, b] = predicate.args;
  const from = (expr: Expr, side: ReadonlySet<ColumnId>): boolean => {
    const ids = [...referencedColumns(expr)];
    return ids.length > 0 && ids.every((id) => side.has(id));
  };
  if (from(a, left) && from(b, right)) return [a, b];
  return from(b, left) && from(a, right) ? [b, a] : undefined;
}

/**
 * The values that a key of several columns ranges over, given each column's profile on both sides. Columns
 * from the same two tables are seldom independent: together they tend to identify a row of the smaller.
 */
export function keyDomain(key: readonly (readonly [Profile, Profile])[]): number {
  if (key.length === 0) return 1;
  const [[a, b]] = key;
  if (key.length === 1) return sharedDomain(a, b);
  const isRelated = ([c, d]: readonly Profile[]): boolean => c.table === a.table && d.table === b.table;
  const domains = key.filter(isRelated).map(([c, d]) => sharedDomain(c, d));
  const product = domains.reduce((all, domain) => all * domain, 1);
  const rows = Math.min(a.table?.estimatedRows ?? 1, b.table?.estimatedRows ?? 1);
  return Math.max(...domains, Math.min(product, rows)) * keyDomain(key.filter((pair) => !isRelated(pair)));
}

/** The size of the inner join, and the share of each input's rows that have a match. */
export function estimateMatches({ left, right, condition }: Pick<Join, "left" | "right" | "condition">): {
  pairs: number;
  leftShare: number;
  rightShare: number;
} {
  const profiles = profilesOf(left, right);
  const pairs: [Profile, Profile][] = [];
  let [leftKeys, rightKeys, residual] = [1, 1, 1];
  for (const part of conjuncts(condition)) {
    const key = joinKey(part, columnIds(left), columnIds(right));
    if (key === undefined) {
      residual *= selectivity(part, profiles);
      continue;
    }
    const [a, b] = key.map((operand) => profileOfExpr(operand, profiles));
    pairs.push([a, b]);
    leftKeys *= a.distinct;
    rightKeys *= b.distinct;
  }
  const domain = keyDomain(pairs);
  const [leftRows, rightRows] = [estimateRows(left), estimateRows(right)];
  const share = (keys: number, rows: number): number => Math.min(1, keys / domain, (rows * residual) / domain);
  return {
    pairs: (leftRows * rightRows * residual) / domain,
    leftShare: share(rightKeys, rightRows),
    rightShare: share(leftKeys, leftRows),
  };
}

/** A semi join is written to drop rows, even where the estimates cannot see which. */
const MATCHED_SHARE_MAX = 0.5;
/** An anti join is never trusted to leave less than this share. */
const UNMATCHED_SHARE_MIN = 0.2;

function joinRows(plan: Join): number {
  const [left, right] = [estimateRows(plan.left), estimateRows(plan.right)];
  if (plan.type === "single" || plan.type === "mark" || plan.type === "asof") return left;
  const { pairs, leftShare, rightShare } = estimateMatches(plan);
  switch (plan.type) {
    case "inner":
      return pairs;
    case "left":
      return Math.max(pairs, left);
    case "right":
      return Math.max(pairs, right);
    case "full":
      return Math.max(pairs, left, right);
    case "semi":
      return left * Math.min(MATCHED_SHARE_MAX, leftShare);
    case "rightSemi":
      return right * Math.min(MATCHED_SHARE_MAX, rightShare);
    case "anti":
      return left * Math.max(UNMATCHED_SHARE_MIN, 1 - leftShare);
    case "rightAnti":
      return right * Math.max(UNMATCHED_SHARE_MIN, 1 - rightShare);
  }
}

function constantOr(expr: Expr, otherwise: number): number {
  return (expr.kind === "constant" ? magnitudeOf(expr.value) : undefined) ?? otherwise;
}

function deriveRows(plan: LogicalPlan): number {
  switch (plan.kind) {
    case "scan":
      return plan.table.estimatedRows * scanSelectivity(plan);
    case "values":
      return plan.rows.length;
    case "filter":
      return estimateRows(plan.input) * selectivity(plan.predicate, profilesOf(plan.input));
    case "sample":
      return (estimateRows(plan.input) * constantOr(plan.percent, 10)) / 100;
    case "expand":
      return estimateRows(plan.input) * (plan.calls.length === 0 ? 1 : setRows(plan));
    case "aggregate":
      return groupCount(plan);
    case "join":
      return joinRows(plan);
    case "limit":
      return Math.min(estimateRows(plan.input), constantOr(plan.count, Number.POSITIVE_INFINITY));
    case "topN":
      return Math.min(estimateRows(plan.input), plan.count);
    case "union":
      return plan.inputs.reduce((sum, input) => sum + estimateRows(input), 0);
    case "sharedScan": {
      const source = definitions.get(plan);
      return source === undefined ? SHARED_ROWS : estimateRows(source);
    }
    case "recursive":
      return estimateRows(plan.seed) + RECURSION_ROUNDS * estimateRows(plan.step);
    default:
      return estimateRows(plan.input);
  }
}

/** Keeps products of estimates finite. */
const ROWS_MAX = 1e100;

/** At least 1. */
export const estimateRows: (plan: LogicalPlan) => number = memoize((plan) =>
  Math.min(ROWS_MAX, Math.max(1, deriveRows(plan) || 1)),
);

/** The distinct values of an expression over a plan's rows: at least 1. */
export function estimateDistinct(plan: LogicalPlan, expr: Expr): number {
  return Math.max(1, Math.min(estimateRows(plan), profileOfExpr(expr, profilesOf(plan)).distinct));
}
