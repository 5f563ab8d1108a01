// Logical plans: what the binder makes and the optimizer rewrites. Nodes are never changed.
// A node keeps the order of its input's rows (a join, of its left input's) unless its job is otherwise.
import type { RelationName } from "../catalog/description.ts";
import type { Table } from "../catalog/relation.ts";
import type { WriteTarget } from "../formats/written.ts";
import { FLOAT8, TEXT } from "../types/type.ts";
import type { AggregateCall, Column, Expr, SetCall, SortKey, WindowCall } from "./expr.ts";
import type { FilterGroups } from "./filter-groups.ts";

export interface Output {
  readonly column: Column;
  readonly expr: Expr;
}

export interface Scan {
  readonly kind: "scan";
  readonly table: Table;
  readonly columns: readonly Column[];
  /** For each of `columns`, its position in the table. */
  readonly positions: readonly number[];
  /** Applied exactly. Its columns need not be among `columns`. */
  readonly filter: FilterGroups | null;
  /** No more than this many rows are wanted. A hint: a Limit above does the cutting. */
  readonly limit: number | null;
}

/** With no rows, the empty relation; with one row and no columns, the input of a SELECT without FROM. */
export interface Values {
  readonly kind: "values";
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Expr[])[];
}

export interface Filter {
  readonly kind: "filter";
  readonly input: LogicalPlan;
  readonly predicate: Expr;
}

/** Yields exactly its outputs. An output that merely refers to an input column may keep that column's id. */
export interface Project {
  readonly kind: "project";
  readonly input: LogicalPlan;
  readonly outputs: readonly Output[];
}

/** TABLESAMPLE: keeps each row with a chance of `percent`. Both expressions refer to no column. */
export interface Sample {
  readonly kind: "sample";
  readonly input: LogicalPlan;
  /** float4. */
  readonly percent: Expr;
  /** float8. */
  readonly seed: Expr | null;
}

/**
 * Set-returning functions. Each input row is repeated for the longest of the sets, which step together;
 * shorter ones are filled with NULL. Yields the input's columns, one for each call, then `ordinality`.
 */
export interface Expand {
  readonly kind: "expand";
  readonly input: LogicalPlan;
  readonly calls: readonly { readonly column: Column; readonly call: SetCall }[];
  /** int8, counting from 1 for each input row. */
  readonly ordinality: Column | null;
}

/**
 * Yields the keys, the aggregates, then the grouping sets' column. With no keys it yields one row, even
 * from no input. DISTINCT is an aggregation with no aggregates.
 */
export interface Aggregate {
  readonly kind: "aggregate";
  readonly input: LogicalPlan;
  readonly keys: readonly Output[];
  readonly aggregates: readonly { readonly column: Column; readonly call: AggregateCall }[];
  readonly groupingSets: GroupingSets | null;
}

export interface GroupingSets {
  /** Positions in `keys`. The keys that a set leaves out are NULL in its rows. */
  readonly sets: readonly (readonly number[])[];
  /** int4: the position in `sets` of the row's set. */
  readonly column: Column;
}

/** Yields the input's columns and one for each call, in no promised order. */
export interface Window {
  readonly kind: "window";
  readonly input: LogicalPlan;
  readonly partition: readonly Expr[];
  readonly order: readonly SortKey[];
  readonly calls: readonly { readonly column: Column; readonly call: WindowCall }[];
}

/**
 * - `inner`, `left`, `right`, `full`: the left columns, then the right.
 * - `single`: a left join that raises 21000 if a left row has two matches.
 * - `semi`, `anti`: the left rows with, or without, a match. `rightSemi`, `rightAnti`: the same of the right.
 * - `mark`: every left row, and the mark.
 * - `asof`: a left join in which a left row's only candidate is the nearest in time of the right rows with its keys.
 */
export type JoinType =
  "inner" | "left" | "right" | "full" | "single" | "semi" | "anti" | "rightSemi" | "rightAnti" | "mark" | "asof";

/** The three-valued OR of `test` over a left row's matches: false if there are none. */
export interface Mark {
  readonly column: Column;
  readonly test: Expr;
}

/**
 * The right time must stand in this relation to the left; of equal right times the last row counts. Both are of one
 * of `AS_OF_TYPES`. Any part of the join's condition that is not a key fails for all farther rows if it fails for one.
 */
export interface AsOf {
  readonly left: Expr;
  readonly op: ">=" | ">" | "<=" | "<";
  readonly right: Expr;
}

export const AS_OF_TYPES: readonly string[] = ["timestamp", "timestamptz", "date", "time", "int2", "int4", "int8"];

/** The right input is the one kept in memory, so the optimizer puts the smaller there. */
export interface Join {
  readonly kind: "join";
  readonly type: JoinType;
  readonly left: LogicalPlan;
  readonly right: LogicalPlan;
  readonly condition: Expr;
  readonly mark: Mark | null;
  readonly asOf?: AsOf;
  /** The right input may refer to the left's columns. The optimizer leaves no such join. */
  readonly lateral: boolean;
}

