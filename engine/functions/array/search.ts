// Finding, removing and replacing elements, and containment.
import { SqlError, SqlState } from "../../errors.ts";
import { definitionOf, isOrdered, typeName } from "../../types/registry.ts";
import { listOf } from "../../types/structured/shape.ts";
import type { ArrayType, SqlType } from "../../types/type.ts";
import type { Datum, SqlArray, Value } from "../../types/value.ts";
import { nonStrict, scalar } from "../scalar.ts";
import type { CallContext } from "../signature.ts";

/** Above this many pairs, sorting one side beats comparing each element with all of it. */
const PAIRS_COMPARED_MAX = 1024;

/** Of the first argument. */
export function elementType({ argumentTypes }: CallContext): SqlType {
  return (argumentTypes[0] as ArrayType).element;
}

/** The order of the first argument's elements. `need` is what the error says is missing. */
export function elementOrder(context: CallContext, need = "an equality operator"): (a: Datum, b: Datum) => number {
  const type = elementType(context);
  const { compare } = definitionOf(type);
  if (compare !== undefined && isOrdered(type)) return (a, b) => compare(a, b, type);
  throw new SqlError(SqlState.undefinedFunction, `could not identify ${need} for type ${typeName(type)}`);
}

/** NULL matches NULL. */
function matcher(wanted: Value, context: CallContext): (value: Value) => boolean {
  const order = elementOrder(context);
  return (value) => (value === null || wanted === null ? value === wanted : order(value, wanted) === 0);
}

function lowerBoundOfList({ dimensions }: SqlArray, action: string): number {
  if (dimensions.length <= 1) return dimensions[0]?.lowerBound ?? 1;
  throw new SqlError(SqlState.featureNotSupported, `${action} multidimensional arrays is not supported`);
}

function positions(array: SqlArray, wanted: Value, context: CallContext): number[] {
  const lowerBound = lowerBoundOfList(array, "searching for elements in");
  const matches = matcher(wanted, context);
  return array.elements.flatMap((value, index) => (matches(value) ? [lowerBound + index] : []));
}

function position(array: SqlArray | null, wanted: Value, start: number | null, context: CallContext): number | null {
  if (array === null || array.elements.length === 0) return null;
  const found = positions(array, wanted, context);
  if (start !== null) return found.find((each) => each >= start) ?? null;
  if (wanted === null && found.length === 0) return null;
  throw new SqlError(SqlState.nullValueNotAllowed, "initial position must not be null");
}

function remove(array: SqlArray | null, unwanted: Value, context: CallContext): SqlArray | null {
  if (array === null) return null;
  const lowerBound = lowerBoundOfList(array, "removing elements from");
  const matches = matcher(unwanted, context);
  return listOf(
    array.elements.filter((value) => !matches(value)),
    lowerBound,
  );
}

function replace(array: SqlArray | null, from: Value, to: Value, context: CallContext): SqlArray | null {
  const matches = matcher(from, context);
  return array && { ...array, elements: array.elements.map((value) => (matches(value) ? to : value)) };
}

/** A test, to be made `probes` times, of whether the array holds a value. NULL matches nothing. */
function membership({ elements }: SqlArray, probes: number, context: CallContext): (value: Value) => boolean {
  const order = elementOrder(context);
  const known = elements.filter((value) => value !== null);
  if (Math.min(probes, known.length) < 4 || probes * known.length <= PAIRS_COMPARED_MAX) {
    return (value) => value !== null && known.some((each) => order(each, value) === 0);
  }
  known.sort(order);
  return (value) => {
    for (let low = 0, high = known.length; value !== null && low < high; ) {
      const middle = (low + high) >> 1;
      const side = order(known[middle], value);
      if (side === 0) return true;
      if (side < 0) low = middle + 1;
      else high = middle;
    }
    return false;
  };
}

function contains(whole: SqlArray, { elements }: SqlArray, context: CallContext): boolean {
  return elements.every(membership(whole, elements.length, context));
}

const ARRAY = "anycompatiblearray";

export const SEARCH_FUNCTIONS = [
  scalar("@>", ["anyarray", "anyarray"], "bool", contains),
  scalar("<@", ["anyarray", "anyarray"], "bool", (part, whole, context) => contains(whole, part, context)),
  scalar("&&", ["anyarray", "anyarray"], "bool", ({ elements }, other, context) =>
    elements.some(membership(other, elements.length, context)),
  ),
  nonStrict("array_position", [ARRAY, "anycompatible"], "int4", (array, wanted, context) =>
    position(array, wanted, -Infinity, context),
  ),
  nonStrict("array_position", [ARRAY, "anycompatible", "int4"], "int4", position),
  nonStrict(
    "array_positions",
    [ARRAY, "anycompatible"],
    "int4[]",
    (array, wanted, context) => array && listOf(positions(array, wanted, context)),
  ),
  nonStrict("array_remove", [ARRAY, "anycompatible"], ARRAY, remove),
  nonStrict("array_replace", [ARRAY, "anycompatible", "anycompatible"], ARRAY, replace),
];
