import { type Arena, kernels, Lane } from "../../../wasm/index.ts";
import { IntegerOp } from "../../../wasm/kernels/arithmetic.ts";
import { flattenAs, resize } from "../../columnar/reshape.ts";
import { flatVector, laneFor, laneLimit, type PlainVector } from "../../columnar/vector.ts";
import { magnitudeOf } from "../../types/number/decimal.ts";
import { divisionByZero } from "../../types/number/faults.ts";
import { type Kernel, RELABEL, type ScalarFunction, scalar } from "../scalar.ts";
import { BIGINT, checked, INTEGER, INTEGER_TYPES, type IntegerType, wrapped } from "./integers.ts";
import {
  absIntegers,
  combineInLane,
  combineIntegers,
  divideIntegerVectors,
  integerConstant,
  negateIntegers,
  withinLane,
} from "./lanes.ts";

interface Operation {
  readonly onValues: (a: bigint, b: bigint) => bigint;
  readonly onVectors: (
    a: PlainVector,
    b: PlainVector,
    rows: number,
    arena: Arena,
    lane: Lane,
  ) => PlainVector | undefined;
}

function nonZero(divisor: bigint): bigint {
  if (divisor === 0n) throw divisionByZero();
  return divisor;
}

const ARITHMETIC: Readonly<Record<string, Operation>> = {
  "+": { onValues: (a, b) => a + b, onVectors: (...args) => combineIntegers(IntegerOp.add, ...args) },
  "-": { onValues: (a, b) => a - b, onVectors: (...args) => combineIntegers(IntegerOp.subtract, ...args) },
  "*": { onValues: (a, b) => a * b, onVectors: (...args) => combineIntegers(IntegerOp.multiply, ...args) },
  "/": {
    onValues: (a, b) => a / nonZero(b),
    onVectors: (a, b, rows, arena) => divideIntegerVectors("trunc", a, b, rows, arena),
  },
};

const REMAINDER: Operation = {
  onValues: (a, b) => a % nonZero(b),
  onVectors: (a, b, rows, arena) => divideIntegerVectors("remainder", a, b, rows, arena),
};

function bitwise(op: IntegerOp, onValues: Operation["onValues"]): Operation {
  return {
    onValues,
    onVectors(a, b, rows, arena) {
      const masks = op === IntegerOp.and ? [a, b].filter(({ min }) => min >= 0) : [];
      const greatest = Math.min(...masks.map(({ max }) => max));
      const own = Math.max(a.lane, b.lane) as Lane;
      const bounds = masks.length > 0 ? { min: 0, max: greatest } : { min: -laneLimit(own), max: laneLimit(own) - 1 };
      return combineInLane(
        op,
        a,
        b,
        Math.min(laneFor(bounds.min, bounds.max) ?? own, own) as Lane,
        bounds,
        rows,
        arena,
      );
    },
  };
}

const XOR = bitwise(IntegerOp.xor, (a, b) => a ^ b);
const BITWISE = { "&": bitwise(IntegerOp.and, (a, b) => a & b), "|": bitwise(IntegerOp.or, (a, b) => a | b), "#": XOR };

function binary(
  name: string,
  left: IntegerType,
  right: IntegerType,
  operation: Operation,
  total = false,
): ScalarFunction {
  const type = left.bits > right.bits ? left : right;
  const kernel: Kernel = ({ args: [a, b], rows, arena }) =>
    withinLane(operation.onVectors(a, b, rows, arena, type.lane), type.lane, rows, arena);
  return scalar(
    name,
    [left.name, right.name],
    type.name,
    (a, b) => checked(operation.onValues(BigInt(a), BigInt(b)), type),
    {
      kernel,
      total,
    },
  );
}

function unary(
  name: string,
  type: IntegerType,
  onValue: (value: bigint) => bigint,
  onVector: typeof absIntegers,
): ScalarFunction {
  return scalar(name, [type.name], type.name, (value) => checked(onValue(BigInt(value)), type), {
    kernel: ({ args, rows, arena }) => withinLane(onVector(args[0], rows, arena), type.lane, rows, arena),
  });
}

/** As in C on x86: a smallint is shifted as an integer, and only the low bits of the count matter. */
function shift(name: "<<" | ">>", type: IntegerType): ScalarFunction {
  const { bits, lane } = type === BIGINT ? BIGINT : INTEGER;
  const kernel: Kernel = ({ args, rows, validity, arena }) => {
    const [values, counts] = [flattenAs(args[0], lane, rows, arena), flattenAs(args[1], Lane.i32, rows, arena)];
    const data = arena.lane(lane, rows);
    kernels.integerShift(name === "<<", lane, values.data, counts.data, rows, data);
    return flatVector(type.lane, resize(flatVector(lane, data), type.lane, rows, arena).data, validity);
  };
  const direction = name === "<<" ? 1 : -1;
  const onValues = (value: number | bigint, count: number): number | bigint =>
    wrapped(BigInt(value) << BigInt(direction * (count & (bits - 1))), type);
  return scalar(name, [type.name, "int4"], type.name, onValues, { kernel, total: true });
}

export const INTEGER_OPERATORS: readonly ScalarFunction[] = INTEGER_TYPES.flatMap((type) => [
  ...Object.entries(ARITHMETIC).flatMap(([name, operation]) =>
    INTEGER_TYPES.map((right) => binary(name, type, right, operation)),
  ),
  ...["%", "mod"].map((name) => binary(name, type, type, REMAINDER)),
  ...Object.entries(BITWISE).map(([name, operation]) => binary(name, type, type, operation, true)),
  shift("<<", type),
  shift(">>", type),
  scalar("+", [type.name], type.name, (value) => value, RELABEL),
  unary("-", type, (value) => -value, negateIntegers),
  ...["@", "abs"].map((name) => unary(name, type, magnitudeOf, absIntegers)),
  scalar("~", [type.name], type.name, (value) => ~value, {
    total: true,
    kernel: ({ args, rows, arena }) => XOR.onVectors(args[0], integerConstant(-1n, arena), rows, arena, type.lane),
  }),
]);
