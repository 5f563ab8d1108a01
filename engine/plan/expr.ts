// Bound expressions: every name is resolved and every type settled. Plain data, never changed.
import type { FunctionKey } from "../functions/signature.ts";
import type { SqlType } from "../types/type.ts";
import type { Value } from "../types/value.ts";
import type { LogicalPlan } from "./logical.ts";

/** Unique within a statement, so a correlated reference is simply the id of a column from further out. */
export type ColumnId = number;

export interface Column {
  readonly id: ColumnId;
  /** For EXPLAIN and errors. */
  readonly name: string;
  readonly type: SqlType;
}

export type Comparison = "=" | "<>" | "<" | "<=" | ">" | ">=";

interface Node<Kind extends string> {
  readonly kind: Kind;
  readonly type: SqlType;
  /** Every operand, so that one walker serves all kinds. */
  readonly args: readonly Expr[];
}

export interface ColumnExpr extends Node<"column"> {
  readonly id: ColumnId;
}

export interface ConstantExpr extends Node<"constant"> {
  readonly value: Value;
}

/** `$1` has index 0. The optimizer replaces it with a constant. */
export interface ParameterExpr extends Node<"parameter"> {
  readonly index: number;
}

/** A scalar function or operator. The arguments have the overload's types, with defaults and variadics filled in. */
export interface CallExpr extends Node<"call"> {
  readonly function: FunctionKey;
}

/** Converts `args[0]` to `type`, modifier included. The binder has checked that it may. */
export interface CastExpr extends Node<"cast"> {
  readonly explicit: boolean;
}

/** Two operands of one ordered type, modifiers aside. `notDistinct` is never NULL. */
export interface CompareExpr extends Node<"compare"> {
  readonly op: Comparison | "notDistinct";
}

/** `args[0] IN (values)`, where the values, NULLs too, have the operand's type. */
export interface InExpr extends Node<"in"> {
  readonly values: readonly Value[];
}

/** `args[0] op ANY (args[1])`, or ALL, for a Boolean operator on the operand and the array's element. */
export interface QuantifiedExpr extends Node<"quantified"> {
  readonly quantifier: "any" | "all";
  readonly function: FunctionKey;
}

/**
 * - `and`, `or`: two or more operands; a later one raises no error for rows that an earlier one settles.
 * - `isNull`: tests the value itself; the binder spells out what IS NULL means for a row.
 * - `case`: conditions and results in turn, then the ELSE, which is always there.
 * - `coalesce`: like `case`, evaluates an operand only for the rows that reach it.
 */
export type LogicExpr = Node<"and"> | Node<"or"> | Node<"not"> | Node<"isNull"> | Node<"case"> | Node<"coalesce">;

/** `ROW(args)`. */
export type RowExpr = Node<"row">;

/** `ARRAY[args]`. Operands that are arrays make an array of one more dimension. */
export type ArrayExpr = Node<"array">;

/** One field of the record `args[0]`. */
export interface FieldExpr extends Node<"field"> {
  readonly index: number;
}

/**
 * Only in the binder's output: the optimizer turns each into a join.
 * - `scalar`: the one column of the plan's only row; NULL for none, 21000 for more.
 * - `exists`.
 * - `any`: the three-valued OR, over the plan's rows, of `args[0]`, which refers to the plan's columns.
 *   ALL is bound as NOT ANY NOT, and ARRAY(SELECT …) as a scalar over an aggregate.
 */
export interface SubqueryExpr extends Node<"subquery"> {
  readonly mode: "scalar" | "exists" | "any";
  readonly plan: LogicalPlan;
}

export type Expr =
  | ColumnExpr
  | ConstantExpr
  | ParameterExpr
  | CallExpr
  | CastExpr
  | CompareExpr
  | InExpr
  | QuantifiedExpr
  | LogicExpr
  | RowExpr
  | ArrayExpr
  | FieldExpr
  | SubqueryExpr;

export interface SortKey {
  readonly expr: Expr;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export interface AggregateCall {
  /** `count(*)` is `count()`. */
  readonly function: FunctionKey;
  readonly type: SqlType;
  /** Evaluated for each input row. For an ordered-set aggregate, the expressions of `order`. */
  readonly args: readonly Expr[];
  /** An ordered-set aggregate's direct arguments, over the aggregation's key columns (its outputs). */
  readonly directArgs: readonly Expr[];
  readonly distinct: boolean;
  readonly filter: Expr | null;
  readonly order: readonly SortKey[];
}

export type FrameBound =
  | { readonly kind: "unbounded" | "current" }
  /** `offset` refers to no column. It is int8 in ROWS and GROUPS; in RANGE, what is added to the one sort key. */
  | { readonly kind: "preceding" | "following"; readonly offset: Expr };

export interface WindowFrame {
  readonly unit: "rows" | "range" | "groups";
  readonly start: FrameBound;
  readonly end: FrameBound;
  readonly exclude: "none" | "current" | "group" | "ties";
}

export interface WindowCall {
  /** A window function or an aggregate. */
  readonly function: FunctionKey;
  readonly type: SqlType;
  readonly args: readonly Expr[];
  readonly filter: Expr | null;
  readonly frame: WindowFrame;
}

/** A call of a set-returning function; `type` is that of one row of the set. */
export interface SetCall {
  readonly function: FunctionKey;
  readonly type: SqlType;
  readonly args: readonly Expr[];
}
