// Casts between vectors and arrays, which the registry, keyed by the names of scalar types, cannot hold.
import { type Arena, kernels, Lane } from "../../../wasm/index.ts";
import { flatVector, type PlainVector } from "../../columnar/vector.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { VECTOR_DIMENSIONS_MAX } from "../../limits.ts";
import { parseFloatAs, REAL } from "../../types/number/float.ts";
import { formatValue, modifierOf } from "../../types/registry.ts";
import { listOf } from "../../types/structured/shape.ts";
import { NUMERIC, type SqlType } from "../../types/type.ts";
import type { SqlArray, Value } from "../../types/value.ts";
import { floatsOf, toVector } from "../../types/vector.ts";
import { type Cast, type Kernel, scalar } from "../scalar.ts";

const ELEMENT_TYPES = ["int4", "float4", "float8", "numeric"];

function toNumber(element: Value): number {
  if (element === null) throw new SqlError(SqlState.nullValueNotAllowed, "array must not contain nulls");
  return typeof element === "number" ? element : parseFloatAs(formatValue(element, NUMERIC, DEFAULT_ENVIRONMENT), REAL);
}

function fromArray({ dimensions, elements }: SqlArray): Uint8Array {
  if (dimensions.length > 1) throw new SqlError(SqlState.dataException, "array must be 1-D");
  return toVector(elements.map(toNumber));
}

/** Undefined if an array is no vector, or has numerics. */
export function vectorsOfArrays({ data, validity }: PlainVector, rows: number, arena: Arena): PlainVector | undefined {
  const [heap, result] = [arena.allocate(kernels.bytesLength(data, validity, rows)), arena.lane(Lane.bytes, rows)];
  const fits = kernels.vectorsOfArrays(data, validity, rows, VECTOR_DIMENSIONS_MAX, heap, result);
  return fits ? flatVector(Lane.bytes, result, validity) : undefined;
}

const FROM_ARRAY = scalar("array_to_vector", ["anyarray"], "vector", fromArray, {
  kernel: ({ args, rows, arena }) => vectorsOfArrays(args[0], rows, arena),
});
const TO_ARRAY = scalar("vector_to_float4", ["vector"], "float4[]", (value) => listOf([...floatsOf(value)]));

export function findVectorCast(from: SqlType, to: SqlType): Pick<Cast, "context" | "function"> | undefined {
  if (from.name === "array" && to.name === "vector" && ELEMENT_TYPES.includes(from.element.name)) {
    return { context: "assignment", function: FROM_ARRAY };
  }
  const isToReals = from.name === "vector" && to.name === "array" && to.element.name === "float4";
  return isToReals ? { context: "implicit", function: TO_ARRAY } : undefined;
}

/** The cast to `vector(n)`, which only checks. */
export const vectorModifierKernel: Kernel = ({ args: [values], rows, validity, context }) =>
  kernels.vectorsHaveDimension(values.data, validity, rows, modifierOf(context.resultType)) ? values : undefined;
