// A tree of joins taken apart into what may be put together in any order.
import { conjuncts } from "../build.ts";
import { filter } from "../construct.ts";
import { estimateRows, profilesOf } from "../estimate.ts";
import type { ColumnId, CompareExpr, Expr } from "../expr.ts";
import { exprKey } from "../expr-key.ts";
import { columnsOf, type Join, type LogicalPlan } from "../logical.ts";
import { isHarmless } from "../predicates.ts";
import { type Profile, type Profiles, profileOfExpr, selectivity } from "../selectivity.ts";
import { expressionsOf, isVolatile, referencedColumns } from "../walk.ts";

/** A bit for each relation, by its position. */
export type RelationSet = bigint;

/** The right input of a left, semi, anti or mark join. It can only be joined to a tree that has all it `needs`. */
export interface Dependency {
  readonly join: Join;
  readonly needs: RelationSet;
  /** Rows out for each row in. */
  readonly growth: number;
}

/** An expression over one relation. It is equal to the other members of its class. */
export interface Member {
  readonly op: CompareExpr["op"];
  readonly expr: Expr;
  readonly profile: Profile;
}

export interface Relation {
  readonly plan: LogicalPlan;
  readonly dependency: Dependency | undefined;
  /** By class. */
  readonly members: Map<number, Member[]>;
}

/** Any conjunct that is not an equality within a class. */
export interface Predicate {
  readonly expr: Expr;
  readonly needs: RelationSet;
  readonly share: number;
}

export interface JoinGraph {
  readonly relations: readonly Relation[];
  readonly predicates: readonly Predicate[];
}

const DEPENDENT_TYPES = new Set(["left", "semi", "anti", "mark"]);

export function isReorderable(plan: LogicalPlan): boolean {
  if (plan.kind === "filter") return isHarmless(plan.predicate) && isReorderable(plan.input);
  if (plan.kind !== "join") return false;
  return plan.type === "inner" || (DEPENDENT_TYPES.has(plan.type) && expressionsOf(plan).every(isHarmless));
}

class GraphBuilder {
  private readonly relations: Relation[] = [];
  private readonly conditions: Expr[] = [];
  private readonly owners = new Map<ColumnId, number>();
  private readonly prepare: (input: LogicalPlan) => LogicalPlan;
  private readonly profiles: Profiles = (id) => profilesOf(this.relations[this.owners.get(id) ?? 0].plan)(id);

  constructor(prepare: (input: LogicalPlan) => LogicalPlan) {
    this.prepare = prepare;
  }

  add(plan: LogicalPlan): void {
    if (plan.kind === "filter" && isReorderable(plan)) {
      this.add(plan.input);
      this.conditions.push(...conjuncts(plan.predicate));
    } else if (plan.kind !== "join" || !isReorderable(plan)) {
      this.addRelation(this.prepare(plan), undefined);
    } else if (plan.type === "inner") {
      this.add(plan.left);
      this.add(plan.right);
      this.conditions.push(...conjuncts(plan.condition));
    } else {
      this.add(plan.left);
      const needs = expressionsOf(plan).reduce((set, expr) => set | this.needsOf(expr), 0n);
      const growth = estimateRows(plan) / estimateRows(plan.left);
      this.addRelation(this.prepare(plan.right), { join: plan, needs, growth });
    }
  }

  finish(): JoinGraph {
    const all = (1n << BigInt(this.relations.length)) - 1n;
    const equalities: CompareExpr[] = [];
    const predicates: Predicate[] = [];
    for (const expr of this.conditions) {
      const owner = this.soleOwner(expr);
      if (owner !== undefined) {
        this.relations[owner] = { ...this.relations[owner], plan: filter(this.relations[owner].plan, [expr]) };
      } else if (this.isClassEquality(expr)) {
        equalities.push(expr);
      } else {
        const needs = (isVolatile(expr) ? 0n : this.needsOf(expr)) || all;
        predicates.push({ expr, needs, share: selectivity(expr, this.profiles) });
      }
    }
    this.addClasses(equalities);
    return { relations: this.relations, predicates };
  }

  private addRelation(plan: LogicalPlan, dependency: Dependency | undefined): void {
    const mark = dependency?.join.mark;
    for (const { id } of mark ? [mark.column] : columnsOf(plan)) this.owners.set(id, this.relations.length);
    this.relations.push({ plan, dependency, members: new Map() });
  }

  private ownersOf(expr: Expr): Set<number> {
    return new Set([...referencedColumns(expr)].flatMap((id) => this.owners.get(id) ?? []));
  }

  private needsOf(expr: Expr): RelationSet {
    return [...this.ownersOf(expr)].reduce((set, owner) => set | (1n << BigInt(owner)), 0n);
  }

  /** The relation, if there is just one and it is not a dependent one, over which the expression can be computed. */
  private soleOwner(expr: Expr): number | undefined {
    const [owner, other] = this.ownersOf(expr);
    if (owner === undefined || other !== undefined || isVolatile(expr)) return undefined;
    return this.relations[owner].dependency === undefined ? owner : undefined;
  }

  private isClassEquality(expr: Expr): expr is CompareExpr {
    if (expr.kind !== "compare" || (expr.op !== "=" && expr.op !== "notDistinct")) return false;
    return expr.args.every((arg) => this.soleOwner(arg) !== undefined);
  }

  /** `a = b AND b = c` makes one class, so that `a` and `c` can be joined first. */
  private addClasses(equalities: readonly CompareExpr[]): void {
    const classes = new Map<string, Pick<Member, "op" | "expr">[]>();
    const keyOf = ({ op, expr }: Pick<Member, "op" | "expr">): string => `${op} ${exprKey(expr)}`;
    for (const { op, args } of equalities) {
      const [first, second] = args.map((expr) => classes.get(keyOf({ op, expr })) ?? [{ op, expr }]);
      const merged = first === second ? first : [...first, ...second];
      for (const member of merged) classes.set(keyOf(member), merged);
    }
    for (const [index, equal] of [...new Set(classes.values())].entries()) {
      for (const { op, expr } of equal) {
        const { members } = this.relations[this.soleOwner(expr) as number];
        const member = { op, expr, profile: profileOfExpr(expr, this.profiles) };
        members.set(index, [...(members.get(index) ?? []), member]);
      }
    }
  }
}

/** `prepare` rewrites each relation. */
export function joinGraphOf(plan: LogicalPlan, prepare: (input: LogicalPlan) => LogicalPlan): JoinGraph {
  const builder = new GraphBuilder(prepare);
  builder.add(plan);
  return builder.finish();
}
