// Join trees over a graph's relations: their sizes, their costs, and the plans that they stand for.
import { compare } from "../build.ts";
import { filter, join } from "../construct.ts";
import { estimateRows, keyDomain } from "../estimate.ts";
import type { Expr } from "../expr.ts";
import type { Join, JoinType, LogicalPlan } from "../logical.ts";
import { isSorted } from "../properties.ts";
import type { Profile } from "../selectivity.ts";
import type { Dependency, JoinGraph, Member, Predicate, Relation, RelationSet } from "./graph.ts";

/** What a row costs to keep in a hash table, and to look up in one, beside a row of output. */
const BUILD_COST = 2;
const PROBE_COST = 0.5;
/** Fewer rows than this are not worth turning a join round for: it would lose the order of the left input. */
const FLIPPED_ROWS_MIN = 1000;
/** A join that is turned round also has to mark its matches. */
const FLIPPED_RATIO_MIN = 2;

const FLIPPED: Partial<Record<JoinType, JoinType>> = {
  left: "right",
  full: "full",
  semi: "rightSemi",
  anti: "rightAnti",
};

export interface Tree {
  readonly set: RelationSet;
  readonly rows: number;
  readonly cost: number;
  /** Set while the tree is one dependent relation alone. */
  readonly dependency: Dependency | undefined;
  readonly source: Relation | readonly [left: Tree, right: Tree];
  /** See `membersOf`. */
  members?: ReadonlyMap<number, readonly Member[]>;
}

export function leaf(relation: Relation, position: number): Tree {
  const { plan, dependency } = relation;
  return { set: 1n << BigInt(position), rows: estimateRows(plan), cost: 0, dependency, source: relation };
}

/** For each class, the members not yet known to be equal. Once a class is joined on, the left input's stands for all. */
function membersOf(tree: Tree): ReadonlyMap<number, readonly Member[]> {
  if ("plan" in tree.source) return tree.source.members;
  if (tree.members !== undefined) return tree.members;
  const [left, right] = tree.source;
  const members = new Map(membersOf(left));
  for (const [index, others] of membersOf(right)) {
    const own = members.get(index)?.[0];
    const { profile } = own && own.profile.domain < others[0].profile.domain ? own : others[0];
    members.set(index, own === undefined ? others : [{ ...own, profile: { ...profile, table: own.profile.table } }]);
  }
  tree.members = members;
  return members;
}

function covers(set: RelationSet, needs: RelationSet): boolean {
  return (set & needs) === needs;
}

/** Those that can be tested once the two are joined, and not before. */
function predicatesBetween(graph: JoinGraph, a: Tree, b: Tree): Predicate[] {
  if (graph.predicates.length === 0) return [];
  const isApplied = (needs: RelationSet, tree: Tree): boolean =>
    tree.dependency === undefined && covers(tree.set, needs);
  const both = a.set | b.set;
  return graph.predicates.filter(({ needs }) => covers(both, needs) && !isApplied(needs, a) && !isApplied(needs, b));
}

function shareOf(predicates: readonly Predicate[]): number {
  return predicates.reduce((product, { share }) => product * share, 1);
}

function isWorthFlipping(type: JoinType, leftRows: number, rightRows: number): boolean {
  return FLIPPED[type] !== undefined && rightRows > Math.max(FLIPPED_ROWS_MIN, FLIPPED_RATIO_MIN * leftRows);
}

function joined(left: Tree, right: Tree, rows: number, work: number): Tree {
  const cost = left.cost + right.cost + work + rows;
  return { set: left.set | right.set, rows: Math.max(1, rows), cost, dependency: undefined, source: [left, right] };
}

function attachDependent(graph: JoinGraph, left: Tree, right: Tree, dependency: Dependency): Tree | undefined {
  if (left.dependency !== undefined || !covers(left.set, dependency.needs)) return undefined;
  const rows = left.rows * dependency.growth * shareOf(predicatesBetween(graph, left, right));
  const [probe, build] = isWorthFlipping(dependency.join.type, left.rows, right.rows) ? [right, left] : [left, right];
  return joined(left, right, rows, PROBE_COST * probe.rows + BUILD_COST * build.rows);
}

/** How many values the key between two trees ranges over; undefined if they share no class. */
function keyValues(a: Tree, b: Tree): number | undefined {
  const key: [Profile, Profile][] = [];
  const [first, second] = [membersOf(a), membersOf(b)];
  const [fewer, more] = first.size < second.size ? [first, second] : [second, first];
  for (const [index, members] of fewer) {
    const others = more.get(index);
    if (others !== undefined) key.push([members[0].profile, others[0].profile]);
  }
  return key.length === 0 ? undefined : keyDomain(key);
}

/** Undefined if the two cannot be joined, or if nothing connects them and no cross product is allowed. */
export function combine(graph: JoinGraph, a: Tree, b: Tree, allowsCross: boolean): Tree | undefined {
  if (b.dependency !== undefined) return attachDependent(graph, a, b, b.dependency);
  if (a.dependency !== undefined) return attachDependent(graph, b, a, a.dependency);
  const values = keyValues(a, b);
  const predicates = predicatesBetween(graph, a, b);
  if (values === undefined && predicates.length === 0 && !allowsCross) return undefined;
  const [probe, build] = b.rows > a.rows ? [b, a] : [a, b];
  const pairs = (a.rows * b.rows) / (values ?? 1);
  const keys = values === undefined ? predicates.filter(({ expr }) => expr.kind === "compare" && expr.op === "=") : [];
  const work = PROBE_COST * (probe.rows + pairs * shareOf(keys)) + BUILD_COST * build.rows;
  return joined(probe, build, pairs * shareOf(predicates), work);
}

/** Puts the smaller input of an outer, semi or anti join on the right. The columns may change places. */
export function withSmallerRight(plan: Join): Join {
  const { type, left, right } = plan;
  if (!isWorthFlipping(type, estimateRows(left), estimateRows(right)) || isSorted(left)) return plan;
  return { ...plan, type: FLIPPED[type] ?? type, left: right, right: left };
}

function equalitiesBetween(left: Tree, right: Tree): Expr[] {
  return [...membersOf(right)].flatMap(([index, others]) => {
    const [own, ...more] = membersOf(left).get(index) ?? [];
    if (own === undefined) return [];
    return [
      ...others.map(({ op, expr }) => compare(op, own.expr, expr)),
      ...more.map(({ op, expr }) => compare(op, expr, others[0].expr)),
    ];
  });
}

export function planOf(graph: JoinGraph, { source }: Tree): LogicalPlan {
  if ("plan" in source) return source.plan;
  const [a, b] = source;
  const [left, right] = [planOf(graph, a), planOf(graph, b)];
  const predicates = predicatesBetween(graph, a, b).map(({ expr }) => expr);
  if (b.dependency !== undefined) return filter(withSmallerRight({ ...b.dependency.join, left, right }), predicates);
  return join("inner", left, right, [...equalitiesBetween(a, b), ...predicates]);
}
