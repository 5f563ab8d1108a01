import { kernels, Lane, memory, withArena } from "../../../wasm/index.ts";
import { Metric } from "../../../wasm/kernels/vectors.ts";
import { bytesVector } from "../../columnar/values.ts";
import { flatVector } from "../../columnar/vector.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { dimensionOf } from "../../types/vector.ts";
import { type Kernel, type ScalarFunction, scalar } from "../scalar.ts";

export function checkSameDimension(a: Uint8Array, b: Uint8Array): void {
  if (a.length === b.length) return;
  throw new SqlError(SqlState.dataException, `different vector dimensions ${dimensionOf(a)} and ${dimensionOf(b)}`);
}

/** Through the kernel too, since the order of the additions decides the last digits. */
function measure(metric: Metric, a: Uint8Array, b: Uint8Array): number {
  checkSameDimension(a, b);
  return withArena((arena) => {
    const [left, right] = [a, b].map((value) => bytesVector([value], arena).data);
    const result = arena.lane(Lane.f64, 1);
    kernels.vectorsDistance(metric, left, right, true, 0, 1, result);
    return memory.f64[result / 8];
  });
}

function distance(metric: Metric, ...names: string[]): ScalarFunction[] {
  const kernel: Kernel = ({ args, rows, validity, arena }) => {
    const [left, right] = args[0].form === "constant" ? args.toReversed() : args;
    const result = arena.lane(Lane.f64, rows);
    const fits = kernels.vectorsDistance(
      metric,
      left.data,
      right.data,
      right.form === "constant",
      validity,
      rows,
      result,
    );
    return fits ? flatVector(Lane.f64, result, validity) : undefined;
  };
  return names.map((name) => scalar(name, ["vector", "vector"], "float8", (a, b) => measure(metric, a, b), { kernel }));
}

export const DISTANCES = [
  ...distance(Metric.l2, "<->", "l2_distance"),
  ...distance(Metric.cosine, "<=>", "cosine_distance"),
  ...distance(Metric.negativeProduct, "<#>", "vector_negative_inner_product"),
  ...distance(Metric.l1, "<+>", "l1_distance"),
  ...distance(Metric.product, "inner_product"),
  ...distance(Metric.squaredL2, "vector_l2_squared_distance"),
];
