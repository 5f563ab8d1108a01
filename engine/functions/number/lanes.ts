// Exact arithmetic on integer vectors. Their bounds choose the narrowest lane that the result cannot overflow,
// so no kernel checks for it. Undefined means that even 128 bits may be too few. Scales are left to the caller.
import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { IntegerOp, type Operands, RoundingMode } from "../../../wasm/kernels/arithmetic.ts";
import { intersectMasks } from "../../columnar/mask.ts";
import { narrow, resize } from "../../columnar/reshape.ts";
import { laneFor, laneLimit, measured, type PlainVector } from "../../columnar/vector.ts";
import type { Rounding } from "../../types/number/decimal.ts";

interface Bounds {
  readonly min: number;
  readonly max: number;
}

export function magnitudeBound({ min, max }: Bounds): number {
  return Math.max(-min, max);
}

/** For a value that fits 128 bits. */
export function integerConstant(value: bigint, arena: Arena): PlainVector {
  const data = arena.allocate(16);
  memory.i64[data / 8] = value;
  memory.i64[data / 8 + 1] = value >> 64n;
  const bound = Number(value);
  // In little-endian order the first bytes are the same value in any narrower lane that it fits.
  return {
    form: "constant",
    lane: laneFor(bound, bound) ?? Lane.i128,
    data,
    validity: 0,
    scale: 0,
    min: bound,
    max: bound,
  };
}

/** The values that a vector holds in memory. */
export function storedRows(vector: PlainVector, rows: number): number {
  return vector.form === "constant" ? 1 : rows;
}

export function operandsOf(a: PlainVector, b: PlainVector): Operands {
  return [a.data, a.form === "constant", b.data, b.form === "constant"];
}

/** Room for the result of an operation. A constant operand is never NULL. */
function resultOf(a: PlainVector, b: PlainVector, lane: Lane, bounds: Bounds, rows: number, arena: Arena): PlainVector {
  const form = a.form === "constant" ? b.form : "flat";
  const data: Pointer = arena.lane(lane, form === "constant" ? 1 : rows);
  const validity = intersectMasks(a.validity, b.validity, rows, arena);
  return { form, lane, data, validity, scale: 0, min: bounds.min, max: bounds.max };
}

/** Bounds beyond 2^53 are rounded, and a difference of two such may be all error. */
function withMargin(min: number, max: number, a: Bounds, b: Bounds): Bounds {
  const magnitude = Math.max(magnitudeBound(a), magnitudeBound(b));
  const margin = magnitude > Number.MAX_SAFE_INTEGER ? magnitude * 2 ** -40 : 0;
  return { min: min - margin, max: max + margin };
}

function boundsOf(
  op: typeof IntegerOp.add | typeof IntegerOp.subtract | typeof IntegerOp.multiply,
  a: Bounds,
  b: Bounds,
): Bounds {
  if (op === IntegerOp.add) return withMargin(a.min + b.min, a.max + b.max, a, b);
  if (op === IntegerOp.subtract) return withMargin(a.min - b.max, a.max - b.min, a, b);
  const corners = [a.min * b.min, a.min * b.max, a.max * b.min, a.max * b.max];
  return { min: Math.min(...corners) + 0, max: Math.max(...corners) + 0 };
}

/** Runs the operation with a result in `lane`. Wider operands are cut to it, which wrapping arithmetic does not mind. */
export function combineInLane(
  op: IntegerOp,
  a: PlainVector,
  b: PlainVector,
  lane: Lane,
  bounds: Bounds,
  rows: number,
  arena: Arena,
): PlainVector {
  const widen = Math.max(a.lane, b.lane) < lane;
  const from = (widen ? lane - 1 : lane) as Lane;
  const result = resultOf(a, b, lane, bounds, rows, arena);
  const operands = operandsOf(resize(a, from, rows, arena), resize(b, from, rows, arena));
  kernels.integerCombine(op, from, widen, ...operands, storedRows(result, rows), result.data);
  return result;
}

/** The operands are measured first if their stated bounds would need a lane wider than `expected`. */
export function combineIntegers(
  op: Parameters<typeof boundsOf>[0],
  left: PlainVector,
  right: PlainVector,
  rows: number,
  arena: Arena,
  expected: Lane = Lane.i64,
): PlainVector | undefined {
  const stated = boundsOf(op, left, right);
  const loose = (laneFor(stated.min, stated.max) ?? Infinity) > expected;
  const [a, b] = loose ? [narrow(left, rows, arena), narrow(right, rows, arena)] : [left, right];
  const bounds = loose ? boundsOf(op, a, b) : stated;
  const lane = laneFor(bounds.min, bounds.max);
  return lane === undefined ? undefined : combineInLane(op, a, b, lane, bounds, rows, arena);
}

