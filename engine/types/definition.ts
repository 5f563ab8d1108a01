import type { Lane } from "../../wasm/index.ts";
import type { Environment } from "../environment.ts";
import type { SqlType, TypeName } from "./type.ts";
import type { ValueByType } from "./value.ts";

/** pg_type.typcategory. */
export type TypeCategory = "A" | "B" | "D" | "E" | "I" | "N" | "P" | "S" | "T" | "U" | "X" | "Z";

/** Everything the engine knows about one type. Methods get the full `type` for the sake of arrays and records. */
export interface TypeDefinition<Name extends TypeName = TypeName, T = ValueByType[Name]> {
  readonly name: Name;
  /** As error messages spell it: "double precision". */
  readonly sqlName: string;
  readonly oid: number;
  readonly arrayOid: number;
  /** pg_type.typlen. */
  readonly length: number;
  readonly category: TypeCategory;
  readonly preferred?: boolean;

  /**
   * The lane that holds any value. A vector of an integer lane may use another that its values fit,
   * and a numeric vector may hold scaled integers instead.
   */
  readonly lane: Lane;
  /** How a value is kept in the bytes lane. Types of the other lanes have none. */
  readonly stored?: {
    encode(value: T, type: SqlType): Uint8Array;
    /** `bytes` is borrowed: copy what is kept. */
    decode(bytes: Uint8Array, type: SqlType): T;
  };

  /** The text form. `parse` leaves the modifier to `modifier.apply`. */
  parse(text: string, type: SqlType, environment: Environment): T;
  format(value: T, type: SqlType, environment: Environment): string;
  /** The binary form of the wire. */
  receive(bytes: Uint8Array, type: SqlType): T;
  send(value: T, type: SqlType): Uint8Array;

  /** Absent for a type without equality and order, such as json. */
  compare?(a: T, b: T, type: SqlType): number;
  /**
   * Bytes that are equal, and ordered, just as the values are. Required in the bytes lane,
   * unless the stored bytes already are that.
   */
  key?(value: T, type: SqlType): Uint8Array;

  readonly modifier?: {
    /** Checks the numbers in `type(1, 2)` and packs them. */
    read(parameters: readonly number[]): number;
    /** The type's full name, as `format_type` spells it. */
    spell(modifier: number): string;
    /** Rounds, pads or cuts. Only an explicit cast may cut a string. */
    apply(value: T, modifier: number, explicit: boolean): T;
  };
}
