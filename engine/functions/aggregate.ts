import type { Arena, Pointer } from "../../wasm/index.ts";
import type { SortColumn } from "../columnar/order.ts";
import type { Vector } from "../columnar/vector.ts";
import type { AggregateCall, Expr } from "../plan/expr.ts";
import type { Value } from "../types/value.ts";
import type { CallContext, DeclaredType, Signature, SignatureOptions, ValueOf, ValuesOf } from "./signature.ts";

/** The state of one aggregate for all groups, in WASM memory. */
export interface Accumulator {
  /** Called before `add` or `result` sees a group below `groups`. */
  reserve(groups: number): void;
  /** `groupIds` has a u32 for each row, or is 0 when all rows belong to group 0. `scratch` lasts for the batch. */
  add(args: readonly Vector[], groupIds: Pointer, rows: number, scratch: Arena): void;
  /** The results of `count` groups from `start`, a multiple of 64. */
  result(start: number, count: number, arena: Arena): Vector;
}

/** The state of one aggregate for one group, on values. */
export interface Reducer<Args extends unknown[] = Value[], Result = Value> {
  add(...args: Args): void;
  /** Must leave the state usable: a window asks after every row. `direct` holds an ordered-set's direct arguments. */
  result(direct: readonly Value[]): Result | null;
}

/** Makes an aggregate call from others that run in two phases. */
export interface Splitter {
  /**
   * Asks for `partial` over `args` on each thread, then for the one-argument `merge` over those results,
   * and returns a reference to the outcome. Both are aggregate names, looked up by the arguments' exact types.
   */
  part(partial: string, args: readonly Expr[], merge: string): Expr;
  /** A call of a scalar function or operator, looked up by the arguments' exact types. */
  call(name: string, ...args: Expr[]): Expr;
}

export interface AggregateOptions extends SignatureOptions {
  /** True by default: rows with a NULL argument are skipped. */
  readonly strict?: boolean;
  /**
   * Makes it an ordered-set aggregate (WITHIN GROUP): this many of `args` are direct, and the rest come
   * from the ORDER BY. The reducer gets rows in that order.
   */
  readonly directArgs?: number;
  /** Its state grows with every row, as that of `array_agg` does. */
  readonly keepsValues?: boolean;
  /** Kernels for the same result. It sees NULLs, whatever `strict` says. */
  readonly accumulator?: (context: CallContext) => Accumulator;
  /**
   * For an ordered-set aggregate of one sort key: kernels that take the rows in any order, which spares the sort.
   * `directOf` gives a group's direct arguments once all rows are in. Undefined declines the argument's type.
   */
  readonly unsorted?: (
    context: CallContext,
    descending: boolean,
    directOf: (group: number) => readonly Value[],
  ) => Accumulator | undefined;
  /**
   * For an aggregate that yields the value of one row: kernels that take the rows in any order, and of rows that tie go
   * by their arrival. `add` gets the arguments and then the other sort keys; `order` has their positions.
   */
  readonly ranked?: (context: CallContext, order: readonly SortColumn[]) => Accumulator;
  /** The call as an expression over parts. Without it, all rows of a group are sent to one thread. */
  readonly split?: (call: AggregateCall, splitter: Splitter) => Expr;
}

export interface AggregateFunction extends Signature, AggregateOptions {
  readonly kind: "aggregate";
  readonly reducer: (context: CallContext) => Reducer;
}

type Tail<T extends unknown[], Count> = Count extends 1 ? (T extends [unknown, ...infer Rest] ? Rest : T) : T;

export function aggregate<
  const Args extends readonly DeclaredType[],
  Returns extends DeclaredType,
  const Options extends AggregateOptions,
>(
  name: string,
  args: Args,
  returns: Returns,
  reducer: (
    context: CallContext,
  ) => Reducer<
    Tail<[...ValuesOf<Args, Options extends { strict: false } ? null : never>], Options["directArgs"]>,
    ValueOf<Returns>
  >,
  options?: Options,
): AggregateFunction {
  const erased = reducer as unknown as AggregateFunction["reducer"];
  return { kind: "aggregate", name, args, returns, reducer: erased, ...options };
}
