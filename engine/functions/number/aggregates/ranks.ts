// Keeps every value of every group as a 64-bit key, and finds those of given ranks without sorting the rest.
import { type Arena, isIntegerLane, kernels, Lane, memory, type Pointer } from "../../../../wasm/index.ts";
import { flatten, flattenAs } from "../../../columnar/reshape.ts";
import { valueReader, vectorOf } from "../../../columnar/values.ts";
import { flatVector, type PlainVector, type Vector } from "../../../columnar/vector.ts";
import { definitionOf } from "../../../types/registry.ts";
import type { SqlType } from "../../../types/type.ts";
import type { Datum, Value } from "../../../types/value.ts";
import { GroupStates } from "../../aggregate/states.ts";
import type { Accumulator } from "../../aggregate.ts";
import type { CallContext } from "../../signature.ts";
import { asDoubles } from "../floats.ts";

/** The values of one group, in ascending order. */
export interface Ranked {
  readonly count: number;
  at(rank: number): Datum;
}

/** After this many selections in one group, ranges are halved first, so that the work approaches one sort at worst. */
const DIRECT_SELECTIONS_MAX = 4;

/** Makes the key at a rank the one that sorting would put there. */
function selector(keys: Pointer, count: number): (rank: number) => void {
  const settled: number[] = [];
  return (rank) => {
    let [low, high] = [0, count];
    const learn = (position: number): void => {
      if (position <= rank) low = Math.max(low, position + 1);
      if (position >= rank) high = Math.min(high, position);
    };
    settled.forEach(learn);
    while (low < high) {
      const position = settled.length < DIRECT_SELECTIONS_MAX ? rank : (low + high) >>> 1;
      kernels.ranksSelect(keys + low * 8, high - low, position - low);
      settled.push(position);
      learn(position);
    }
  };
}

function keysOf(vector: Vector, integers: boolean, rows: number, arena: Arena): PlainVector {
  if (integers) return flattenAs(vector, Lane.i64, rows, arena);
  const { data, validity } = asDoubles(flatten(vector, rows, arena), rows, arena);
  const keys = arena.lane(Lane.i64, rows);
  kernels.ranksKeyFloats(data, rows, keys);
  return flatVector(Lane.i64, keys, validity);
}

/** Undefined for a type that is not held as integers or floats. */
export function rankingAccumulator(
  type: SqlType,
  { arena, resultType }: CallContext,
  finish: (values: Ranked, group: number) => Value,
): Accumulator | undefined {
  const { lane } = definitionOf(type);
  if (lane === Lane.bit || lane === Lane.bytes) return undefined;
  const integers = isIntegerLane(lane);
  const keys = new GroupStates(Lane.i64, arena);
  const keyGroups = new GroupStates(Lane.i32, arena);
  let count = 0;
  let groups = 0;
  let grouped: { readonly starts: Pointer; readonly keys: Pointer } | undefined;

  function rankedOf(group: number): Ranked {
    if (grouped === undefined) {
      grouped = { starts: arena.zeroed((groups + 1) * 4), keys: arena.lane(Lane.i64, count) };
      kernels.ranksGroup(keys.data, keyGroups.data, count, groups, grouped.starts, grouped.keys);
      for (const { data } of [keys, keyGroups]) arena.free(data);
    }
    const [start, end] = memory.i32.subarray(grouped.starts / 4 + group, grouped.starts / 4 + group + 2);
    const own = grouped.keys + start * 8;
    const select = selector(own, end - start);
    const read = integers
      ? valueReader(flatVector(Lane.i64, own), type)
      : (rank: number) => kernels.ranksFloatOfKey(own + rank * 8);
    return {
      count: end - start,
      at(rank) {
        select(rank);
        return read(rank) as Datum;
      },
    };
  }

  return {
    reserve(wanted) {
      groups = Math.max(groups, wanted);
    },
    add([vector], groupIds, rows, scratch) {
      const { data, validity } = keysOf(vector, integers, rows, scratch);
      for (const states of [keys, keyGroups]) states.reserve(count + rows);
      count += kernels.ranksKeep(data, groupIds, validity, rows, keys.at(count), keyGroups.at(count));
    },
    result(start, length, scratch) {
      const results = Array.from({ length }, (_, index) => finish(rankedOf(start + index), start + index));
      return vectorOf(results, resultType, scratch);
    },
  };
}
