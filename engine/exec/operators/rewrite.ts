import type { Arena } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { flatten } from "../../columnar/reshape.ts";
import { bytesVector, numberReader } from "../../columnar/values.ts";
import { Concurrently } from "../../concurrently.ts";
import { FileWriter } from "../../formats/file-writer.ts";
import type { WrittenFile } from "../../formats/written.ts";
import { SMALL_WRITE_BYTES_MAX, SMALL_WRITES_AT_ONCE } from "../../limits.ts";
import type { RewriteOperator } from "../../plan/physical.ts";
import { type Partition, stretchesOf } from "../../storage/tables/partitioning.ts";
import { RowListBuilder } from "../../storage/tables/row-list.ts";
import { encodeUtf8 } from "../../types/bytes.ts";
import type { Run, TaskContext } from "../context.ts";

export function rewrite({ input, target, partitioning }: RewriteOperator, context: TaskContext): Run {
  const source = context.open(input);
  return async function* (arena) {
    const scratch = arena.child();
    const origins = new RowListBuilder();
    const files: WrittenFile[] = [];
    let open: { readonly partition: Partition; readonly writer: FileWriter; readonly arena: Arena } | undefined;

    const creating = new Concurrently(SMALL_WRITES_AT_ONCE);
    // Keys are random, so none is taken.
    const create = (key: string, contents: Uint8Array): Promise<boolean> =>
      creating
        .start(() => context.host.store.create(key, contents), contents.length > SMALL_WRITE_BYTES_MAX)
        .then(() => true);

    async function finish(): Promise<void> {
      if (open === undefined) return;
      const { partition, writer, arena } = open;
      files.push(...(await writer.finish()).map((file) => ({ ...file, partition })));
      arena.release();
    }

    for await (const batch of source()) {
      scratch.reset();
      const idAt = numberReader(flatten(batch.column(target.columns.length), batch.rows, scratch));
      for (let row = 0; row < batch.rows; row++) origins.add(idAt(row));
      for (const { partition, start, rows } of stretchesOf(batch, partitioning)) {
        if (open === undefined || open.partition !== partition) {
          await finish();
          const own = arena.child();
          open = { partition, writer: new FileWriter(target, { create }, own), arena: own };
        }
        await open.writer.add(batch.slice(start, rows, scratch));
      }
    }
    await finish();
    await creating.finish();
    const cells = [encodeUtf8(JSON.stringify(files)), origins.finish()];
    yield new Batch(1, (column) => bytesVector([cells[column]], arena));
  };
}