export function negateIntegers(vector: PlainVector, rows: number, arena: Arena): PlainVector | undefined {
  return combineIntegers(IntegerOp.subtract, integerConstant(0n, arena), vector, rows, arena);
}

export function absIntegers(vector: PlainVector, rows: number, arena: Arena): PlainVector | undefined {
  if (vector.min >= 0) return vector;
  const negated = negateIntegers(vector, rows, arena);
  if (negated === undefined) return undefined;
  const lane = Math.max(vector.lane, negated.lane) as Lane;
  return combineInLane(
    IntegerOp.max,
    vector,
    negated,
    lane,
    { min: 0, max: Math.max(vector.max, negated.max) },
    rows,
    arena,
  );
}

/** Moves the values outside a range, which includes 0 and fits 32 bits, to its ends. */
export function clampIntegers(vector: PlainVector, min: number, max: number, rows: number, arena: Arena): PlainVector {
  const needed = laneFor(min, max) as Lane;
  const lane = Math.max(vector.lane, needed) as Lane;
  const raised = combineInLane(IntegerOp.max, vector, integerConstant(BigInt(min), arena), lane, vector, rows, arena);
  const clamped = combineInLane(
    IntegerOp.min,
    raised,
    integerConstant(BigInt(max), arena),
    lane,
    { min, max },
    rows,
    arena,
  );
  return resize(clamped, needed, rows, arena);
}

function quotientBounds(a: Bounds, b: Bounds): Bounds {
  const least = Math.max(b.min, -b.max, 1);
  const [low, high] = [Math.floor(Math.min(a.min, 0) / least), Math.ceil(Math.max(a.max, 0) / least)];
  // The division above may have rounded a large quotient onto an integer.
  const margin = magnitudeBound(a) > 2 ** 50 ? 1 : 0;
  if (b.min >= 0) return { min: low < 0 ? low - margin : 0, max: high + margin };
  const magnitude = Math.max(-low, high) + margin;
  return { min: -magnitude, max: magnitude };
}

function remainderBounds(a: Bounds, b: Bounds): Bounds {
  const greatest = Math.max(magnitudeBound(b) - 1, 0);
  return { min: Math.max(Math.min(a.min, 0), -greatest), max: Math.min(Math.max(a.max, 0), greatest) };
}

/** Undefined also if a row divides by zero. */
export function divideIntegerVectors(
  outcome: Rounding | "remainder",
  left: PlainVector,
  right: PlainVector,
  rows: number,
  arena: Arena,
): PlainVector | undefined {
  const [a, b] = [left, right].map((side) => (side.lane === Lane.i128 ? narrow(side, rows, arena) : side));
  const remainder = outcome === "remainder";
  const bounds = remainder ? remainderBounds(a, b) : quotientBounds(a, b);
  const [needed, ...own] = [bounds, a, b].map(({ min, max }) => laneFor(min, max));
  if (needed === undefined) return undefined;
  const lane = Math.max(
    Lane.i32,
    needed,
    Math.min(own[0] ?? a.lane, a.lane),
    Math.min(own[1] ?? b.lane, b.lane),
  ) as Lane;
  const result = resultOf(a, b, lane, bounds, rows, arena);
  const operands = operandsOf(resize(a, lane, rows, arena), resize(b, lane, rows, arena));
  const rounding = RoundingMode[remainder ? "trunc" : outcome];
  const count = storedRows(result, rows);
  const done = kernels.integerDivide(remainder, rounding, lane, ...operands, result.validity, count, result.data);
  return done ? resize(result, needed, rows, arena) : undefined;
}

/** The vector, if all its values are sure to be from `min` to `max`. It is measured if its bounds do not say. */
export function within(
  vector: PlainVector,
  min: number,
  max: number,
  rows: number,
  arena: Arena,
): PlainVector | undefined {
  const margin = max > Number.MAX_SAFE_INTEGER ? 1 + 1e-9 : 1;
  const holds = (bounds: Bounds): boolean => bounds.min * margin >= min && bounds.max * margin <= max;
  if (holds(vector)) return vector;
  const tight = measured(vector, rows, arena);
  return holds(tight) ? tight : undefined;
}

/** The vector in a lane no wider than `lane`, if all its values are sure to fit that. */
export function withinLane(
  vector: PlainVector | undefined,
  lane: Lane,
  rows: number,
  arena: Arena,
): PlainVector | undefined {
  if (vector === undefined || vector.lane <= lane) return vector;
  const checked = within(vector, -laneLimit(lane), laneLimit(lane) - 1, rows, arena);
  return checked && resize(checked, lane, rows, arena);
}
