import { type Arena, withArena } from "../../wasm/index.ts";
import type { Batch } from "../columnar/batch.ts";
import { BatchBuilder } from "../columnar/builder.ts";
import { BATCH_ROWS, ROW_GROUP_ROWS, WRITER_BYTES_MAX } from "../limits.ts";
import type { ColumnStatistics } from "../plan/filter-groups.ts";
import { mergeStatistics } from "../plan/merge-statistics.ts";
import type { ObjectStore } from "../storage/object-store.ts";
import { definitionOf } from "../types/registry.ts";
import { FileBuffer, type FileEncoder } from "./file-encoder.ts";
import { NativeEncoder } from "./native/encoder.ts";
import { ParquetEncoder } from "./parquet/write/encoder.ts";
import { encodeStatistics, type WriteTarget, type WrittenColumn, type WrittenFile } from "./written.ts";

/** How a writer's memory is shared. The rest is for encoding one column. */
const ROWS_SHARE = 1 / 2;
const FILE_SHARE = 1 / 3;

interface OpenFile {
  readonly arena: Arena;
  readonly buffer: FileBuffer;
  readonly encoder: FileEncoder;
  readonly rowGroups: { readonly rows: number; readonly statistics: readonly ColumnStatistics[] }[];
}

/** Turns batches into row groups, and those into files, in bounded memory. Calls must not overlap. */
export class FileWriter {
  private readonly target: WriteTarget;
  private readonly store: Pick<ObjectStore, "create">;
  private readonly arena: Arena;
  private readonly memoryBytes: number;
  private readonly written: WrittenFile[] = [];
  private held: { readonly arena: Arena; readonly builder: BatchBuilder } | undefined;
  private file: OpenFile | undefined;

  constructor(target: WriteTarget, store: Pick<ObjectStore, "create">, arena: Arena) {
    this.target = target;
    this.store = store;
    this.arena = arena;
    this.memoryBytes = target.memoryBytes ?? WRITER_BYTES_MAX;
  }

  get heldBytes(): number {
    return (this.held?.arena.bytes ?? 0) + (this.file?.arena.bytes ?? 0);
  }

  /** The batch has the target's columns first, and any number of rows. */
  async add(batch: Batch): Promise<void> {
    const scratch = this.arena.child();
    for (let start = 0; start < batch.rows; ) {
      this.held ??= this.startRowGroup();
      const { builder, arena } = this.held;
      const rows = Math.min(batch.rows - start, ROW_GROUP_ROWS - builder.rows, BATCH_ROWS);
      builder.append(batch.slice(start, rows, scratch), scratch);
      scratch.reset();
      start += rows;
      if (builder.rows === ROW_GROUP_ROWS || arena.bytes > this.memoryBytes * ROWS_SHARE) await this.endRowGroup();
    }
    scratch.release();
  }

  /** Writes what is held, and gives the files made since the last call, in the order of their rows. */
  async finish(): Promise<WrittenFile[]> {
    await this.endRowGroup();
    await this.endFile();
    return this.written.splice(0);
  }

  private startRowGroup(): NonNullable<FileWriter["held"]> {
    const arena = this.arena.child();
    const lanes = this.target.columns.map(({ type }) => definitionOf(type).lane);
    return { arena, builder: new BatchBuilder(lanes, arena) };
  }

  private startFile(): OpenFile {
    const arena = this.arena.child();
    const buffer = new FileBuffer(arena);
    const { target } = this;
    const encoder =
      target.format === "native" ? new NativeEncoder(target.columns, buffer) : new ParquetEncoder(target, buffer);
    return { arena, buffer, encoder, rowGroups: [] };
  }

  private async endRowGroup(): Promise<void> {
    if (this.held === undefined) return;
    const { builder, arena } = this.held;
    this.file ??= this.startFile();
    const { encoder } = this.file;
    const statistics = withArena((scratch) => encoder.addRowGroup(builder, scratch), arena);
    if (statistics === undefined) {
      await this.endFile();
      return this.endRowGroup();
    }
    this.file.rowGroups.push({ rows: builder.rows, statistics });
    arena.release();
    this.held = undefined;
    if (this.file.buffer.length > this.memoryBytes * FILE_SHARE) await this.endFile();
  }

  private async endFile(): Promise<void> {
    const { file } = this;
    if (file === undefined) return;
    const footerChecksum = file.encoder.finish();
    const contents = file.buffer.contents();
    file.arena.release();
    this.file = undefined;
    const { format, prefix } = this.target;
    const key = `${prefix}${crypto.randomUUID()}.${format}`;
    if (!(await this.store.create(key, contents))) throw new Error(`the new file "${key}" exists already`);
    const rowGroups = file.rowGroups.map(({ rows }) => rows);
    const rows = rowGroups.reduce((sum, each) => sum + each);
    const described: WrittenFile = {
      format,
      key,
      size: contents.length,
      rows,
      rowGroups,
      columns: this.describe(file),
    };
    this.written.push(footerChecksum === undefined ? described : { ...described, footerChecksum });
  }

  private describe({ rowGroups, encoder }: OpenFile): WrittenColumn[] {
    return this.target.columns.map(({ id, type }, column) => {
      const parts = rowGroups.map(({ rows, statistics }) => ({ rows, statistics: statistics[column] }));
      const readAs = encoder.readAs?.(column);
      return { id, type, ...(readAs && { readAs }), ...encodeStatistics(mergeStatistics(parts, type), type) };
    });
  }
}
