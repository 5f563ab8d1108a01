import { mergeSorted } from "../../columnar/merge.ts";
import { decodeFrames } from "../../columnar/qmcb/index.ts";
import type { ExchangeOperator } from "../../plan/physical.ts";
import { lanesOf } from "../buffer.ts";
import type { Run, TaskContext } from "../context.ts";
import { keepRows } from "../spill/keep.ts";

export function exchange(operator: ExchangeOperator, context: TaskContext): Run {
  const { id, delivery, positions, order, columns } = operator;
  const { index, slots, inputs } = context.task;

  const read: Run = async function* (arena) {
    const streams = (inputs.get(id) ?? []).map((place) => decodeFrames(context.inputs[place], arena));
    let frame = index;
    for await (const batch of delivery === "merge" ? mergeSorted(streams, order, arena) : streams[0]) {
      if (delivery === "share") await context.reach(operator, frame);
      frame += slots;
      yield batch.pick(positions);
    }
  };
  if (!operator.repeated) return read;

  let kept: Run | undefined;
  return async function* (arena) {
    kept ??= await keepRows(read(arena), lanesOf(columns), context.spillerFor(operator), context.arena);
    yield* kept(arena);
  };
}
