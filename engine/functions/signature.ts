import type { Arena } from "../../wasm/index.ts";
import type { CatalogNeed } from "../catalog/system/shipment.ts";
import type { Environment } from "../environment.ts";
import type { ScalarTypeName, SqlType } from "../types/type.ts";
import type { Datum, SqlArray, SqlRecord, ValueByType } from "../types/value.ts";

type Polymorphic = "any" | "anyelement" | "anynonarray" | "anyenum" | "anycompatible" | "anycompatiblenonarray";
type PolymorphicArray = "anyarray" | "anycompatiblearray";

/** A type in a signature, with Postgres's pseudo-types. */
export type DeclaredType = ScalarTypeName | `${ScalarTypeName}[]` | "record" | Polymorphic | PolymorphicArray;

export type ValueOf<T extends DeclaredType> = T extends ScalarTypeName
  ? ValueByType[T]
  : T extends "record"
    ? SqlRecord
    : T extends Polymorphic
      ? Datum
      : SqlArray;

export type ValuesOf<Types extends readonly DeclaredType[], Extra = never> = {
  -readonly [I in keyof Types]: ValueOf<Types[I]> | Extra;
};

/** One place in a query where a function is called. It lasts for the task, so it can key a WeakMap of prepared work. */
export interface CallContext {
  /** The actual types, with modifiers, that pseudo-types stood for. */
  readonly argumentTypes: readonly SqlType[];
  readonly resultType: SqlType;
  readonly environment: Environment;
  /** Lasts for the task. */
  readonly arena: Arena;
  /** Makes the task wait before it goes on from this batch. Absent where nothing can wait. */
  readonly delay?: (milliseconds: number) => void;
  /** The place of the batch in the order of the stage's input, which all of its tasks share. Absent outside a task. */
  readonly position?: () => number;
}

export interface SignatureOptions {
  /** For calls with `name => value`. */
  readonly argumentNames?: readonly string[];
  /** Text forms of the defaults of the last arguments; the binder fills them in. */
  readonly defaults?: readonly (string | null)[];
  /**
   * The last argument takes the rest. They arrive as one array if it is declared as an array;
   * if it is declared "any" they arrive as one record, whose field types are in `argumentTypes`.
   */
  readonly variadic?: boolean;
  /** What must be in the environment's shipment before it is called. */
  readonly catalog?: CatalogNeed;
  /** Its work for a row is in proportion to its arguments' size, so a small query may run it on any thread. */
  readonly light?: boolean;
  /** For the binder and planner alone: users cannot call it, and the manual leaves it out. */
  readonly internal?: boolean;
}

/** One overload. An operator is a function whose name is its symbol; a prefix operator has one argument. */
export interface Signature extends SignatureOptions {
  readonly name: string;
  readonly args: readonly DeclaredType[];
  readonly returns: DeclaredType;
}

/** How a plan names an overload: `+(int4,int4)`. */
export type FunctionKey = string;

export function keyOf({ name, args }: Pick<Signature, "name" | "args">): FunctionKey {
  return `${name}(${args.join(",")})`;
}
