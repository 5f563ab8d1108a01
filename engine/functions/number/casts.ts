import { type Arena, kernels, Lane } from "../../../wasm/index.ts";
import { FloatMap } from "../../../wasm/kernels/arithmetic.ts";
import { CompareOp } from "../../../wasm/kernels/compare.ts";
import { FLOAT_DECIMAL_BYTES } from "../../../wasm/kernels/convert.ts";
import { narrow, resize, spellScaled } from "../../columnar/reshape.ts";
import { flatVector, type PlainVector } from "../../columnar/vector.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { coefficientAt, decimalOf, trimScale, withScale } from "../../types/number/decimal.ts";
import { outOfRange } from "../../types/number/faults.ts";
import {
  DOUBLE,
  type FloatFormat,
  parseFloatAs,
  REAL,
  roundHalfEven,
  significantDigits,
} from "../../types/number/float.ts";
import { isDecimal } from "../../types/number/numeric.ts";
import { formatNumeric } from "../../types/number/numeric-forms.ts";
import type { Numeric } from "../../types/value.ts";
import { type Cast, cast, type Kernel, RELABEL } from "../scalar.ts";
import { asDoubles, inRange, isInfinite, mapFloats } from "./floats.ts";
import { checked, INTEGER_TYPES, type IntegerType, integerOverflow } from "./integers.ts";
import { integerConstant, magnitudeBound, within, withinLane } from "./lanes.ts";
import { rescale } from "./vectors.ts";

interface FloatType {
  readonly name: "float4" | "float8";
  readonly lane: Lane;
  readonly format: FloatFormat;
  /** The greatest power of ten that the type holds exactly. */
  readonly exactScaleMax: number;
}

const FLOAT_TYPES: readonly FloatType[] = [
  { name: "float4", lane: Lane.f32, format: REAL, exactScaleMax: 10 },
  { name: "float8", lane: Lane.f64, format: DOUBLE, exactScaleMax: 22 },
];

function floatToInteger(value: number, type: IntegerType): number | bigint {
  if (!Number.isFinite(value)) throw integerOverflow(type);
  return checked(BigInt(roundHalfEven(value)), type);
}

function numericToInteger(value: Numeric, type: IntegerType): number | bigint {
  if (isDecimal(value)) return checked(coefficientAt(value, 0), type);
  const message = `cannot convert ${value === "NaN" ? value : "infinity"} to ${type.sqlName}`;
  throw new SqlError(SqlState.featureNotSupported, message);
}

function floatToNumeric(value: number, { digits }: FloatFormat): Numeric {
  if (!Number.isFinite(value)) return String(value) as Numeric;
  const magnitude = significantDigits(value, digits);
  const { coefficient, scale } = trimScale(withScale(magnitude, Math.max(magnitude.scale, 0)));
  return { coefficient: value < 0 ? -coefficient : coefficient, scale };
}

/** One division is correctly rounded where both its operands are exact; else the digits are read as text. */
function scaledToFloats(vector: PlainVector, to: FloatType, rows: number, arena: Arena): PlainVector | undefined {
  const data = arena.lane(to.lane, rows);
  const limit = vector.scale === 0 ? 2 ** 62 : 2 ** to.format.bits - 1;
  const divisible = vector.lane !== Lane.bytes && vector.scale <= to.exactScaleMax;
  const exact = divisible ? within(vector, -limit, limit, rows, arena) : undefined;
  if (exact !== undefined) {
    const integers = resize(exact, magnitudeBound(exact) < 2 ** 31 ? Lane.i32 : Lane.i64, rows, arena);
    kernels.integersToFloats(integers.lane, integers.data, Number(`1e${vector.scale}`), rows, to.lane, data);
  } else if (!kernels.decimalsToFloats(spellScaled(vector, rows, arena).data, vector.validity, rows, to.lane, data)) {
    return undefined;
  }
  return flatVector(to.lane, data, vector.validity);
}

function floatsToIntegers(vector: PlainVector, rows: number, arena: Arena): PlainVector | undefined {
  const { lane, data, validity } = mapFloats(FloatMap.round, vector, rows, arena);
  const result = arena.lane(Lane.i64, rows);
  if (!kernels.floatsToIntegers(lane, data, validity, rows, result)) return undefined;
  return narrow(flatVector(Lane.i64, result, validity), rows, arena);
}

