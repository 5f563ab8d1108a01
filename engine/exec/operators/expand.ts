import { type Arena, kernels, Lane, memory } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { constantAt } from "../../columnar/reshape.ts";
import { type Reader, valueReader, vectorOf } from "../../columnar/values.ts";
import { flatVector, type Vector } from "../../columnar/vector.ts";
import { functionByKey } from "../../functions/registry.ts";
import type { SetFunction } from "../../functions/set.ts";
import { BATCH_ROWS } from "../../limits.ts";
import type { ExpandOperator } from "../../plan/physical.ts";
import { INT4 } from "../../types/type.ts";
import type { Value } from "../../types/value.ts";
import type { Run, TaskContext } from "../context.ts";

/** With more input rows than this the sets are likely short, and a batch for each would cost more than values do. */
const BATCHED_INPUT_ROWS_MAX = 64;

/** The arguments of one call for a row of the batch; undefined where they make its set empty. */
type Arguments = Reader<Value[] | undefined>;

function* numberedBatches(sets: Iterable<Batch>, scratch: Arena): Generator<readonly [Batch, Vector]> {
  let first = 1;
  for (const set of sets) {
    const numbers = flatVector(Lane.i64, scratch.lane(Lane.i64, set.rows), 0, first, first + set.rows);
    kernels.sequence(Lane.i64, BigInt(first), 1n, set.rows, numbers.data);
    first += set.rows;
    yield [set, numbers];
    scratch.reset();
  }
}

export function expand({ input, calls }: ExpandOperator, context: TaskContext): Run {
  const source = context.open(input);
  const width = input.columns.length;
  const compiler = context.compilerFor(input.columns);
  const sets = calls.map(({ call }) => ({
    call,
    definition: functionByKey(call.function, "set"),
    context: compiler.contextFor(call.args, call.type),
    args: call.args.map((arg) => compiler.compile(arg)),
  }));
  const inputScratch = context.arena.child();
  const scratch = context.arena.child();

  const argumentsFor = (batch: Batch): Arguments[] =>
    sets.map(({ call, definition, args }) => {
      const readers = args.map((arg, index) => valueReader(arg(batch, inputScratch), call.args[index].type));
      return (row) => {
        const values = readers.map((read) => read(row));
        return definition.strict !== false && values.includes(null) ? undefined : values;
      };
    });

  function* byBatches(batch: Batch, args: Arguments, batches: NonNullable<SetFunction["batches"]>): Generator<Batch> {
    for (let row = 0; row < batch.rows; row++) {
      const values = args(row);
      if (values === undefined) continue;
      for (const [set, numbers] of numberedBatches(batches(values, scratch), scratch)) {
        const repeated = new Batch(set.rows, (index) => constantAt(batch.column(index), row, scratch));
        yield repeated.beside(width, (index) => (index === 0 ? set.column(0) : numbers));
      }
    }
  }

  function assemble(batch: Batch, parents: number[], columns: Value[][], numbers: number[]): Batch {
    scratch.reset();
    const indices = scratch.lane(Lane.i32, parents.length);
    memory.i32.set(parents, indices / 4);
    return batch
      .select({ rows: parents.length, indices }, scratch)
      .beside(width, (at) => vectorOf(columns[at] ?? numbers, sets[at]?.call.type ?? INT4, scratch));
  }

  function* byValues(batch: Batch, args: readonly Arguments[]): Generator<Batch> {
    const parents: number[] = [];
    const numbers: number[] = [];
    const columns = sets.map((): Value[] => []);
    for (let row = 0; row < batch.rows; row++) {
      const iterators = sets.map((set, index) => {
        const values = args[index](row);
        return (values === undefined ? [] : set.definition.call(...values, set.context))[Symbol.iterator]();
      });
      for (let number = 1; ; number++) {
        const steps = iterators.map((iterator) => iterator.next());
        if (steps.every((step) => step.done)) break;
        for (const [index, step] of steps.entries()) columns[index].push(step.done ? null : step.value);
        numbers.push(number);
        if (parents.push(row) < BATCH_ROWS) continue;
        yield assemble(batch, parents, columns, numbers);
        for (const list of [parents, numbers, ...columns]) list.length = 0;
      }
    }
    yield assemble(batch, parents, columns, numbers);
  }

  const batches = sets.length === 1 ? sets[0].definition.batches : undefined;
  return async function* () {
    for await (const batch of source()) {
      inputScratch.reset();
      const args = argumentsFor(batch);
      yield* batches && batch.rows <= BATCHED_INPUT_ROWS_MAX
        ? byBatches(batch, args[0], batches)
        : byValues(batch, args);
    }
  };
}
