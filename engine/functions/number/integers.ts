// The three integer types, described so that one definition of a function serves them all.
import { Lane } from "../../../wasm/index.ts";
import { outOfRange } from "../../types/number/faults.ts";

type IntegerName = "int2" | "int4" | "int8";

export interface IntegerType {
  readonly name: IntegerName;
  readonly sqlName: string;
  readonly bits: number;
  readonly lane: Lane;
}

const SMALLINT: IntegerType = { name: "int2", sqlName: "smallint", bits: 16, lane: Lane.i16 };
export const INTEGER: IntegerType = { name: "int4", sqlName: "integer", bits: 32, lane: Lane.i32 };
export const BIGINT: IntegerType = { name: "int8", sqlName: "bigint", bits: 64, lane: Lane.i64 };
export const INTEGER_TYPES = [SMALLINT, INTEGER, BIGINT];

export function integerOverflow(type: IntegerType): Error {
  return outOfRange(`${type.sqlName} out of range`);
}

/** The type's low bits of the value, held as the type's values are. */
export function wrapped(value: bigint, type: IntegerType): number | bigint {
  return type === BIGINT ? BigInt.asIntN(64, value) : Number(BigInt.asIntN(type.bits, value));
}

export function checked(value: bigint, type: IntegerType): number | bigint {
  if (BigInt.asIntN(type.bits, value) !== value) throw integerOverflow(type);
  return type === BIGINT ? value : Number(value);
}
