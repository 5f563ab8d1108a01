import type { Arena } from "../../../wasm/index.ts";
import { SqlError } from "../../errors.ts";
import type { JoinOperator } from "../../plan/physical.ts";
import type { Run, TaskContext } from "../context.ts";
import { loads, peek } from "../spill/loads.ts";
import { builderFor, buildLoading, type Prober } from "./in-memory.ts";
import { type SpillingBuilder, spilledJoin } from "./spilled.ts";

/** Postgres runs a subquery only once a row needs it, so the right input's data cannot fail a join with no left row. */
function deferred(error: unknown, { type }: JoinOperator): Prober {
  const isOfData = error instanceof SqlError && /^2[12]/.test(error.code);
  if (!isOfData || type === "right" || type === "full" || type === "rightAnti") throw error;
  return async function* (left) {
    for await (const _ of left()) yield Promise.reject(error);
  };
}

export function join(operator: JoinOperator, context: TaskContext): Run {
  const [leftSource, rightSource] = [context.open(operator.left), context.open(operator.right)];
  const spiller = context.spillerFor(operator);
  const build = builderFor(operator, context);
  const loading = buildLoading(operator);
  let spill: SpillingBuilder | undefined;

  async function prepare(arena: Arena): Promise<Prober> {
    const rightLoads = loads(rightSource(), loading, spiller, arena);
    try {
      const { first, every } = await peek(rightLoads);
      if (first.isWhole) return build(first);
      // The last round of a recursion may have left one.
      context.keyFilters.delete(operator.id);
      spill ??= spilledJoin(operator, spiller, context);
      return await spill(every, arena);
    } finally {
      await rightLoads.return();
    }
  }

  const prepareOrDefer = (arena: Arena): Promise<Prober> => prepare(arena).catch((error) => deferred(error, operator));
  let kept: Prober | undefined;
  return async function* (arena) {
    if (operator.buildsOnce) kept ??= await prepareOrDefer(context.arena);
    yield* (kept ?? (await prepareOrDefer(arena)))(leftSource, arena);
  };
}
