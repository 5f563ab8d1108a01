import type { Arena } from "../../wasm/index.ts";
import type { PlainVector, Vector } from "../columnar/vector.ts";
import type { ScalarTypeName } from "../types/type.ts";
import type { Value, ValueByType } from "../types/value.ts";
import type { CallContext, DeclaredType, Signature, SignatureOptions, ValueOf, ValuesOf } from "./signature.ts";

export interface KernelCall {
  /** Flat or constant, not all of them constant, and for a strict function never a constant NULL. */
  readonly args: readonly PlainVector[];
  readonly rows: number;
  /** The rows where no argument is NULL; 0 if that is all of them. */
  readonly validity: number;
  /** For the result; lasts for the batch. */
  readonly arena: Arena;
  readonly context: CallContext;
}

/**
 * A function over a whole batch. The result of a strict function must carry `call.validity`, or less.
 * Undefined sends the batch through the function on values instead. That is how a kernel declines
 * a lane or an argument that it has no code for, and how it raises an error.
 */
export type Kernel = (call: KernelCall) => Vector | undefined;

export interface ScalarOptions extends SignatureOptions {
  /** Immutable by default. Stable functions fold too, since a plan is made for one execution. */
  readonly volatility?: "immutable" | "stable" | "volatile";
  /** Never raises an error, so it may run for rows that a CASE or an earlier filter has ruled out. */
  readonly total?: boolean;
  readonly kernel?: Kernel;
}

export interface ScalarFunction extends Signature, ScalarOptions {
  readonly kind: "scalar";
  /** NULL in, NULL out, without a call. */
  readonly strict: boolean;
  /** Takes the arguments' values, then the CallContext. */
  readonly call: (...args: (Value | CallContext)[]) => Value;
}

/** A strict function or operator. */
export function scalar<const Args extends readonly DeclaredType[], Returns extends DeclaredType>(
  name: string,
  args: Args,
  returns: Returns,
  call: (...args: [...ValuesOf<Args>, CallContext]) => ValueOf<Returns> | null,
  options: ScalarOptions = {},
): ScalarFunction {
  return { kind: "scalar", name, args, returns, strict: true, call: call as ScalarFunction["call"], ...options };
}

/** A function that is called for NULL arguments too. */
export function nonStrict<const Args extends readonly DeclaredType[], Returns extends DeclaredType>(
  name: string,
  args: Args,
  returns: Returns,
  call: (...args: [...ValuesOf<Args, null>, CallContext]) => ValueOf<Returns> | null,
  options: ScalarOptions = {},
): ScalarFunction {
  return { kind: "scalar", name, args, returns, strict: false, call: call as ScalarFunction["call"], ...options };
}

/** Where Postgres applies a cast unasked: anywhere, only when storing, or never. */
export type CastContext = "implicit" | "assignment" | "explicit";

/** An entry of pg_cast. Casts through text, between arrays or records, and to a modifier need none. */
export interface Cast {
  readonly kind: "cast";
  readonly from: ScalarTypeName;
  readonly to: ScalarTypeName;
  readonly context: CastContext;
  readonly function: ScalarFunction;
}

export function cast<From extends ScalarTypeName, To extends ScalarTypeName>(
  from: From,
  to: To,
  context: CastContext,
  call: (value: ValueByType[From], context: CallContext) => ValueByType[To] | null,
  options: ScalarOptions = {},
): Cast {
  const convert = call as ScalarFunction["call"];
  const shape = { kind: "scalar", name: to, args: [from], returns: to, strict: true, call: convert } as const;
  return { kind: "cast", from, to, context, function: { ...shape, ...options } };
}

/** The options of a cast that changes no bits, such as int4 to int8 or varchar to text. */
export const RELABEL: ScalarOptions = { total: true, kernel: ({ args }) => args[0] };