export interface Sort {
  readonly kind: "sort";
  readonly input: LogicalPlan;
  readonly keys: readonly SortKey[];
}

/** `count` and `offset` are int8 and refer to no input column; the optimizer folds them. NULL means none. */
export interface Limit {
  readonly kind: "limit";
  readonly input: LogicalPlan;
  readonly count: Expr;
  readonly offset: Expr;
  /** WITH TIES: the keys that the input is sorted by. */
  readonly ties: readonly SortKey[] | null;
}

/** A Sort fused with a Limit. */
export interface TopN {
  readonly kind: "topN";
  readonly input: LogicalPlan;
  readonly keys: readonly SortKey[];
  readonly count: number;
  readonly offset: number;
}

/** UNION ALL. Each input's columns match `columns` by position and type. The other set operations are built on it. */
export interface Union {
  readonly kind: "union";
  readonly inputs: readonly LogicalPlan[];
  readonly columns: readonly Column[];
}

/** Computes `definition` once, and only if it is read, for the SharedScans in `input`. Yields `input`. */
export interface With {
  readonly kind: "with";
  /** Unique within the statement, among With and Recursive nodes. */
  readonly id: number;
  readonly name: string;
  /** What the query asked for; the optimizer may inline a definition unless this is "always". */
  readonly materialized: "default" | "always" | "never";
  readonly definition: LogicalPlan;
  readonly input: LogicalPlan;
}

/** Reads an enclosing With's definition, or the rows that an enclosing Recursive's last round added. */
export interface SharedScan {
  readonly kind: "sharedScan";
  readonly id: number;
  readonly columns: readonly Column[];
  /** For each of `columns`, its position in what is read. */
  readonly positions: readonly number[];
}

/** Yields `seed`, then `step` until it adds no row. Both match `columns` by position and type. */
export interface Recursive {
  readonly kind: "recursive";
  readonly id: number;
  readonly seed: LogicalPlan;
  readonly step: LogicalPlan;
  /** UNION rather than UNION ALL. */
  readonly distinct: boolean;
  readonly columns: readonly Column[];
}

/** What a table makes of each new row, and asks of it. */
export interface RowRules extends RelationName {
  /** The table's columns. The id of each is its position. */
  readonly inputs: readonly Column[];
  /** By position. */
  readonly generated: readonly (Expr | undefined)[];
  /** Positions. */
  readonly notNull: readonly number[];
  /** In the order in which Postgres tests them. */
  readonly checks: readonly { readonly name: string; readonly expr: Expr }[];
}

/** Writes its input's first columns to files, and yields a row for each file. It is put on top of an optimized plan. */
export interface Write {
  readonly kind: "write";
  readonly input: LogicalPlan;
  readonly target: WriteTarget;
  /** Rows with different values go to different files. */
  readonly partition: Expr | null;
  readonly rules: RowRules | null;
  readonly columns: readonly Column[];
}

/** A WrittenFile as JSON, and a number that orders the files as their rows were ordered. */
export const WRITE_COLUMNS: readonly Column[] = [
  { id: -1, name: "file", type: TEXT },
  { id: -2, name: "position", type: FLOAT8 },
];

export type LogicalPlan =
  | Scan
  | Values
  | Filter
  | Project
  | Sample
  | Expand
  | Aggregate
  | Window
  | Join
  | Sort
  | Limit
  | TopN
  | Union
  | With
  | SharedScan
  | Write
  | Recursive;

export function joinColumns(
  { type, mark }: Pick<Join, "type" | "mark">,
  left: readonly Column[],
  right: readonly Column[],
): readonly Column[] {
  if (mark !== null) return [...left, mark.column];
  if (type === "semi" || type === "anti") return left;
  return type === "rightSemi" || type === "rightAnti" ? right : [...left, ...right];
}

const knownColumns = new WeakMap<LogicalPlan, readonly Column[]>();

/** What a node yields, in order. */
export function columnsOf(plan: LogicalPlan): readonly Column[] {
  let columns = knownColumns.get(plan);
  if (columns === undefined) {
    columns = deriveColumns(plan);
    knownColumns.set(plan, columns);
  }
  return columns;
}

function deriveColumns(plan: LogicalPlan): readonly Column[] {
  const named = (items: readonly { readonly column: Column }[]): Column[] => items.map((item) => item.column);
  switch (plan.kind) {
    case "scan":
    case "values":
    case "union":
    case "sharedScan":
    case "recursive":
    case "write":
      return plan.columns;
    case "project":
      return named(plan.outputs);
    case "expand":
      return [...columnsOf(plan.input), ...named(plan.calls), ...(plan.ordinality ? [plan.ordinality] : [])];
    case "aggregate":
      return named([...plan.keys, ...plan.aggregates, ...(plan.groupingSets ? [plan.groupingSets] : [])]);
    case "window":
      return [...columnsOf(plan.input), ...named(plan.calls)];
    case "join":
      return joinColumns(plan, columnsOf(plan.left), columnsOf(plan.right));
    default:
      return columnsOf(plan.input);
  }
}
