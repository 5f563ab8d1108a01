// Physical plans: operators, cut into stages. Operators are plain data, since they travel to the thread that runs them.
import type { Metric } from "../../wasm/kernels/vectors.ts";
import type { SortColumn } from "../columnar/order.ts";
import type { RemotePart } from "../exec/remote.ts";
import type { Fragment, ScanCounters, ScanRequest } from "../formats/format.ts";
import type { WriteTarget } from "../formats/written.ts";
import type { Partitioning } from "../storage/tables/partitioning.ts";
import type { Column, Expr } from "./expr.ts";
import type * as Logical from "./logical.ts";

interface Node<Kind extends string> {
  readonly kind: Kind;
  /** Unique in the query. Of two inputs of a union, the earlier has the lower ids. */
  readonly id: number;
  /** What it yields. */
  readonly columns: readonly Column[];
}

interface Unary<Kind extends string> extends Node<Kind> {
  readonly input: Operator;
}

/** The operator that does just what a logical node with one input says. */
type Like<Plan extends Logical.LogicalPlan> = Unary<Plan["kind"]> & Omit<Plan, "input">;

/** Tells a scan to drop the rows whose column `position` is not among the values of key `key` in join `join`. */
export interface KeyFilterUse {
  readonly join: number;
  readonly key: number;
  readonly position: number;
}

/** Only the rows nearest to a vector are wanted, and an index may leave out those that seem not to be. */
export interface NearestSearch {
  readonly index: string;
  readonly lists?: number;
  /** Of the indexed column in the table. */
  readonly position: number;
  readonly metric: Metric;
  readonly query: Uint8Array;
  readonly rows: number;
  /** 0 leaves it to the index. */
  readonly probes: number;
  /** That of the filter above the scan, if there is one. */
  readonly predicate?: Expr;
}

export interface ScanOperator extends Node<"scan"> {
  readonly table: string;
  readonly request: ScanRequest;
  /** For each of `columns`, its position in the table. */
  readonly positions: readonly number[];
  readonly keyFilters: readonly KeyFilterUse[];
  readonly nearest?: NearestSearch;
}

/**
 * What a task gets of another stage's rows.
 * - `stream`: all of them, in order, as they are made. The reader is the only one.
 * - `merge`: the same, from tasks whose rows are each sorted by `order`.
 * - `whole`: all of them, in order, once the stage has ended. This is how a join's build side is broadcast.
 * - `share`: every nth frame of those.
 * - `partition`: those whose hash falls to the task.
 */
export type Delivery = "stream" | "merge" | "whole" | "share" | "partition";

export interface ExchangeOperator extends Node<"exchange"> {
  readonly stage: number;
  readonly delivery: Delivery;
  /** For each of `columns`, its position among the stage's. */
  readonly positions: readonly number[];
  readonly order: readonly SortColumn[];
  /** It is inside a recursion, which reads it once a round. */
  readonly repeated: boolean;
}

export interface ValuesOperator extends Node<"values"> {
  readonly rows: Logical.Values["rows"];
}

export type FilterOperator = Like<Logical.Filter>;
export type ProjectOperator = Like<Logical.Project>;
export type SampleOperator = Like<Logical.Sample>;
export type ExpandOperator = Like<Logical.Expand>;
export type WriteOperator = Like<Logical.Write>;
export type WindowOperator = Like<Logical.Window>;

export interface AggregateOperator extends Like<Logical.Aggregate> {
  /** For EXPLAIN. */
  readonly phase: "whole" | "partial" | "final";
}

/** Adds a last column that counts the rows from 0. */
export type NumberOperator = Unary<"number">;

export interface JoinKey {
  readonly left: Expr;
  readonly right: Expr;
  readonly nullsEqual: boolean;
}

