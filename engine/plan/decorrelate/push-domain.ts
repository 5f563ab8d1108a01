// Pushes a join with the domain down through a subquery, until nothing below it refers to the outer row.
import { notSupported } from "../../errors.ts";
import { BOOL, INT8 } from "../../types/type.ts";
import { and, type ColumnFactory, coalesce, compare, conjuncts, or, reference, TRUE } from "../build.ts";
import { bigint, extend, filter, isUnit, join, passThrough, renaming, select } from "../construct.ts";
import { freshColumns } from "../copy.ts";
import type { AggregateCall, Column, ColumnId, Expr } from "../expr.ts";
import { type Aggregate, columnsOf, type Filter, type Join, type LogicalPlan, type Window } from "../logical.ts";
import { isHarmless, refersTo } from "../predicates.ts";
import { canFail, idsOf, mapExpressions, somePlan, substitute } from "../walk.ts";
import { isCorrelated, isTotal, onlyIf, planCanFail } from "./correlation.ts";
import { aggregatePerGroup, limitPerGroup, windowPerGroup } from "./per-group.ts";
import type { SharedPlan } from "./shared-plan.ts";

/** A plan's rows for every row of the domain, which `keys` tell apart. */
interface Pushed {
  readonly plan: LogicalPlan;
  readonly keys: readonly Column[];
}

interface Setting {
  readonly domain: SharedPlan;
  /** The outer columns, in the order of the domain's. */
  readonly keys: readonly Column[];
  /** The key that is true if a CASE reaches the subquery. With it, all that can fail depends on the domain. */
  readonly reached: Column | undefined;
  readonly factory: ColumnFactory;
}

export function sameKeys(a: readonly Column[], b: readonly Column[]): Expr[] {
  return a.map((column, i) => compare("notDistinct", reference(column), reference(b[i])));
}

export class DomainPusher {
  private readonly setting: Setting;
  private readonly outerIds: ReadonlySet<ColumnId>;
  /** For each With and Recursive that now has the keys, how many columns come before them. */
  private readonly widths = new Map<number, number>();

  constructor(setting: Setting) {
    this.setting = setting;
    this.outerIds = idsOf(setting.keys);
  }

  push(plan: LogicalPlan, isTop = false): Pushed {
    if (!this.depends(plan)) return this.crossed(plan);
    switch (plan.kind) {
      case "scan":
      case "values":
        return this.crossed(plan);
      case "sample":
        throw notSupported("a reference to an outer query in TABLESAMPLE");
      case "join":
        return this.intoJoin(plan);
      case "aggregate":
        return this.intoAggregate(plan, isTop);
      case "union": {
        const keys = this.freshKeys();
        const inputs = plan.inputs.map((input) => this.withKeysLast(input));
        return { plan: { ...plan, inputs, columns: [...plan.columns, ...keys] }, keys };
      }
      case "with": {
        const isDependent = this.depends(plan.definition);
        const definition = isDependent ? this.withKeysLast(plan.definition) : plan.definition;
        if (isDependent) this.widths.set(plan.id, columnsOf(plan.definition).length);
        const { plan: input, keys } = this.push(plan.input);
        return { plan: { ...plan, definition, input }, keys };
      }
      case "recursive": {
        this.widths.set(plan.id, plan.columns.length);
        const keys = this.freshKeys();
        const [seed, step] = [plan.seed, plan.step].map((input) => this.withKeysLast(input));
        return { plan: { ...plan, seed, step, columns: [...plan.columns, ...keys] }, keys };
      }
      case "sharedScan": {
        const keys = this.freshKeys();
        const positions = [...plan.positions, ...keys.map((_, i) => (this.widths.get(plan.id) ?? 0) + i)];
        return { plan: { ...plan, columns: [...plan.columns, ...keys], positions }, keys };
      }
      default:
        return this.intoUnary(plan);
    }
  }

  private depends(plan: LogicalPlan): boolean {
    if (isCorrelated(plan, this.outerIds) || (this.setting.reached !== undefined && planCanFail(plan))) return true;
    return this.widths.size > 0 && somePlan(plan, (node) => node.kind === "sharedScan" && this.widths.has(node.id));
  }

  private crossed(plan: LogicalPlan): Pushed {
    const domain = this.setting.domain.read();
    return { plan: isUnit(plan) ? domain : join("inner", plan, domain, []), keys: domain.columns };
  }

  private freshKeys(): Column[] {
    return freshColumns(this.setting.keys, this.setting.factory);
  }

  /** For an input that is read by position. */
  private withKeysLast(input: LogicalPlan): LogicalPlan {
    const { plan, keys } = this.push(input);
    return select(plan, [...columnsOf(input), ...keys]);
  }

  /** Makes a node's own expressions refer to `keys` instead of the outer row. */
  private localized<Node extends LogicalPlan>(plan: Node, keys: readonly Column[]): Node {
    const replacements = renaming(this.setting.keys, keys);
    return mapExpressions(plan, (expr) => substitute(expr, replacements)) as Node;
  }

