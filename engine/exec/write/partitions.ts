import { type Arena, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import type { Selection } from "../../columnar/mask.ts";
import { valueReader } from "../../columnar/values.ts";
import type { Vector } from "../../columnar/vector.ts";
import { DEFAULT_ENVIRONMENT } from "../../environment.ts";
import { FileWriter } from "../../formats/file-writer.ts";
import type { WriteTarget, WrittenFile } from "../../formats/written.ts";
import { WRITER_BYTES_MAX } from "../../limits.ts";
import type { ObjectStore } from "../../storage/object-store.ts";
import { formatValue } from "../../types/registry.ts";
import type { SqlType } from "../../types/type.ts";
import { Groups } from "../hash/groups.ts";

/** The rows of each group that has any, in their order. `groups` has a u32 for each row. */
function rowsByGroup(groups: Pointer, rows: number, arena: Arena): Map<number, Selection> {
  const ids = memory.i32.subarray(groups / 4, groups / 4 + rows);
  const runs: [group: number, start: number, end: number][] = [];
  const counts = new Map<number, number>();
  for (let start = 0, end = 0; start < rows; start = end) {
    while (end < rows && ids[end] === ids[start]) end++;
    runs.push([ids[start], start, end]);
    counts.set(ids[start], (counts.get(ids[start]) ?? 0) + end - start);
  }
  const selections = new Map(
    Array.from(counts, ([group, count]) => [group, { rows: 0, indices: arena.lane(Lane.i32, count) }]),
  );
  for (const [group, start, end] of runs) {
    const selection = selections.get(group) as { rows: number; indices: Pointer };
    for (let row = start; row < end; row++) memory.i32[selection.indices / 4 + selection.rows++] = row;
  }
  return selections;
}

/** A FileWriter for each value of a key, all within the target's memory. */
export class PartitionedWriter {
  private readonly target: WriteTarget;
  private readonly type: SqlType;
  private readonly store: Pick<ObjectStore, "create">;
  private readonly arena: Arena;
  private readonly groups: Groups;
  /** By group. */
  private readonly writers = new Map<number, FileWriter>();
  private readonly written: WrittenFile[] = [];
  private heldBytes = 0;

  /** `type` is the key's. */
  constructor(target: WriteTarget, type: SqlType, store: Pick<ObjectStore, "create">, arena: Arena) {
    this.target = target;
    this.type = type;
    this.store = store;
    this.arena = arena;
    this.groups = new Groups([type], arena);
  }

  async add(batch: Batch, key: Vector): Promise<void> {
    const scratch = this.arena.child();
    const selections = rowsByGroup(this.groups.assign([key], batch.rows, scratch), batch.rows, scratch);
    for (const [group, selection] of selections) {
      const writer = this.writers.get(group) ?? new FileWriter(this.target, this.store, this.arena);
      this.writers.set(group, writer);
      const before = writer.heldBytes;
      await writer.add(selections.size === 1 ? batch : batch.select(selection, scratch));
      this.heldBytes += writer.heldBytes - before;
      if (this.heldBytes > this.memoryBytes) await this.makeRoom(selections);
    }
    scratch.release();
  }

  /** The files made since the last call. Those of one partition are in the order of their rows. */
  async finish(): Promise<WrittenFile[]> {
    for (const [group, writer] of this.writers) await this.close(group, writer);
    return this.written.splice(0);
  }

  private get memoryBytes(): number {
    return this.target.memoryBytes ?? WRITER_BYTES_MAX;
  }

  /** Rows mostly come in order of time, so a partition that the batch does not touch is likely to be complete. */
  private async makeRoom(touched: ReadonlyMap<number, unknown>): Promise<void> {
    const candidates = [...this.writers].sort(
      ([a, first], [b, second]) =>
        Number(touched.has(a)) - Number(touched.has(b)) || second.heldBytes - first.heldBytes,
    );
    for (const [group, writer] of candidates) {
      if (this.heldBytes <= this.memoryBytes / 2) return;
      await this.close(group, writer);
    }
  }

  private async close(group: number, writer: FileWriter): Promise<void> {
    const value = valueReader(this.groups.keys.column(0), this.type)(group);
    const partition = value === null ? null : formatValue(value, this.type, DEFAULT_ENVIRONMENT);
    this.heldBytes -= writer.heldBytes;
    this.writers.delete(group);
    for (const file of await writer.finish()) this.written.push({ ...file, partition });
  }
}
