import type { Arena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import type { WindowOperator } from "../../plan/physical.ts";
import { lanesOf } from "../buffer.ts";
import type { Run, TaskContext } from "../context.ts";
import { loads, peek } from "../spill/loads.ts";
import { computeWindows } from "../window/index.ts";
import { keyedWindow, windowBytes, withoutKeys } from "../window/keyed.ts";
import { spilledWindows } from "../window/spilled.ts";

export function window(operator: WindowOperator, context: TaskContext): Run {
  const { environment } = context.task;
  const source = context.open(operator.input);
  const spiller = context.spillerFor(operator);
  const keyed = keyedWindow(operator, context);
  const { columns } = keyed;
  const loading = {
    lanes: lanesOf(columns),
    workBytes: (batch: Batch, scratch: Arena) => windowBytes(keyed, batch, scratch),
  };

  return async function* (arena) {
    const { first, every } = await peek(loads(keyed.extend(source(), arena), loading, spiller, arena));
    const batches = first.isWhole
      ? computeWindows(first.all, columns, keyed, environment, arena)
      : spilledWindows(every, keyed, spiller, environment, arena);
    for await (const batch of batches) yield withoutKeys(keyed, batch);
  };
}
