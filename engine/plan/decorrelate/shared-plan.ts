// Lets decorrelation read a plan twice: once to join with, once for the values that a subquery needs.
import { COPIED_PLAN_NODES_MAX, SHARED_OUTER_ROWS_MAX } from "../../limits.ts";
import { and, type ColumnFactory } from "../build.ts";
import { join, renaming } from "../construct.ts";
import { freshColumns, freshSharedId } from "../copy.ts";
import { estimateAs, estimateMatches, estimateRows } from "../estimate.ts";
import type { Column, Expr } from "../expr.ts";
import { columnsOf, type LogicalPlan, type SharedScan } from "../logical.ts";
import { hasVolatile, somePlan, substitute } from "../walk.ts";

/** The nodes whose rows depend neither on the order of their input nor on how it is split between threads. */
const REPEATABLE = new Set(["scan", "values", "sharedScan", "filter", "project", "join", "union", "expand", "sort"]);

/** An input is restricted to a plan's keys if that is thought to leave less than this share, of more rows than this. */
const RESTRICTED_SHARE_MAX = 0.25;
const RESTRICTED_ROWS_MIN = 1000;

function isRepeatable(plan: LogicalPlan): boolean {
  let nodes = 0;
  return !somePlan(plan, ({ kind }) => ++nodes > COPIED_PLAN_NODES_MAX || !REPEATABLE.has(kind)) && !hasVolatile(plan);
}

/** A plan that is read in several places. */
export class SharedPlan {
  readonly definition: LogicalPlan;
  private readonly factory: ColumnFactory;
  private readonly id: number;
  private readonly name: string;
  private isRead = false;

  constructor(name: string, definition: LogicalPlan, factory: ColumnFactory) {
    this.name = name;
    this.definition = definition;
    this.factory = factory;
    this.id = freshSharedId(factory);
  }

  /** The rows under new columns. */
  read(): SharedScan {
    this.isRead = true;
    return this.reader(freshColumns(columnsOf(this.definition), this.factory));
  }

  /** `input` without the rows that match none of this plan's, if they are most. It may keep any of them. */
  restrict(input: LogicalPlan, equalities: readonly Expr[]): LogicalPlan {
    if (input.kind === "sort") return { ...input, input: this.restrict(input.input, equalities) };
    if (equalities.length === 0 || estimateRows(input) < RESTRICTED_ROWS_MIN) return input;
    const { definition } = this;
    const condition = and(equalities);
    if (estimateMatches({ left: input, right: definition, condition }).leftShare > RESTRICTED_SHARE_MAX) return input;
    const wanted = this.read();
    return join("semi", input, wanted, [substitute(condition, renaming(columnsOf(definition), wanted.columns))]);
  }

  /** The rows under their own columns. To be asked once, after every `read`. */
  original(): LogicalPlan {
    return this.isRead ? this.reader(columnsOf(this.definition)) : this.definition;
  }

  /** `input` holds all the readers. Many rows are computed again for each of them, rather than kept. */
  around(input: LogicalPlan): LogicalPlan {
    const { id, name, definition } = this;
    if (!this.isRead) return input;
    const repeats = estimateRows(definition) > SHARED_OUTER_ROWS_MAX && isRepeatable(definition);
    return { kind: "with", id, name, materialized: repeats ? "never" : "default", definition, input };
  }

  private reader(columns: readonly Column[]): SharedScan {
    const reader: SharedScan = { kind: "sharedScan", id: this.id, columns, positions: columns.map((_, i) => i) };
    estimateAs(reader, this.definition);
    return reader;
  }
}
