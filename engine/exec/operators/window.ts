import type { WindowOperator } from "../../plan/physical.ts";
import { collect } from "../buffer.ts";
import type { Run, TaskContext } from "../context.ts";
import { computeWindows } from "../window/index.ts";

export function window(operator: WindowOperator, context: TaskContext): Run {
  const { columns } = operator.input;
  const source = context.open(operator.input);
  return async function* (arena) {
    const all = await collect(source(), columns, arena);
    yield* computeWindows(all, columns, operator, context.task.environment, arena);
  };
}
