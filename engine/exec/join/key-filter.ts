import { type Arena, isIntegerLane, kernels, Lane, type Pointer } from "../../../wasm/index.ts";
import { intersectMasks } from "../../columnar/mask.ts";
import { flatten } from "../../columnar/reshape.ts";
import { laneLimit, measured, type PlainVector, type Vector } from "../../columnar/vector.ts";
import type { Condition } from "../../plan/filter-groups.ts";
import { definitionOf } from "../../types/registry.ts";
import type { SqlType } from "../../types/type.ts";

/** A filter of up to 2^23 bits (1 MB) stays in the processor's cache, so it may be exact however few its keys. */
const EXACT_BITS_LOG2_MAX = 23;
const HASHED_BITS_PER_KEY = 16;
const BITS_LOG2_MAX = 27;

/** The keys with their true bounds, if they are integers that a double holds exactly. */
export function boundedIntegers(keys: Vector, rows: number, arena: Arena): PlainVector | undefined {
  if (keys.form === "dictionary" || !isIntegerLane(keys.lane) || keys.lane === Lane.i128) return undefined;
  const bounded = measured(flatten(keys, rows, arena), rows, arena);
  return [bounded.min, bounded.max, bounded.max - bounded.min].every(Number.isSafeInteger) ? bounded : undefined;
}

/** The range of a join's integer keys, and a bit set of them: exact if the range is small, else a Bloom filter. */
export class KeyFilter {
  private readonly min: number;
  private readonly max: number;
  private readonly least: bigint;
  private readonly span: bigint;
  private readonly bitsLog2: number;
  private readonly bits: Pointer;

  /** `keys` come from `boundedIntegers`. */
  constructor(keys: PlainVector, rows: number, arena: Arena) {
    ({ min: this.min, max: this.max } = keys);
    this.least = BigInt(keys.min);
    this.span = BigInt(keys.max - keys.min);
    const exact = Math.max(6, this.span.toString(2).length);
    const hashed = Math.min(BITS_LOG2_MAX, Math.ceil(Math.log2((rows + 64) * HASHED_BITS_PER_KEY)));
    this.bitsLog2 = exact <= Math.max(hashed, EXACT_BITS_LOG2_MAX) ? exact : hashed;
    this.bits = arena.zeroed(2 ** this.bitsLog2 / 8);
    kernels.keyFilterAdd(keys.lane, keys.data, keys.validity, rows, this.least, this.span, this.bitsLog2, this.bits);
  }

  /** The rows that may have a match. */
  test(vector: Vector, rows: number, scratch: Arena): Pointer {
    const { lane, data, validity } = flatten(vector, rows, scratch);
    const mask = scratch.lane(Lane.bit, rows);
    kernels.keyFilterTest(lane, data, rows, this.least, this.span, this.bitsLog2, this.bits, mask);
    return intersectMasks(validity, mask, rows, scratch);
  }

  /** The range, as a condition on a column of `type`, which may be narrower than the keys'. */
  rangeOf(column: number, type: SqlType): Condition {
    const { lane } = definitionOf(type);
    const datum = (bound: number): number | bigint =>
      lane === Lane.i64 ? BigInt(bound) : Math.min(Math.max(bound, -laneLimit(lane)), laneLimit(lane) - 1);
    return { column, op: "between", value: [datum(this.min), datum(this.max)] };
  }
}
