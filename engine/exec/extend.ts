// Keys are computed once and spilled with their rows, since a volatile one would not come out the same again.
import type { Arena } from "../../wasm/index.ts";
import type { Batch } from "../columnar/batch.ts";
import type { Column, Expr } from "../plan/expr.ts";
import type { Compiler } from "./expr/compiler.ts";
import type { Evaluator } from "./expr/evaluator.ts";

export interface Extended {
  /** The input's, then one for each expression that is not among those. */
  readonly columns: readonly Column[];
  /** For each expression, its place in `columns`. */
  readonly positions: readonly number[];
  extend(batches: AsyncIterable<Batch>, arena: Arena): AsyncIterable<Batch>;
}

export function extendRows(input: readonly Column[], exprs: readonly Expr[], compiler: Compiler): Extended {
  const columns = [...input];
  const evaluators: Evaluator[] = [];
  const positions = exprs.map((expr) => {
    const found = expr.kind === "column" ? input.findIndex(({ id }) => id === expr.id) : -1;
    if (found >= 0) return found;
    evaluators.push(compiler.compile(expr));
    // No column of a plan has a negative id.
    return columns.push({ id: -evaluators.length, name: "key", type: expr.type }) - 1;
  });

  async function* extended(batches: AsyncIterable<Batch>, scratch: Arena): AsyncGenerator<Batch> {
    for await (const batch of batches) {
      scratch.reset();
      yield batch.beside(input.length, (index) => evaluators[index](batch, scratch));
    }
  }

  return {
    columns,
    positions,
    extend: (batches, arena) => (evaluators.length === 0 ? batches : extended(batches, arena.child())),
  };
}
