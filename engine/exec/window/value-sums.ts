// Sums of values that are not plain integers or floats: intervals, and numerics of mixed scales or without bound.
import { valueReader, vectorOf } from "../../columnar/values.ts";
import { bitAt, type PlainVector } from "../../columnar/vector.ts";
import { functionByKey } from "../../functions/registry.ts";
import type { Value } from "../../types/value.ts";
import type { Framed } from "./aggregates.ts";
import { positionsAt } from "./run.ts";

/**
 * Takes each frame from a segment tree, in which node `n` adds nodes `2n` and `2n + 1`, and the nodes from `rows`
 * on are the rows. Nodes are made when first needed, so that only rows of one frame can overflow together.
 */
export function valueSums({ run: { rows, arena }, frames, args, included, context }: Framed): PlainVector {
  const [type] = context.argumentTypes;
  const plus = functionByKey(`+(${type.name},${type.name})`, "scalar");
  const read = valueReader(args[0], type);
  const nodes = new Array<Value | undefined>(rows);

  function add(left: Value, right: Value): Value {
    return left === null || right === null ? (left ?? right) : plus.call(left, right, context);
  }

  function node(index: number): Value {
    if (index >= rows) return included === 0 || bitAt(included, index - rows) ? read(index - rows) : null;
    if (nodes[index] === undefined) nodes[index] = add(node(2 * index), node(2 * index + 1));
    return nodes[index];
  }

  function addRange(initial: Value, start: number, end: number): Value {
    let sum = initial;
    for (let low = start + rows, high = end + rows; low < high; low = (low + 1) >> 1, high >>= 1) {
      if (low % 2 === 1) sum = add(sum, node(low));
      if (high % 2 === 1) sum = add(sum, node(high - 1));
    }
    return sum;
  }

  const sums = new Array<Value>(rows).fill(null);
  for (const span of frames.spans) {
    const [starts, ends] = [positionsAt(span.starts, rows), positionsAt(span.ends, rows)];
    let sum: Value = null;
    for (let row = 0; row < rows; row++) {
      const grows = row > 0 && starts[row] === starts[row - 1];
      sum = grows ? addRange(sum, ends[row - 1], ends[row]) : addRange(null, starts[row], ends[row]);
      sums[row] = add(sums[row], sum);
    }
  }
  return vectorOf(sums, type, arena);
}
