// RANGE with an offset: adds the offset to every sort key, and finds where the sums lie among the keys.
import { kernels, Lane, type Pointer } from "../../../wasm/index.ts";
import { flattenAs } from "../../columnar/reshape.ts";
import { constantOf } from "../../columnar/values.ts";
import { isAllNull } from "../../columnar/vector.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { timestampInfinitySign } from "../../functions/datetime/arithmetic.ts";
import { functionByKey } from "../../functions/registry.ts";
import type { ScalarFunction } from "../../functions/scalar.ts";
import { castTo, constant } from "../../plan/build.ts";
import type { Expr, SortKey } from "../../plan/expr.ts";
import { infiniteInterval, infinitySign, spanOf } from "../../types/datetime/interval.ts";
import { DAY, TIMESTAMP_INFINITY, TIMESTAMP_MINUS_INFINITY } from "../../types/datetime/timestamp.ts";
import { signOf } from "../../types/number/numeric.ts";
import { typeName } from "../../types/registry.ts";
import { FLOAT8, INTERVAL, NUMERIC, type SqlType, TIMESTAMP } from "../../types/type.ts";
import type { Datum, Interval, Numeric, TimeWithZone } from "../../types/value.ts";
import { type Callable, callOperation } from "../expr/call.ts";
import { alike } from "../expr/compare.ts";
import type { Compiler } from "../expr/compiler.ts";
import { compileOperand, type Run } from "./run.ts";

/** The arithmetic of one kind of key, for one offset and direction. */
interface Shift {
  /** The keys, and the type that they are read as. */
  readonly keys: Expr;
  readonly type: SqlType;
  readonly offset: { readonly value: Datum; readonly type: SqlType };
  readonly isValid: boolean;
  readonly operator: Pick<Callable, "call" | "kernel">;
  /** Only for an infinite offset: the type's infinities, and a key's sign if it is one of them. */
  readonly infinities?: { readonly values: readonly [Datum, Datum]; readonly signOf: (key: never) => number };
}

function operatorOf(sign: number, left: SqlType, right: SqlType): ScalarFunction {
  return functionByKey(`${sign < 0 ? "-" : "+"}(${left.name},${right.name})`, "scalar");
}

/** Integers and times are stored just as numerics are, and as those they can neither overflow nor wrap. */
function exactShift(keys: Expr, offset: Numeric, sign: number): Shift {
  const infinitySignOf = (key: Numeric): number => (key === "Infinity" || key === "-Infinity" ? signOf(key) : 0);
  return {
    keys,
    type: NUMERIC,
    offset: { value: offset, type: NUMERIC },
    isValid: offset !== "NaN" && signOf(offset) >= 0,
    operator: operatorOf(sign, NUMERIC, NUMERIC),
    infinities: offset === "Infinity" ? { values: ["-Infinity", "Infinity"], signOf: infinitySignOf } : undefined,
  };
}

/** Unlike the operator, this lets a sum overflow to infinity. */
function floatShift(keys: Expr, offset: number, sign: number): Shift {
  const infinitySignOf = (key: number): number => (Math.abs(key) === Infinity ? Math.sign(key) : 0);
  return {
    keys: castTo(keys, FLOAT8),
    type: FLOAT8,
    offset: { value: offset, type: FLOAT8 },
    isValid: offset >= 0,
    operator: { call: (key) => (key as number) + sign * offset },
    infinities: offset === Infinity ? { values: [-Infinity, Infinity], signOf: infinitySignOf } : undefined,
  };
}

function intervalShift(keys: Expr, offset: Interval, sign: number): Shift {
  const { type } = keys;
  const infinities: Shift["infinities"] =
    type.name === "interval"
      ? { values: [infiniteInterval(-1), infiniteInterval(1)], signOf: infinitySign }
      : { values: [TIMESTAMP_MINUS_INFINITY, TIMESTAMP_INFINITY], signOf: timestampInfinitySign };
  return {
    keys,
    type,
    offset: { value: offset, type: INTERVAL },
    isValid: spanOf(offset) >= 0n,
    operator: operatorOf(sign, type, INTERVAL),
    infinities: infinitySign(offset) > 0 ? infinities : undefined,
  };
}