  private intoUnary(plan: LogicalPlan & { readonly input: LogicalPlan }): Pushed {
    if (plan.kind === "window") this.checkFrames(plan);
    const { plan: input, keys } = this.push(plan.input);
    const node = this.localized({ ...(plan.kind === "filter" ? this.shielded(plan) : plan), input }, keys);
    switch (node.kind) {
      case "project":
        return { plan: { ...node, outputs: [...node.outputs, ...keys.map(passThrough)] }, keys };
      case "window":
        return { plan: windowPerGroup(node, keys), keys };
      case "limit":
        return { plan: limitPerGroup(node, keys, this.setting.factory), keys };
      default:
        return { plan: node, keys };
    }
  }

  private checkFrames({ calls }: Window): void {
    const bounds = calls.flatMap(({ call }) => [call.frame.start, call.frame.end]);
    if (bounds.some((bound) => "offset" in bound && refersTo(bound.offset, this.outerIds))) {
      throw notSupported("a reference to an outer query in a window frame");
    }
  }

  /** Ties the conjuncts that can fail to the domain, or they would be pushed below it and see every row. */
  private shielded(plan: Filter): Filter {
    const { reached } = this.setting;
    const parts = conjuncts(plan.predicate);
    const isTied = (part: Expr): boolean => refersTo(part, this.outerIds);
    const shielded = parts.map((part, i) => {
      if (isTied(part) || !canFail(part)) return part;
      const shield = parts.filter((other, at) => isTied(other) && (at < i || isHarmless(other)));
      return onlyIf(reached === undefined ? shield : [reference(reached), ...shield], part);
    });
    return { ...plan, predicate: and(shielded) };
  }

  private intoJoin(plan: Join): Pushed {
    const keepsRight = plan.type.startsWith("right");
    if (!this.depends(plan.right) && !keepsRight && plan.type !== "full") {
      const { plan: left, keys } = this.push(plan.left);
      return { plan: this.localized({ ...plan, left }, keys), keys };
    }
    const right = this.push(plan.right);
    if (!this.depends(plan.left) && (keepsRight || plan.type === "inner")) {
      return { plan: this.localized({ ...plan, right: right.plan }, right.keys), keys: right.keys };
    }
    const left = this.push(plan.left);
    const condition = and([...sameKeys(left.keys, right.keys), plan.condition]);
    const joined = this.localized({ ...plan, left: left.plan, right: right.plan, condition }, left.keys);
    if (plan.type !== "full") return { plan: joined, keys: keepsRight ? right.keys : left.keys };
    const keys = this.freshKeys();
    const either = keys.map((column, i) => ({
      column,
      expr: coalesce(reference(left.keys[i]), reference(right.keys[i])),
    }));
    return { plan: extend(joined, either), keys };
  }

  private intoAggregate(plan: Aggregate, isTop: boolean): Pushed {
    const input = this.push(plan.input);
    const totals = (plan.groupingSets?.sets ?? [plan.keys]).flatMap((set, i) => (set.length === 0 ? [i] : []));
    if (totals.length > 0 && !(isTop && isTotal(plan))) return this.intoTotals(plan, input, totals);
    const grouped = aggregatePerGroup(this.localized({ ...plan, input: input.plan }, input.keys), input.keys);
    return { plan: grouped, keys: input.keys };
  }

  /** The sets at `totals` have a row even for no input, so each key gets a padding row, which no aggregate counts. */
  private intoTotals(plan: Aggregate, input: Pushed, totals: readonly number[]): Pushed {
    const { domain, factory } = this.setting;
    const all = domain.read();
    const keys = all.columns;
    const present = factory.create("present", BOOL);
    const padded = join("left", all, extend(input.plan, [{ column: present, expr: TRUE }]), sameKeys(keys, input.keys));
    const aggregates = plan.aggregates.map(({ column, call }) => ({
      column,
      call: { ...call, filter: and([reference(present), call.filter ?? TRUE]) },
    }));
    const grouped = aggregatePerGroup(this.localized({ ...plan, input: padded, aggregates }, keys), keys);
    if (grouped.groupingSets === null) return { plan: grouped, keys };

    const rows = factory.create("rows", INT8);
    const call: AggregateCall = {
      function: "count()",
      type: INT8,
      args: [],
      directArgs: [],
      distinct: false,
      filter: reference(present),
      order: [],
    };
    const counted = { ...grouped, aggregates: [...grouped.aggregates, { column: rows, call }] };
    const isTotalRow: Expr = { kind: "in", type: BOOL, args: [reference(grouped.groupingSets.column)], values: totals };
    return { plan: filter(counted, [or([isTotalRow, compare(">", reference(rows), bigint(0))])]), keys };
  }
}