function floatsToNumerics({ digits }: FloatFormat): Kernel {
  return ({ args, rows, validity, arena }) => {
    const texts = arena.lane(Lane.bytes, rows);
    const heap = arena.allocate(rows * FLOAT_DECIMAL_BYTES);
    const done = kernels.floatsToDecimals(asDoubles(args[0], rows, arena).data, validity, rows, digits, heap, texts);
    return done ? flatVector(Lane.bytes, texts, validity) : undefined;
  };
}

function castsOfInteger(type: IntegerType): Cast[] {
  const toType =
    (convert: (vector: PlainVector, rows: number, arena: Arena) => PlainVector | undefined): Kernel =>
    ({ args, rows, arena }) =>
      withinLane(convert(args[0], rows, arena), type.lane, rows, arena);
  return [
    ...INTEGER_TYPES.filter((from) => from !== type).map((from) =>
      cast(
        from.name,
        type.name,
        from.bits < type.bits ? "implicit" : "assignment",
        (value) => checked(BigInt(value), type),
        {
          total: from.bits < type.bits,
          kernel: toType((vector) => vector),
        },
      ),
    ),
    cast(type.name, "numeric", "implicit", decimalOf, RELABEL),
    cast("numeric", type.name, "assignment", (value) => numericToInteger(value, type), {
      kernel: toType((vector, rows, arena) => rescale(vector, 0, "nearest", rows, arena)),
    }),
    ...FLOAT_TYPES.map(({ name }) =>
      cast(name, type.name, "assignment", (value) => floatToInteger(value, type), { kernel: toType(floatsToIntegers) }),
    ),
  ];
}

function castsOfFloat(type: FloatType): Cast[] {
  const { name, format } = type;
  const kernel: Kernel = ({ args, rows, arena }) => scaledToFloats(args[0], type, rows, arena);
  return [
    ...INTEGER_TYPES.map((from) =>
      cast(from.name, name, "implicit", (value) => parseFloatAs(String(value), format), { total: true, kernel }),
    ),
    cast("numeric", name, "implicit", (value) => parseFloatAs(formatNumeric(value), format), { kernel }),
    cast(name, "numeric", "assignment", (value) => floatToNumeric(value, format), {
      total: true,
      kernel: floatsToNumerics(format),
    }),
  ];
}

const narrowFloats: Kernel = ({ args, rows, validity, arena }) => {
  const data = arena.lane(Lane.f32, rows);
  return kernels.floatsNarrow(args[0].data, validity, rows, data) ? flatVector(Lane.f32, data, validity) : undefined;
};

export function integersToBools({ lane, data, validity }: PlainVector, rows: number, arena: Arena): PlainVector {
  const mask = arena.lane(Lane.bit, rows);
  kernels.compare(CompareOp.eq, true, lane, data, integerConstant(0n, arena).data, true, rows, mask);
  return flatVector(Lane.bit, mask, validity);
}

export function boolsToIntegers({ data: mask, validity }: PlainVector, rows: number, arena: Arena): PlainVector {
  const data = arena.lane(Lane.i8, rows);
  kernels.bitsToIntegers(mask, rows, data);
  return flatVector(Lane.i8, data, validity, 0, 1);
}

export function bigintToOid(value: bigint): number {
  if (BigInt.asUintN(32, value) !== value) throw outOfRange("OID out of range");
  return Number(value);
}

export const NUMBER_CASTS: readonly Cast[] = [
  ...INTEGER_TYPES.flatMap(castsOfInteger),
  ...FLOAT_TYPES.flatMap(castsOfFloat),
  cast("float4", "float8", "implicit", (value) => value, {
    total: true,
    kernel: ({ args, rows, arena }) => asDoubles(args[0], rows, arena),
  }),
  cast("float8", "float4", "assignment", (value) => inRange(Math.fround(value), isInfinite(value), value === 0), {
    kernel: narrowFloats,
  }),
  cast("int4", "bool", "explicit", (value) => value !== 0, {
    total: true,
    kernel: ({ args, rows, arena }) => integersToBools(args[0], rows, arena),
  }),
  cast("bool", "int4", "explicit", (value) => Number(value), {
    total: true,
    kernel: ({ args, rows, arena }) => boolsToIntegers(args[0], rows, arena),
  }),
  ...(["text", "varchar", "bpchar"] as const).map((to) =>
    cast("bool", to, "assignment", (value) => String(value), { total: true }),
  ),
  ...(["int2", "int4"] as const).map((from) => cast(from, "oid", "implicit", (value) => value >>> 0, { total: true })),
  cast("int8", "oid", "implicit", bigintToOid),
  cast("oid", "int4", "assignment", (value) => value | 0, { total: true }),
  cast("oid", "int8", "assignment", (value) => BigInt(value), RELABEL),
];
