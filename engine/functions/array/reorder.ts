// Functions that move an array's items: its elements, or its sub-arrays if it has several dimensions.
import { SqlError, SqlState } from "../../errors.ts";
import { compareValues } from "../../types/registry.ts";
import { chunks, listOf, shaped } from "../../types/structured/shape.ts";
import type { SqlArray, Value } from "../../types/value.ts";
import { scalar } from "../scalar.ts";
import type { CallContext } from "../signature.ts";
import { elementOrder } from "./search.ts";

type Item = Value[];

function itemsOf({ dimensions, elements }: SqlArray): Item[] {
  return dimensions.length === 0 ? [] : chunks(elements, elements.length / dimensions[0].length);
}

function withItems(array: SqlArray, items: readonly Item[], lowerBound = array.dimensions[0]?.lowerBound): SqlArray {
  return shaped([{ length: items.length, lowerBound }, ...array.dimensions.slice(1)], items.flat());
}

function sort(array: SqlArray, descending: boolean, nullsFirst: boolean, context: CallContext): SqlArray {
  const items = itemsOf(array);
  if (items.length < 2) return array;
  const order = elementOrder(context, "a comparison function");
  const direction = descending ? -1 : 1;
  const byElement = ([a]: Item, [b]: Item): number =>
    a === null || b === null
      ? (Number(a === null) - Number(b === null)) * (nullsFirst ? -1 : 1)
      : order(a, b) * direction;
  const bySubArray = (a: Item, b: Item): number => compareValues(listOf(a), listOf(b), context.resultType) * direction;
  return withItems(array, items.sort(array.dimensions.length === 1 ? byElement : bySubArray));
}

function shuffled(array: SqlArray): Item[] {
  const items = itemsOf(array);
  for (let last = items.length - 1; last > 0; last--) {
    const drawn = Math.floor(Math.random() * (last + 1));
    [items[last], items[drawn]] = [items[drawn], items[last]];
  }
  return items;
}

function sample(array: SqlArray, count: number): SqlArray {
  const items = shuffled(array);
  if (count >= 0 && count <= items.length) return withItems(array, items.slice(0, count), 1);
  throw new SqlError(SqlState.invalidParameterValue, `sample size must be between 0 and ${items.length}`);
}

export const REORDER_FUNCTIONS = [
  scalar("array_reverse", ["anyarray"], "anyarray", (array) => withItems(array, itemsOf(array).reverse()), {
    total: true,
  }),
  scalar("array_sort", ["anyarray"], "anyarray", (array, context) => sort(array, false, false, context)),
  scalar(
    "array_sort",
    ["anyarray", "bool"],
    "anyarray",
    (array, descending, context) => sort(array, descending, descending, context),
    {
      argumentNames: ["array", "descending"],
    },
  ),
  scalar("array_sort", ["anyarray", "bool", "bool"], "anyarray", sort, {
    argumentNames: ["array", "descending", "nulls_first"],
  }),
  scalar("array_shuffle", ["anyarray"], "anyarray", (array) => withItems(array, shuffled(array)), {
    volatility: "volatile",
  }),
  scalar("array_sample", ["anyarray", "int4"], "anyarray", sample, { volatility: "volatile" }),
];
