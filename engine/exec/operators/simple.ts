// The operators that keep nothing from one batch to the next, or only a count.
import { type Arena, kernels, Lane } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { vectorOf } from "../../columnar/values.ts";
import { flatVector } from "../../columnar/vector.ts";
import { BATCH_ROWS } from "../../limits.ts";
import type {
  FilterOperator,
  NumberOperator,
  ProjectOperator,
  UnionOperator,
  ValuesOperator,
} from "../../plan/physical.ts";
import { isVolatile } from "../../plan/walk.ts";
import { checkNumberable } from "../buffer.ts";
import { evaluateConstant } from "../constant.ts";
import type { Run, TaskContext } from "../context.ts";
import { rowsPassing } from "../expr/logic.ts";

export function values({ rows, columns }: ValuesOperator, context: TaskContext): Run {
  const scratch = context.arena.child();
  return async function* () {
    for (let start = 0; start < rows.length; start += BATCH_ROWS) {
      const some = rows.slice(start, start + BATCH_ROWS);
      scratch.reset();
      yield new Batch(some.length, (index) => {
        const cells = some.map((row) => evaluateConstant(row[index], context.task.environment));
        return vectorOf(cells, columns[index].type, scratch);
      });
    }
  };
}

export function filter({ input, predicate }: FilterOperator, context: TaskContext): Run {
  const source = context.open(input);
  const conditions = context.compilerFor(input.columns).conditions(predicate);
  const scratch = context.arena.child();
  return async function* () {
    for await (const batch of source()) {
      scratch.reset();
      yield batch.where(rowsPassing(conditions, batch, scratch), scratch);
    }
  };
}

export function project({ input, outputs }: ProjectOperator, context: TaskContext): Run {
  const source = context.open(input);
  const compiler = context.compilerFor(input.columns);
  const evaluators = outputs.map((output) => compiler.compile(output.expr));
  // A volatile function runs for its effect, whether or not its result is read.
  const eager = [...outputs.keys()].filter((index) => isVolatile(outputs[index].expr));
  const scratch = context.arena.child();
  return async function* () {
    for await (const batch of source()) {
      scratch.reset();
      const projected = new Batch(batch.rows, (index) => evaluators[index](batch, scratch));
      for (const index of eager) projected.column(index);
      yield projected;
    }
  };
}

export function union({ inputs }: UnionOperator, context: TaskContext): Run {
  const sources = inputs.map((input) => context.open(input));
  return async function* () {
    for (const source of sources) yield* source();
  };
}

/** Adds a column after the first `width` that counts the rows from 0. */
export async function* numbered(batches: AsyncIterable<Batch>, width: number, scratch: Arena): AsyncGenerator<Batch> {
  let first = 0;
  for await (const batch of batches) {
    scratch.reset();
    checkNumberable(first + batch.rows);
    const numbers = flatVector(Lane.i32, scratch.lane(Lane.i32, batch.rows), 0, first, first + batch.rows - 1);
    kernels.sequence(Lane.i32, BigInt(first), 1n, batch.rows, numbers.data);
    first += batch.rows;
    yield batch.beside(width, () => numbers);
  }
}

export function number({ input }: NumberOperator, context: TaskContext): Run {
  const source = context.open(input);
  return (arena) => numbered(source(), input.columns.length, arena);
}