/** No two times with zones are further apart than this. */
const ZONED_TIME_SPREAD = 3n * DAY;

function zonedTimeShift(keys: Expr, offset: Interval, sign: number): Shift {
  const distance = BigInt(sign) * (offset.microseconds < ZONED_TIME_SPREAD ? offset.microseconds : ZONED_TIME_SPREAD);
  const moved = (key: TimeWithZone): TimeWithZone => ({
    microseconds: key.microseconds + distance,
    offset: key.offset,
  });
  return {
    keys,
    type: keys.type,
    offset: { value: offset, type: INTERVAL },
    isValid: offset.microseconds >= 0n,
    operator: { call: (key) => moved(key as TimeWithZone) },
  };
}

function shiftOf(keys: Expr, offset: Datum, sign: number): Shift {
  switch (keys.type.name) {
    case "int2":
    case "int4":
    case "int8":
      return exactShift(keys, { coefficient: BigInt(offset as bigint), scale: 0 }, sign);
    case "numeric":
      return exactShift(keys, offset as Numeric, sign);
    case "time":
      return exactShift(keys, { coefficient: (offset as Interval).microseconds, scale: 0 }, sign);
    case "float4":
    case "float8":
      return floatShift(keys, offset as number, sign);
    case "date":
      return intervalShift(castTo(keys, TIMESTAMP), offset as Interval, sign);
    case "timestamp":
    case "timestamptz":
    case "interval":
      return intervalShift(keys, offset as Interval, sign);
    case "timetz":
      return zonedTimeShift(keys, offset as Interval, sign);
    default:
      throw notSupported(`RANGE with an offset for type ${typeName(keys.type)}`);
  }
}

/** Infinity minus infinity rules no key out, so it becomes the infinity on the side that the bound leaves open. */
function targetFunction({ operator, infinities }: Shift, sign: number, isUpper: boolean): Callable {
  if (infinities === undefined) return { ...operator, strict: true };
  return {
    strict: true,
    call: (key, ...rest) =>
      infinities.signOf(key as never) === -sign ? infinities.values[isUpper ? 1 : 0] : operator.call(key, ...rest),
  };
}

interface RangeBound {
  readonly key: SortKey;
  readonly offset: Datum;
  readonly preceding: boolean;
  readonly isEnd: boolean;
}

/** Gives each row the position of its frame's start, or of its end. */
export function rangeBound({ key, offset, preceding, isEnd }: RangeBound, compiler: Compiler): (run: Run) => Pointer {
  const { descending, nullsFirst } = key;
  const sign = preceding === descending ? 1 : -1;
  const shift = shiftOf(key.expr, offset, sign);
  const keysOf = compileOperand(shift.keys, compiler);
  const context = compiler.contextFor([constant(null, shift.type), constant(null, shift.offset.type)], shift.type);
  const targetsOf = callOperation(targetFunction(shift, sign, isEnd !== descending), context);

  return ({ batch, partitions, rows, arena }) => {
    const keys = keysOf(batch, arena);
    if (!shift.isValid && !isAllNull(keys, rows)) {
      throw new SqlError(
        SqlState.invalidPrecedingOrFollowingSize,
        "invalid preceding or following size in window function",
      );
    }
    const targets = targetsOf([keys, constantOf(shift.offset.value, shift.offset.type, arena)], rows, arena);
    const sides = alike(keys, targets, shift.type, rows, arena);
    const lane = Math.max(sides[0].lane, sides[1].lane) as Lane;
    const [left, right] = sides.map((side) => flattenAs(side, lane, rows, arena).data);
    const result = arena.lane(Lane.i32, rows);
    kernels.windowSeek(
      partitions.starts,
      partitions.count,
      lane,
      left,
      right,
      keys.validity,
      descending,
      nullsFirst,
      isEnd,
      result,
    );
    return result;
  };
}
