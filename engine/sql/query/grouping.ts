import { SqlState } from "../../errors.ts";
import { compare, constant, reference } from "../../plan/build.ts";
import type { AggregateCall, Column, ColumnExpr, ColumnId, Expr } from "../../plan/expr.ts";
import type { Aggregate, LogicalPlan, Output } from "../../plan/logical.ts";
import { mapArgs, mapExpressions, outerColumns, referencedColumns, transformUp } from "../../plan/walk.ts";
import { INT4 } from "../../types/type.ts";
import { type Advice, errorAt, notSupportedAt } from "../error.ts";
import { same } from "../same.ts";
import type { Computed, InputColumn, Scope } from "../scope.ts";
import type { GroupBy } from "./group-by.ts";
import { outputOf, plainAggregate } from "./nodes.ts";

const DIRECT_ARGUMENT: Advice = {
  detail: "Direct arguments of an ordered-set aggregate must use only grouped columns.",
};

/** Rewrites expressions over a query's input into expressions over its groups, and makes the node that groups. */
export class Grouping {
  private readonly scope: Scope;
  private readonly keys: readonly Output[];
  private readonly targets: GroupBy["targets"];
  private readonly sets: GroupBy["sets"];
  private readonly setColumn: Column | undefined;
  /** Columns that are no keys, yet have one value in a group. */
  private readonly dependents = new Map<ColumnId, Computed<AggregateCall>>();
  private readonly groupings: ReadonlyMap<ColumnId, Expr>;

  constructor({ keys, targets, sets }: GroupBy, scope: Scope) {
    const { inputs, columns } = scope.statement;
    this.scope = scope;
    this.sets = sets;
    this.targets = targets;
    this.keys = keys.map((key) => outputOf(key, (key.kind === "column" && inputs.get(key.id)?.name) || "key", scope));
    this.setColumn = sets.length > 1 ? columns.create("grouping_set", INT4) : undefined;
    this.groupings = new Map(scope.groupings.map(({ column, call }) => [column.id, this.groupingMask(call.args)]));
  }

  /** Two targets with one expression may be different keys, which a grouping set can tell apart. */
  keyOfTarget(position: number): Expr | undefined {
    const key = this.keys[this.targets.indexOf(position)];
    return key && reference(key.column);
  }

  rewrite(expr: Expr, advice?: Advice): Expr {
    const key = this.keys[this.positionOf(expr)];
    if (key !== undefined) return reference(key.column);
    if (expr.kind === "column") return this.rewriteColumn(expr, false, advice);
    return this.rewriteSubquery(mapArgs(expr, (arg) => this.rewrite(arg, advice)));
  }

  /** After everything that reads the groups has been rewritten. */
  plan(input: LogicalPlan): Aggregate {
    const { scope, keys, sets, setColumn: column } = this;
    for (const value of scope.groupedValues) this.checkSameInAllSets(value);
    const own = scope.aggregates.map((each) => {
      const directArgs = each.call.directArgs.map((arg) => this.rewrite(arg, DIRECT_ARGUMENT));
      return { ...each, call: { ...each.call, directArgs } };
    });
    const aggregates = [...own, ...this.dependents.values()];
    return { kind: "aggregate", input, keys, aggregates, groupingSets: column ? { sets, column } : null };
  }

  /** The value is computed from the input's rows, where no grouping set has made a key NULL. */
  private checkSameInAllSets(value: Expr): void {
    const used = referencedColumns(this.rewrite(value, DIRECT_ARGUMENT));
    if (this.keys.some(({ column }, i) => used.has(column.id) && !this.sets.every((set) => set.includes(i)))) {
      throw notSupportedAt(this.scope.locate(value), "a hypothetical row made from the keys of grouping sets");
    }
  }

  private positionOf(expr: Expr): number {
    return this.keys.findIndex((key) => same(key.expr, expr, this.scope));
  }

  /** Inside a subquery only plain columns are matched with the keys, as in Postgres. */
  private rewriteSubquery(expr: Expr): Expr {
    if (expr.kind !== "subquery" || outerColumns(expr.plan).size === 0) return expr;
    const visit = (inner: Expr): Expr => {
      if (inner.kind !== "column") return this.rewriteSubquery(mapArgs(inner, visit));
      const key = this.keys[this.positionOf(inner)];
      const isOwn = this.scope.statement.inputs.get(inner.id)?.scope === this.scope;
      return key && isOwn ? reference(key.column) : this.rewriteColumn(inner, true);
    };
    return { ...expr, plan: transformUp(expr.plan, (node) => mapExpressions(node, visit)) };
  }

  private rewriteColumn(expr: ColumnExpr, inSubquery: boolean, advice?: Advice): Expr {
    const { scope } = this;
    const pinned = scope.pinned.find(({ column }) => column.id === expr.id);
    if (pinned) {
      this.rewrite(pinned.expr);
      return this.dependent(expr);
    }
    const input = scope.statement.inputs.get(expr.id);
    if (input?.scope !== scope) return this.groupings.get(expr.id) ?? expr;
    if (this.isDetermined(input) && advice === undefined) return this.dependent(expr);
    const name = `"${input.item.name}.${input.name}"`;
    const message = inSubquery
      ? `subquery uses ungrouped column ${name} from outer query`
      : `column ${name} must appear in the GROUP BY clause or be used in an aggregate function`;
    throw errorAt(scope.locate(expr), SqlState.groupingError, message, advice);
  }

  /** Whether every set holds the primary key of the column's table. */
  private isDetermined({ item: { primaryKey, columns } }: InputColumn): boolean {
    const positions = primaryKey?.map((position) => this.positionOf(columns[position].expr));
    return positions !== undefined && this.sets.every((set) => positions.every((position) => set.includes(position)));
  }

  private dependent(expr: ColumnExpr): Expr {
    const first = this.dependents.get(expr.id) ?? plainAggregate("first", [expr], this.scope);
    this.dependents.set(expr.id, first);
    return { ...reference(first.column), type: expr.type };
  }

  /** GROUPING(args): a bit for each argument, set if the row's grouping set leaves it out. */
  private groupingMask(args: readonly Expr[]): Expr {
    const positions = args.map((arg) => {
      const position = this.positionOf(arg);
      if (position >= 0) return position;
      const message = "arguments to GROUPING must be grouping expressions of the associated query level";
      throw errorAt(this.scope.locate(arg), SqlState.groupingError, message);
    });
    const { setColumn } = this;
    if (setColumn === undefined) return constant(0, INT4);
    const branches = this.sets.flatMap((set, i) => {
      const mask = positions.reduce((bits, position) => bits * 2 + Number(!set.includes(position)), 0);
      return [compare("=", reference(setColumn), constant(i, INT4)), constant(mask, INT4)];
    });
    return { kind: "case", type: INT4, args: branches.toSpliced(-2, 1) };
  }
}
