// What the parts of physical planning share: the stages made so far, and the ways to move rows between threads.
import type { SortColumn } from "../../columnar/order.ts";
import type { Environment } from "../../environment.ts";
import type { RemotePart } from "../../exec/remote.ts";
import { ColumnFactory, reference } from "../build.ts";
import type { Column, Expr } from "../expr.ts";
import type { LogicalPlan, Output, Scan } from "../logical.ts";
import type { Delivery, Operator, PlannedScan, Stage } from "../physical.ts";

/** Operators that run in one stage, on every slot or on one. */
export interface Pipeline {
  readonly operator: Operator;
  readonly parallel: boolean;
}

/** What a SharedScan reads: a stage's rows, a definition planned in its place, or a recursion's last round. */
export type Shared =
  | { readonly kind: "stage"; readonly stage: number; readonly rows: number }
  | { readonly kind: "inline"; readonly definition: LogicalPlan }
  | { readonly kind: "round" };

/** How a host spreads work over its tasks. */
export interface Spread {
  /** How many tasks a parallel stage has. A host that settles that later gives any number above 1. */
  readonly slots: number;
  /** Takes the place of the rule for threads. */
  readonly isLargeScan?: (scan: Scan, planned: PlannedScan) => boolean;
  /** A join whose right input is estimated to be larger is partitioned, since every task would need room for it. */
  readonly broadcastBytesMax?: number;
}

/** Above every id that the binder or the optimizer can have handed out. */
const FIRST_COLUMN_ID = 2 ** 29;

export function passing(columns: readonly Column[]): Output[] {
  return columns.map((column) => ({ column, expr: reference(column) }));
}

/** The lower outputs under the upper ones' names, if those only rename and reorder them. */
function renamed(lower: readonly Output[], upper: readonly Output[]): Output[] | undefined {
  const unused = new Map(lower.map(({ column, expr }) => [column.id, expr]));
  const outputs = upper.flatMap(({ column, expr }) => {
    const source = expr.kind === "column" ? unused.get(expr.id) : undefined;
    if (expr.kind === "column") unused.delete(expr.id);
    return source === undefined ? [] : [{ column, expr: source }];
  });
  return unused.size === 0 && outputs.length === upper.length ? outputs : undefined;
}

export class Planner {
  readonly stages: Stage[] = [];
  readonly scans = new Map<number, PlannedScan>();
  readonly remotes = new Map<number, RemotePart>();
  readonly shared = new Map<number, Shared>();
  readonly columns = new ColumnFactory(FIRST_COLUMN_ID);
  readonly spread: Spread;
  readonly environment: Environment;
  /** Plans any node. */
  readonly plan: (plan: LogicalPlan) => Pipeline;
  /** Inside a recursion's step, which one task runs again and again. */
  repeating = false;
  private nextId = 0;

  constructor(spread: Spread, environment: Environment, plan: (plan: LogicalPlan, planner: Planner) => Pipeline) {
    this.spread = spread;
    this.environment = environment;
    this.plan = (node) => plan(node, this);
  }

  get slots(): number {
    return this.spread.slots;
  }

  id(): number {
    return this.nextId++;
  }

  addStage({ operator, parallel }: Pipeline, partitionKeys: readonly Expr[] | null = null): number {
    return this.stages.push({ root: operator, parallel, partitionKeys }) - 1;
  }

  /** Reads a stage: all its columns, unless told otherwise. */
  read(
    stage: number,
    delivery: Delivery,
    more: { columns?: readonly Column[]; positions?: readonly number[]; order?: readonly SortColumn[] } = {},
  ): Pipeline {
    const { columns = this.stages[stage].root.columns, positions = columns.map((_, at) => at), order = [] } = more;
    return {
      operator: {
        kind: "exchange",
        id: this.id(),
        columns,
        stage,
        delivery,
        positions,
        order,
        repeated: this.repeating,
      },
      parallel: delivery === "share" || delivery === "partition",
    };
  }

  /** The rows on one thread, in order. "whole" suits a reader that needs them all before it yields any. */
  gathered(input: Pipeline, delivery: "stream" | "whole"): Operator {
    return input.parallel ? this.read(this.addStage(input), delivery).operator : input.operator;
  }

  /** The rows on all threads, with equal keys on the same one. */
  partitioned(input: Pipeline, keys: readonly Expr[]): Pipeline {
    return this.read(this.addStage(input, keys), "partition");
  }

  project({ operator: input, parallel }: Pipeline, outputs: readonly Output[]): Pipeline {
    const columns = outputs.map((output) => output.column);
    const unchanged =
      outputs.length === input.columns.length &&
      outputs.every(
        ({ column, expr }, at) => expr.kind === "column" && expr.id === column.id && expr.id === input.columns[at].id,
      );
    const merged = input.kind === "project" ? renamed(input.outputs, outputs) : undefined;
    if (input.kind === "project" && merged) return { operator: { ...input, columns, outputs: merged }, parallel };
    return { operator: unchanged ? input : { kind: "project", id: this.id(), columns, input, outputs }, parallel };
  }

  /** Adds a column for each of the expressions that is not one already, and gives all their positions. */
  computing(input: Pipeline, exprs: readonly Expr[]): { pipeline: Pipeline; positions: number[] } {
    const outputs = passing(input.operator.columns);
    const positions = exprs.map((expr) => {
      const found = expr.kind === "column" ? outputs.findIndex(({ column }) => column.id === expr.id) : -1;
      return found >= 0 ? found : outputs.push({ column: this.columns.create("key", expr.type), expr }) - 1;
    });
    return { pipeline: this.project(input, outputs), positions };
  }
}