export interface JoinOperator extends Node<"join"> {
  readonly type: Logical.JoinType;
  readonly left: Operator;
  readonly right: Operator;
  readonly keys: readonly JoinKey[];
  /** Tested on each pair of rows whose keys are equal. */
  readonly residual: Expr;
  readonly mark: Logical.Mark | null;
  readonly asOf?: Logical.AsOf;
  /** The mark's test as equalities between the sides, if it is no more than that. */
  readonly markKeys: readonly JoinKey[] | null;
  /** The keys that some scan has a KeyFilterUse for. */
  readonly filteringKeys: readonly number[];
  /** It is inside a recursion, and its right input is the same in every round. */
  readonly buildsOnce: boolean;
}

export interface SortOperator extends Unary<"sort"> {
  readonly order: readonly SortColumn[];
}

export interface TopNOperator extends Unary<"topN"> {
  readonly order: readonly SortColumn[];
  readonly count: number;
  readonly offset: number;
}

export interface LimitOperator extends Unary<"limit"> {
  /** May be Infinity. */
  readonly count: number;
  readonly offset: number;
  /** The last row's equals in these expressions are kept too. */
  readonly ties: readonly Expr[] | null;
}

export interface UnionOperator extends Node<"union"> {
  readonly inputs: readonly Operator[];
}

export interface RecursiveOperator extends Node<"recursive"> {
  /** What its `round` operators know it by. */
  readonly recursion: number;
  readonly seed: Operator;
  readonly step: Operator;
  readonly distinct: boolean;
}

/** Reads the rows that a recursion's last round added. */
export interface RoundOperator extends Node<"round"> {
  readonly recursion: number;
  readonly positions: readonly number[];
}

/** A stage of its own, which no local task runs. */
export type RemoteOperator = Node<"remote">;

/**
 * Writes the rows of an own table, each followed by its id, to files that hold one partition each.
 * It yields one row: the files' descriptions as JSON, and the RowList of the ids in the order written.
 */
export interface RewriteOperator extends Unary<"rewrite"> {
  readonly target: WriteTarget;
  /** The input is sorted by its column. */
  readonly partitioning: Partitioning | undefined;
}

export type Operator =
  | RewriteOperator
  | RemoteOperator
  | ScanOperator
  | ExchangeOperator
  | ValuesOperator
  | FilterOperator
  | ProjectOperator
  | SampleOperator
  | ExpandOperator
  | AggregateOperator
  | WindowOperator
  | WriteOperator
  | NumberOperator
  | JoinOperator
  | SortOperator
  | TopNOperator
  | LimitOperator
  | UnionOperator
  | RecursiveOperator
  | RoundOperator;

export interface Stage {
  readonly root: Operator;
  /** One task for each of the runner's slots, rather than one in all. */
  readonly parallel: boolean;
  /** If set, rows are dealt into one partition for each slot, by the hash of these. */
  readonly partitionKeys: readonly Expr[] | null;
}

export interface PlannedScan {
  readonly fragments: readonly Fragment[];
  /** What the catalog skipped. */
  readonly counters: ScanCounters;
}

export interface PhysicalPlan {
  /** An exchange names a stage by its place here. The last yields the result. */
  readonly stages: readonly Stage[];
  /** By operator id. */
  readonly scans: ReadonlyMap<number, PlannedScan>;
  readonly remotes: ReadonlyMap<number, RemotePart>;
}

export function operandsOf(operator: Operator): readonly Operator[] {
  switch (operator.kind) {
    case "scan":
    case "exchange":
    case "values":
    case "round":
    case "remote":
      return [];
    case "join":
      return [operator.left, operator.right];
    case "union":
      return operator.inputs;
    case "recursive":
      return [operator.seed, operator.step];
    default:
      return [operator.input];
  }
}

/** The operators of one stage, each before its inputs. */
export function operatorsUnder(root: Operator, found: Operator[] = []): Operator[] {
  found.push(root);
  for (const operand of operandsOf(root)) operatorsUnder(operand, found);
  return found;
}
