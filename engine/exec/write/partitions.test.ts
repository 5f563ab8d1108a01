import { expect, it, onTestFinished } from "vitest";
import { Arena } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { vectorOf } from "../../columnar/values.ts";
import { scan } from "../../formats/testing/written.ts";
import { MemoryStore } from "../../storage/memory-store.ts";
import { DATE, INT4 } from "../../types/type.ts";
import { PartitionedWriter } from "./partitions.ts";

const [BATCHES, ROWS] = [10, 3000];
const columns = [{ id: 1, name: "n", type: INT4 }];

it.each([
  [2 ** 24, false],
  [2 ** 16, true],
])("gives each value files of its own, with its rows in order, in %i bytes", async (memoryBytes, isCut) => {
  const [arena, store] = [new Arena(), new MemoryStore()];
  onTestFinished(() => arena.release());
  const writer = new PartitionedWriter({ format: "native", columns, prefix: "", memoryBytes }, DATE, store, arena);
  for (let batch = 0; batch < BATCHES; batch++) {
    const numbers = Array.from({ length: ROWS }, (_, row) => batch * ROWS + row);
    const days = numbers.map((n) => (n % 3 === 0 ? null : n % 3));
    await writer.add(Batch.of(ROWS, [vectorOf(numbers, INT4, arena)]), vectorOf(days, DATE, arena));
  }
  const written = await writer.finish();
  expect(written.length > 3).toBe(isCut);
  for (const [remainder, partition] of [null, "2000-01-02", "2000-01-03"].entries()) {
    const { rows } = await scan({ store, files: written.filter((file) => file.partition === partition) }, columns);
    expect(rows).toEqual(Array.from({ length: (BATCHES * ROWS) / 3 }, (_, row) => [String(3 * row + remainder)]));
  }
});
