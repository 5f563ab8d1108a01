// The aggregates that have window kernels. Each may decline a run, which then goes through the aggregate's reducer.
import { isIntegerLane, kernels, Lane, type Pointer } from "../../../wasm/index.ts";
import { flatten, flattenAs, gather, narrow } from "../../columnar/reshape.ts";
import { constantOf } from "../../columnar/values.ts";
import { flatVector, laneFor, measured, type PlainVector, type Vector, withValidity } from "../../columnar/vector.ts";
import { asScaled } from "../../functions/number/vectors.ts";
import { functionByKey } from "../../functions/registry.ts";
import type { CallContext } from "../../functions/signature.ts";
import { WINDOW_ORDERED_SUM_ROWS_MAX } from "../../limits.ts";
import { FLOAT8, INT4, INTERVAL, NUMERIC, type SqlType } from "../../types/type.ts";
import { type Callable, callOperation } from "../expr/call.ts";
import { conversion } from "../expr/cast.ts";
import type { Frames } from "./frames.ts";
import { valuesAt } from "./functions.ts";
import { oncePerFrame } from "./repeats.ts";
import { keysOf, type Run } from "./run.ts";
import { valueSums } from "./value-sums.ts";

/** One aggregate call over one run. */
export interface Framed {
  readonly run: Run;
  readonly frames: Frames;
  readonly args: readonly PlainVector[];
  /** The rows that pass the FILTER and, for a strict aggregate, have no NULL argument; 0 if that is all. */
  readonly included: Pointer;
  readonly context: CallContext;
}

type FrameKernel = (framed: Framed) => Vector | undefined;

/** NULL where a frame has no included row, as the other aggregates are. */
function countsOf({ run: { rows, arena }, frames, included }: Framed): PlainVector {
  const [running, counts, filled] = [
    arena.lane(Lane.i32, rows + 1),
    arena.lane(Lane.i32, rows),
    arena.lane(Lane.bit, rows),
  ];
  kernels.windowCount(frames.list, frames.spans.length, included, rows, running, counts, filled);
  return flatVector(Lane.i32, counts, kernels.maskCount(filled, rows) === rows ? 0 : filled, 0, rows);
}

function exactSums(
  { run: { rows, arena }, frames, args, included }: Framed,
  validity: Pointer,
): PlainVector | undefined {
  const scaled = asScaled(withValidity(args[0], included), rows, arena);
  if (scaled === undefined) return undefined;
  const { min, max, scale } = measured(scaled, rows, arena);
  // A tenth of the lane's range is within the 38 digits of a scaled numeric.
  const needed = laneFor(min * rows * 10, max * rows * 10);
  if (needed === undefined) return undefined;
  const lane = needed === Lane.i128 ? needed : Lane.i64;
  const terms = flattenAs(scaled, lane, rows, arena).data;
  const sums = arena.lane(lane, rows);
  kernels.windowSumIntegers(
    frames.list,
    frames.spans.length,
    lane,
    terms,
    included,
    rows,
    arena.lane(lane, rows + 1),
    sums,
  );
  return narrow({ ...flatVector(lane, sums, validity), scale }, rows, arena);
}

function floatSums(
  { run: { rows, arena }, frames, included }: Framed,
  { lane, data }: PlainVector,
  validity: Pointer,
): PlainVector | undefined {
  const [tree, sums] = [arena.lane(lane, rows), arena.lane(lane, rows)];
  const { list, spans } = frames;
  const summed = kernels.windowSumFloats(
    list,
    spans.length,
    lane,
    data,
    included,
    rows,
    WINDOW_ORDERED_SUM_ROWS_MAX,
    tree,
    sums,
  );
  return summed ? flatVector(lane, sums, validity) : undefined;
}

function isFloat({ context }: Framed): boolean {
  return context.argumentTypes[0].name.startsWith("float");
}

function sumsOf(framed: Framed, { validity }: PlainVector): PlainVector | undefined {
  if (isFloat(framed)) return floatSums(framed, framed.args[0], validity);
  const isInterval = framed.context.argumentTypes[0].name === "interval";
  return (isInterval ? undefined : exactSums(framed, validity)) ?? valueSums(framed);
}

/** The result has the type of the left operand. */
function operate(
  symbol: string,
  argumentTypes: readonly [SqlType, SqlType],
  operands: readonly Vector[],
  { run, context }: Framed,
): Vector {
  const operator = functionByKey(`${symbol}(${argumentTypes.map((type) => type.name)})`, "scalar");
  return callOperation(operator, { ...context, argumentTypes, resultType: argumentTypes[0] })(
    operands,
    run.rows,
    run.arena,
  );
}

function asDoubles(values: PlainVector, from: SqlType, { run: { rows, arena }, context }: Framed): PlainVector {
  const convert = callOperation({ ...conversion(from, FLOAT8, false, context), strict: true } as Callable, {
    ...context,
    argumentTypes: [from],
    resultType: FLOAT8,
  });
  return flatten(convert([values], rows, arena), rows, arena);
}

function floatAverages(framed: Framed, counts: PlainVector): Vector | undefined {
  const sums = floatSums(framed, asDoubles(framed.args[0], framed.context.argumentTypes[0], framed), counts.validity);
  if (sums === undefined) return undefined;
  // An average starts from 0, so unlike a sum it is never -0.
  const fromZero = operate("+", [FLOAT8, FLOAT8], [sums, constantOf(0, FLOAT8, framed.run.arena)], framed);
  return operate("/", [FLOAT8, FLOAT8], [fromZero, asDoubles(counts, INT4, framed)], framed);
}

const avg: FrameKernel = (framed) => {
  const counts = countsOf(framed);
  if (isFloat(framed)) return floatAverages(framed, counts);
  const sums = sumsOf(framed, counts);
  if (sums === undefined) return undefined;
  const { run, frames, context } = framed;
  const types = context.resultType.name === "interval" ? ([INTERVAL, FLOAT8] as const) : ([NUMERIC, NUMERIC] as const);
  const operands = [sums, types[1] === FLOAT8 ? asDoubles(counts, INT4, framed) : counts];
  return oncePerFrame(run, frames, (firstRows) => {
    const selected = operands.map((operand) => gather(operand, firstRows, run.arena));
    return operate("/", types, selected, { ...framed, run: { ...run, rows: firstRows.rows } });
  });
};

function extreme(greatest: boolean): FrameKernel {
  return ({ run, frames, args: [values], included, context }) => {
    const { rows, arena } = run;
    const keys = keysOf(values, context.argumentTypes[0], rows, arena);
    const { lane, data } =
      isIntegerLane(keys.lane) && keys.lane < Lane.i32 ? flattenAs(keys, Lane.i32, rows, arena) : keys;
    const [tree, positions] = [arena.lane(Lane.i32, rows), arena.lane(Lane.i32, rows)];
    kernels.windowExtreme(frames.list, frames.spans.length, greatest, lane, data, included, rows, tree, positions);
    return valuesAt(values, positions, run);
  };
}

export const FRAME_KERNELS: Readonly<Partial<Record<string, FrameKernel>>> = {
  count: (framed) => withValidity(countsOf(framed), 0),
  sum: (framed) => sumsOf(framed, countsOf(framed)),
  avg,
  min: extreme(false),
  max: extreme(true),
  bool_and: extreme(false),
  every: extreme(false),
  bool_or: extreme(true),
};
