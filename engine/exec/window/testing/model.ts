// Window functions as the manual defines them, with no thought for speed.
import { withArena } from "../../../../wasm/index.ts";
import { DEFAULT_ENVIRONMENT } from "../../../environment.ts";
import { functionByKey } from "../../../functions/registry.ts";
import type { Expr, FrameBound, SortKey, WindowCall } from "../../../plan/expr.ts";
import { compareValues } from "../../../types/registry.ts";
import type { Value } from "../../../types/value.ts";

/** A value for each column, by its id. */
export type Row = readonly Value[];

/** The model knows only columns and constants. */
function evaluate(expr: Expr, row: Row): Value {
  if (expr.kind === "constant") return expr.value;
  if (expr.kind === "column") return row[expr.id];
  throw new Error(`the model cannot evaluate a ${expr.kind}`);
}

export function compareRows(a: Row, b: Row, keys: readonly SortKey[]): number {
  for (const { expr, descending, nullsFirst } of keys) {
    const [left, right] = [evaluate(expr, a), evaluate(expr, b)];
    const order =
      left === null || right === null
        ? (Number(left === null) - Number(right === null)) * (nullsFirst ? -1 : 1)
        : compareValues(left, right, expr.type) * (descending ? -1 : 1);
    if (order !== 0) return order;
  }
  return 0;
}

/** One sorted partition. RANGE offsets work on integer and float keys. */
export class PartitionModel {
  private readonly rows: readonly Row[];
  private readonly order: readonly SortKey[];
  /** Each row's group of peers, from 0. */
  private readonly groups: number[] = [];

  constructor(rows: readonly Row[], order: readonly SortKey[]) {
    this.rows = rows;
    this.order = order;
    rows.forEach((row, at) => {
      this.groups.push(at === 0 ? 0 : this.groups[at - 1] + Number(compareRows(rows[at - 1], row, order) !== 0));
    });
  }

  /** Negative if `other` comes before the place that the bound names for the row `at`. */
  private sideOf(other: number, at: number, unit: string, bound: FrameBound): number {
    const offset = "offset" in bound ? Number(evaluate(bound.offset, [])) * (bound.kind === "preceding" ? -1 : 1) : 0;
    if (unit === "rows") return other - (at + offset);
    if (unit === "groups" || bound.kind === "current") return this.groups[other] - (this.groups[at] + offset);
    const [{ expr, descending }] = this.order;
    const key = evaluate(expr, this.rows[at]) as number | null;
    const target = key === null ? null : key + (descending ? -offset : offset);
    return compareRows(
      this.rows[other],
      this.rows[at].map(() => target),
      this.order,
    );
  }

  private frameOf(at: number, { frame: { unit, start, end, exclude } }: WindowCall): Row[] {
    return this.rows.filter((_, other) => {
      const isPeer = this.groups[other] === this.groups[at];
      const excluded = { none: false, current: other === at, group: isPeer, ties: isPeer && other !== at }[exclude];
      return (
        !excluded &&
        (start.kind === "unbounded" || this.sideOf(other, at, unit, start) >= 0) &&
        (end.kind === "unbounded" || this.sideOf(other, at, unit, end) <= 0)
      );
    });
  }

  private tileOf(at: number, count: number): number {
    const dealt = this.rows.map((_, index) => (index % count) + 1);
    return dealt.sort((a, b) => a - b)[at];
  }

  private windowFunction(name: string, call: WindowCall, at: number): Value {
    const { rows, groups } = this;
    const [first, second = 1, fallback = null] = call.args.map((arg) => evaluate(arg, rows[at]));
    const valueIn = (row: Row | undefined, otherwise: Value = null): Value =>
      row ? evaluate(call.args[0], row) : otherwise;
    if (second === null) return null;
    const results: Record<string, () => Value> = {
      row_number: () => BigInt(at + 1),
      rank: () => BigInt(groups.indexOf(groups[at]) + 1),
      dense_rank: () => BigInt(groups[at] + 1),
      percent_rank: () => groups.indexOf(groups[at]) / Math.max(rows.length - 1, 1),
      cume_dist: () => (groups.lastIndexOf(groups[at]) + 1) / rows.length,
      ntile: () => (first === null ? null : this.tileOf(at, Number(first))),
      lag: () => valueIn(rows[at - Number(second)], fallback),
      lead: () => valueIn(rows[at + Number(second)], fallback),
      first_value: () => valueIn(this.frameOf(at, call)[0]),
      last_value: () => valueIn(this.frameOf(at, call).at(-1)),
      nth_value: () => valueIn(this.frameOf(at, call)[Number(second) - 1]),
    };
    return results[name]();
  }

  result(call: WindowCall, at: number): Value {
    const called = functionByKey(call.function, "window", "aggregate");
    if (called.kind === "window") return this.windowFunction(called.name, call, at);
    return withArena((arena) => {
      const argumentTypes = call.args.map((arg) => arg.type);
      const reducer = called.reducer({ argumentTypes, resultType: call.type, environment: DEFAULT_ENVIRONMENT, arena });
      for (const row of this.frameOf(at, call)) {
        const args = call.args.map((arg) => evaluate(arg, row));
        const passes = call.filter === null || evaluate(call.filter, row) === true;
        if (passes && (called.strict === false || !args.includes(null))) reducer.add(...args);
      }
      return reducer.result([]);
    });
  }
}
