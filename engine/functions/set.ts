import type { Arena } from "../../wasm/index.ts";
import type { Batch } from "../columnar/batch.ts";
import type { Value } from "../types/value.ts";
import type { CallContext, DeclaredType, Signature, SignatureOptions, ValueOf, ValuesOf } from "./signature.ts";

export interface SetOptions extends SignatureOptions {
  /** True by default: a NULL argument gives no rows, without a call. */
  readonly strict?: boolean;
  /**
   * The OUT parameters. With several, the function returns "record" and yields records of these fields.
   * With one, it only names the column.
   */
  readonly outputs?: readonly { readonly name: string; readonly type: DeclaredType }[];
  /** The same rows as one-column batches of at most BATCH_ROWS, each made in `arena`, which is reset between them. */
  readonly batches?: (args: readonly Value[], arena: Arena) => Iterable<Batch>;
}

/** A set-returning function. */
export interface SetFunction extends Signature, SetOptions {
  readonly kind: "set";
  /** Takes the arguments' values, then the CallContext. Rows are drawn as needed, so the set may be huge. */
  readonly call: (...args: (Value | CallContext)[]) => Iterable<Value>;
}

export function setReturning<const Args extends readonly DeclaredType[], Returns extends DeclaredType>(
  name: string,
  args: Args,
  returns: Returns,
  call: (...args: [...ValuesOf<Args>, CallContext]) => Iterable<ValueOf<Returns> | null>,
  options: SetOptions = {},
): SetFunction {
  return { kind: "set", name, args, returns, call: call as SetFunction["call"], ...options };
}
