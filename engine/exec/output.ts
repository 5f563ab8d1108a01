import { type Arena, kernels, Lane, laneWidth } from "../../wasm/index.ts";
import type { Batch } from "../columnar/batch.ts";
import { BatchBuilder } from "../columnar/builder.ts";
import { selectionOf } from "../columnar/mask.ts";
import { encodeFrame } from "../columnar/qmcb/index.ts";
import type { Shape } from "../columnar/qmcb/layout.ts";
import { laneOf, type Vector } from "../columnar/vector.ts";
import { BATCH_ROWS, FRAME_HELD_BYTES_MAX } from "../limits.ts";
import type { Column } from "../plan/expr.ts";
import { lanesOf, textBytes } from "./buffer.ts";
import type { Compiler } from "./expr/compiler.ts";
import { KeyLayout } from "./hash/key-layout.ts";
import type { Task, TaskOutput } from "./task.ts";

/** Resolves when the reader has room for more. */
export type Emit = (output: TaskOutput) => Promise<void>;

/** A batch of this many rows is worth a frame of its own, which also keeps its dictionaries. */
const FRAME_ROWS_MIN = BATCH_ROWS / 4;

/** More partitions than this share the room that so many would have. */
const FULL_FRAMERS_MAX = 4;

/** Makes frames of batches, joining the small ones: each frame costs a message. */
class Framer {
  private readonly columns: readonly Column[];
  private readonly names: readonly string[];
  private readonly shapes: readonly Shape[];
  private readonly arena: Arena;
  private readonly heldBytesMax: number;
  private readonly frameBytes: number | undefined;
  private held: { readonly builder: BatchBuilder; readonly arena: Arena } | undefined;

  constructor(columns: readonly Column[], heldBytesMax: number, frameBytes: number | undefined, arena: Arena) {
    this.frameBytes = frameBytes;
    this.heldBytesMax = heldBytesMax;
    this.columns = columns;
    this.names = columns.map((column) => column.name);
    this.shapes = columns.map(({ type }) =>
      type.name === "vector" && type.modifier ? { dimension: type.modifier } : undefined,
    );
    this.arena = arena;
  }

  add(batch: Batch, scratch: Arena): Iterable<Uint8Array> {
    const rows = this.rowsPerFrame(batch, scratch);
    if (rows < batch.rows) return this.cut(batch, rows, scratch);
    if (batch.rows >= FRAME_ROWS_MIN) return [...this.flush(), encodeFrame(this.names, batch, this.shapes)];
    if (this.held === undefined) {
      const arena = this.arena.child();
      this.held = { builder: new BatchBuilder(lanesOf(this.columns), arena), arena };
    }
    const { builder, arena } = this.held;
    builder.append(batch, scratch);
    return builder.rows + FRAME_ROWS_MIN > BATCH_ROWS || arena.bytes > this.heldBytesMax ? this.flush() : [];
  }

  flush(): Uint8Array[] {
    if (this.held === undefined) return [];
    const frame = encodeFrame(this.names, this.held.builder.batch, this.shapes);
    this.held.arena.release();
    this.held = undefined;
    return [frame];
  }

  private rowsPerFrame(batch: Batch, scratch: Arena): number {
    const { rows } = batch;
    if (this.frameBytes === undefined) return rows;
    const bytesOf = (vector: Vector): number => rows * laneWidth(laneOf(vector)) + textBytes(vector, rows, scratch);
    const bytes = this.columns.reduce((sum, _, at) => sum + bytesOf(batch.column(at)), 0);
    return bytes > 2 * this.frameBytes ? Math.ceil((rows * this.frameBytes) / bytes) : rows;
  }

  private *cut(batch: Batch, rows: number, scratch: Arena): Generator<Uint8Array> {
    yield* this.flush();
    for (let start = 0; start < batch.rows; start += rows) {
      yield encodeFrame(this.names, batch.slice(start, Math.min(rows, batch.rows - start), scratch), this.shapes);
    }
  }
}

/** Gives the rows of each partition. */
type Partitioner = (batch: Batch, scratch: Arena) => Batch[];

function partitionsOf({ partitions, slots }: Task): NonNullable<Task["partitions"]> {
  return partitions ?? { total: slots, first: 0, count: slots };
}

function partitionerFor(task: Task, compiler: Compiler): Partitioner {
  const { stage } = task;
  const { total, first, count } = partitionsOf(task);
  if (stage.partitionKeys === null) return (batch) => [batch];
  const keys = stage.partitionKeys.map((key) => compiler.compile(key));
  const layout = new KeyLayout(stage.partitionKeys.map((key) => key.type));
  return (batch, scratch) => {
    const vectors = keys.map((key) => key(batch, scratch));
    const packed = layout.pack(vectors, batch.rows, scratch);
    const mask = scratch.lane(Lane.bit, batch.rows);
    return Array.from({ length: count }, (_, partition) => {
      kernels.keysPartition(packed, batch.rows, layout.width, total, first + partition, mask);
      return batch.select(selectionOf(mask, batch.rows, scratch), scratch);
    });
  };
}

/** Turns a task's batches into its outputs. */
export class OutputWriter {
  private readonly parallel: boolean;
  private readonly partition: Partitioner;
  private readonly framers: readonly Framer[];
  private readonly emit: Emit;
  private readonly scratch: Arena;
  position = 0;
  /** Blocking operators make nothing until their input ends, so nobody is kept waiting by their silence. */
  private readonly announces: boolean;

  constructor(task: Task, compiler: Compiler, emit: Emit, arena: Arena) {
    const { root, parallel, partitionKeys } = task.stage;
    this.parallel = parallel;
    this.announces = partitionKeys === null && !["aggregate", "sort", "topN"].includes(root.kind);
    this.partition = partitionerFor(task, compiler);
    const length = partitionKeys ? partitionsOf(task).count : 1;
    const { frameBytes } = task;
    const share = FRAME_HELD_BYTES_MAX * Math.min(1, FULL_FRAMERS_MAX / length);
    const heldBytesMax = Math.min(share, 2 * (frameBytes ?? Infinity));
    this.framers = Array.from({ length }, () => new Framer(root.columns, heldBytesMax, frameBytes, arena));
    this.emit = emit;
    this.scratch = arena.child();
  }

  async write(batch: Batch): Promise<void> {
    this.scratch.reset();
    for (const [partition, part] of this.partition(batch, this.scratch).entries()) {
      if (part.rows > 0) await this.send(partition, this.framers[partition].add(part, this.scratch));
    }
  }

  async reach(position: number): Promise<void> {
    if (!this.parallel || position <= this.position) return;
    await this.flush();
    this.position = position;
    if (this.announces) await this.emit({ position, partition: 0, frame: null });
  }

  async flush(): Promise<void> {
    for (const [partition, framer] of this.framers.entries()) await this.send(partition, framer.flush());
  }

  private async send(partition: number, frames: Iterable<Uint8Array>): Promise<void> {
    for (const frame of frames) await this.emit({ position: this.position, partition, frame });
  }
}
