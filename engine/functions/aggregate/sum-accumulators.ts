import { type Arena, isIntegerLane, kernels, Lane, memory } from "../../../wasm/index.ts";
import { FoldOp } from "../../../wasm/kernels/aggregate.ts";
import { flatten, flattenAs, narrow, spellScaled } from "../../columnar/reshape.ts";
import { constantOf, readValues, valueReader, vectorOf } from "../../columnar/values.ts";
import { flatVector, measured, type PlainVector } from "../../columnar/vector.ts";
import { floatOverflow } from "../../types/number/faults.ts";
import { addNumerics } from "../../types/number/numeric.ts";
import { definitionOf } from "../../types/registry.ts";
import { NUMERIC } from "../../types/type.ts";
import type { Numeric } from "../../types/value.ts";
import type { Accumulator } from "../aggregate.ts";
import type { CallContext } from "../signature.ts";
import { GroupStates, type QuickAccumulator, SeenGroups, withFallback } from "./states.ts";

/** What a sum in each lane may reach, with a margin for the rounding of bounds. */
const SUM_MAX = { [Lane.i64]: 9e18, [Lane.i128]: 1e37 };
/** The room that `aggregateSpellDecimals` needs for each sum. */
const SPELLED_SUM_BYTES = 41;

/** Sums integers of one scale, for as long as their bounds show that no group's sum can overflow `lane`. */
function scaledSum(lane: typeof Lane.i64 | typeof Lane.i128, arena: Arena): QuickAccumulator {
  const sums = new GroupStates(lane, arena);
  const seen = new SeenGroups(arena);
  let scale: number | undefined;
  let reach = 0;
  const reachOf = ({ min, max }: PlainVector, rows: number): number => Math.max(-min, max) * rows;
  return {
    reserve(groups) {
      sums.reserve(groups);
      seen.reserve(groups);
    },
    accepts(vector, rows, scratch) {
      if (vector.form === "dictionary" || !isIntegerLane(vector.lane) || (scale ?? vector.scale) !== vector.scale)
        return false;
      const loose = reachOf(vector, rows) > SUM_MAX[lane] / 1024;
      reach += reachOf(loose ? measured(vector, rows, scratch) : vector, rows);
      if (reach > SUM_MAX[lane]) return false;
      scale = vector.scale;
      return true;
    },
    add([vector], groupIds, rows, scratch) {
      const flat = flatten(vector, rows, scratch);
      const wide = lane === Lane.i128;
      const values = (wide ? flat.lane < Lane.i64 : flat.lane > Lane.i64)
        ? flattenAs(flat, Lane.i64, rows, scratch)
        : flat;
      kernels.aggregateFold(
        FoldOp.sum,
        values.lane,
        wide,
        values.data,
        groupIds,
        values.validity,
        rows,
        sums.data,
        seen.data,
      );
    },
    result: (start, count, scratch) =>
      narrow({ ...sums.from(start, seen.validity(start, count, scratch)), scale: scale ?? 0 }, count, scratch),
  };
}

/** Each group has a scale of its own. What does not fit 37 digits, or is not finite, is added as values. */
function generalSum(arena: Arena): Accumulator {
  const sums = new GroupStates(Lane.i128, arena);
  const scales = new GroupStates(Lane.i8, arena);
  const seen = new SeenGroups(arena);
  const leftOvers = new Map<number, Numeric>();
  return {
    reserve(groups) {
      for (const states of [sums, scales, seen]) states.reserve(groups);
    },
    add([vector], groupIds, rows, scratch) {
      const texts = spellScaled(flatten(vector, rows, scratch), rows, scratch);
      const listed = scratch.lane(Lane.i32, rows);
      const count = kernels.aggregateSumDecimals(
        texts.data,
        groupIds,
        texts.validity,
        rows,
        sums.data,
        scales.data,
        seen.data,
        listed,
      );
      const read = valueReader(texts, NUMERIC);
      for (const row of memory.i32.subarray(listed / 4, listed / 4 + count)) {
        const group = groupIds && memory.view.getUint32(groupIds + row * 4, true);
        const [before, term] = [leftOvers.get(group), read(row) as Numeric];
        leftOvers.set(group, before === undefined ? term : addNumerics(before, term));
      }
    },
    result(start, count, scratch) {
      const texts = flatVector(Lane.bytes, scratch.lane(Lane.bytes, count), seen.validity(start, count, scratch));
      kernels.aggregateSpellDecimals(
        sums.at(start),
        scales.at(start),
        count,
        scratch.allocate(count * SPELLED_SUM_BYTES),
        texts.data,
      );
      if (leftOvers.size === 0) return texts;
      const totals = readValues(texts, NUMERIC, count).map((sum, index) => {
        const rest = leftOvers.get(start + index);
        return rest === undefined ? sum : addNumerics(sum as Numeric, rest);
      });
      return vectorOf(totals, NUMERIC, scratch);
    },
  };
}

/** For sums that are bigint: it takes 2^32 rows of int4 to overflow one. */
export function integerSum({ arena }: CallContext): Accumulator {
  return scaledSum(Lane.i64, arena);
}

/** For sums that are numeric. */
export function exactSum({ arena }: CallContext): Accumulator {
  const wide = (): Accumulator => withFallback(scaledSum(Lane.i128, arena), () => generalSum(arena));
  return withFallback(scaledSum(Lane.i64, arena), wide);
}

export function floatSum({ arena, resultType }: CallContext): Accumulator {
  const { lane } = definitionOf(resultType);
  // Adding to negative zero changes no value, not even negative zero.
  const sums = new GroupStates(lane, arena, constantOf(-0, resultType, arena).data);
  const seen = new SeenGroups(arena);
  return {
    reserve(groups) {
      sums.reserve(groups);
      seen.reserve(groups);
    },
    add([vector], groupIds, rows, scratch) {
      const { data, validity } = flatten(vector, rows, scratch);
      if (!kernels.aggregateSumFloats(lane, data, groupIds, validity, rows, sums.data, seen.data))
        throw floatOverflow();
    },
    result: (start, count, scratch) => sums.from(start, seen.validity(start, count, scratch)),
  };
}
