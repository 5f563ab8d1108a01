import type { Arena } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { vectorOf } from "../../columnar/values.ts";
import { FileWriter } from "../../formats/file-writer.ts";
import type { WrittenFile } from "../../formats/written.ts";
import type { WriteOperator } from "../../plan/physical.ts";
import { FLOAT8, TEXT } from "../../types/type.ts";
import type { Run, TaskContext } from "../context.ts";
import { PartitionedWriter } from "./partitions.ts";
import { firstViolation, withGenerated } from "./rules.ts";

function describe(files: readonly WrittenFile[], position: number, arena: Arena): Batch {
  const descriptions = files.map((file) => JSON.stringify(file));
  const positions = files.map(() => position);
  return Batch.of(files.length, [vectorOf(descriptions, TEXT, arena), vectorOf(positions, FLOAT8, arena)]);
}

export function write({ input, target, partition, rules }: WriteOperator, context: TaskContext): Run {
  const source = context.open(input);
  const { store } = context.host;
  const { environment } = context.task;
  const scratch = context.arena.child();

  async function* checked(): AsyncGenerator<Batch> {
    for await (const batch of source()) {
      scratch.reset();
      const complete = rules ? withGenerated(rules, batch, environment, scratch) : batch;
      const violation = rules && firstViolation(rules, complete, environment, scratch);
      if (violation) throw violation.error;
      yield complete;
    }
  }

  if (partition !== null) {
    const keyOf = context.compilerFor(input.columns).compile(partition);
    return async function* (arena) {
      const writer = new PartitionedWriter(target, partition.type, store, arena);
      for await (const batch of checked()) await writer.add(batch, keyOf(batch, scratch));
      yield describe(await writer.finish(), 0, scratch);
    };
  }

  return async function* (arena) {
    const writer = new FileWriter(target, store, arena);
    let position = 0;
    for await (const batch of checked()) {
      if (context.position() !== position) yield describe(await writer.finish(), position, scratch);
      position = context.position();
      await writer.add(batch);
    }
    yield describe(await writer.finish(), position, scratch);
  };
}
