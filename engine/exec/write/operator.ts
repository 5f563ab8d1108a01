import type { Arena } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { vectorOf } from "../../columnar/values.ts";
import { FileWriter } from "../../formats/file-writer.ts";
import type { WrittenFile } from "../../formats/written.ts";
import { ROW_GROUP_ROWS } from "../../limits.ts";
import type { WriteOperator } from "../../plan/physical.ts";
import { FLOAT8, TEXT } from "../../types/type.ts";
import type { Run, TaskContext } from "../context.ts";
import { PartitionedWriter } from "./partitions.ts";

/** A file ends with a fragment of the source if it has this many rows, which keeps the order of a large table. */
const ORDERED_FILE_ROWS_MIN = ROW_GROUP_ROWS / 2;

function describe(files: readonly WrittenFile[], position: number, arena: Arena): Batch {
  const descriptions = files.map((file) => JSON.stringify(file));
  const positions = files.map(() => position);
  return Batch.of(files.length, [vectorOf(descriptions, TEXT, arena), vectorOf(positions, FLOAT8, arena)]);
}

export function write({ input, target, partition }: WriteOperator, context: TaskContext): Run {
  const source = context.open(input);
  const { store } = context.host;

  if (partition !== null) {
    const keyOf = context.compilerFor(input.columns).compile(partition);
    return async function* (arena) {
      const writer = new PartitionedWriter(target, partition.type, store, arena);
      const scratch = arena.child();
      for await (const batch of source()) {
        scratch.reset();
        await writer.add(batch, keyOf(batch, scratch));
      }
      yield describe(await writer.finish(), 0, arena);
    };
  }

  return async function* (arena) {
    const writer = new FileWriter(target, store, arena);
    const scratch = arena.child();
    let last = 0;
    for await (const batch of source()) {
      const position = context.position();
      if (position !== last && (writer.heldRows === 0 || writer.heldRows >= ORDERED_FILE_ROWS_MIN)) {
        scratch.reset();
        yield describe(await writer.finish(), last, scratch);
      }
      last = position;
      await writer.add(batch);
    }
    yield describe(await writer.finish(), last, scratch);
  };
}
