// Loads the data of COPY FROM into a table: long data a chunk to a thread, and whatever is left on this thread.
import { Arena } from "../../../wasm/index.ts";
import { SqlError } from "../../errors.ts";
import { writerBytes } from "../../exec/write/files.ts";
import { type Chunk, Chunker } from "../../formats/copy/chunks.ts";
import type { CopyInput } from "../../formats/copy/input.ts";
import { COPIED, type CopiedFragment } from "../../formats/copy/read.ts";
import type { WrittenFile } from "../../formats/written.ts";
import { COPY_CHUNK_BYTES_MAX } from "../../limits.ts";
import { ColumnFactory, castTo, constant, reference } from "../../plan/build.ts";
import { project } from "../../plan/construct.ts";
import type { LogicalPlan } from "../../plan/logical.ts";
import { required } from "../../sql/ast.ts";
import { newSlot, scanOf } from "../../sql/write/steps.ts";
import { INT8 } from "../../types/type.ts";
import type { Execution, StatementContext } from "../command.ts";
import { Sequences } from "../sequences.ts";
import { BulkWriter } from "../write/bulk.ts";
import { inTurns } from "../write/plans.ts";
import type { TableWriter } from "../write/writer.ts";
import { type CopyTarget, copiedRows, Rejects } from "./rows.ts";

/** The share of a writer's memory that its chunk may take besides. */
const CHUNK_SHARE = 1 / 3;

/** The classes of SQLSTATE for a bad value and a broken constraint. */
const ROW_FAULTS = /^2[23]/;

/** Spreads the chunks of all loads over the threads. */
let nextOrdinal = 0;

export interface Destination extends CopyTarget {
  readonly writer: TableWriter;
  /** The positions of the columns that are filled from their sequences. */
  readonly numbered: readonly number[];
}

/** A chunk that a thread is writing. */
interface Started {
  readonly chunk: Chunk;
  readonly files: Promise<readonly WrittenFile[] | undefined>;
}

export class Load {
  private readonly input: CopyInput;
  private readonly destination: Destination;
  private readonly execution: Execution;
  private readonly context: StatementContext;
  private readonly bulk: BulkWriter;
  private readonly rejects: Rejects;
  private rows = 0;

  constructor(input: CopyInput, destination: Destination, execution: Execution, context: StatementContext) {
    this.input = input;
    this.destination = destination;
    this.execution = execution;
    this.context = context;
    this.bulk = new BulkWriter(destination.writer, execution, context);
    this.rejects = new Rejects(input, context.notify);
  }

  /** Returns how many rows were added. */
  async run(): Promise<number> {
    const arena = new Arena();
    try {
      await (this.canShare() ? this.loadInChunks(arena) : this.loadHere(this.input, arena));
    } finally {
      arena.release();
    }
    this.rejects.finish();
    return this.rows;
  }

  /** Sequences are drawn on before a chunk is read, which takes every row to be kept and no value to come twice. */
  private canShare(): boolean {
    const { condition, numbered, writer } = this.destination;
    const { defaultText, rejectLimit } = this.input.format;
    if (condition !== undefined || defaultText !== undefined) return false;
    const drawsAhead = (position: number): boolean =>
      rejectLimit === undefined && !new Sequences(this.context).cycles(required(writer.target.sequences[position]));
    return numbered.every(drawsAhead) && this.bulk.takes(this.planOver([]));
  }

  private async loadHere(input: CopyInput, arena: Arena): Promise<void> {
    const { writer, numbered } = this.destination;
    const scratch = arena.child();
    for await (const { batch, contextOf } of inTurns(copiedRows(input, this.destination, this.rejects))) {
      this.execution.signal.throwIfAborted();
      await writer.insert(writer.complete(batch, scratch, numbered), scratch, contextOf);
      this.rows += batch.rows;
      scratch.reset();
    }
    scratch.release();
  }

  private async loadInChunks(arena: Arena): Promise<void> {
    const chunker = new Chunker(this.input, arena);
    try {
      if (!(await chunker.isShort())) await this.shareOut(chunker, arena);
      await this.loadHere(chunker.rest, arena);
    } finally {
      await chunker.close();
    }
  }

  /** Keeps one chunk waiting beyond those that the threads are at, and adds their files in order. */
  private async shareOut(chunker: Chunker, arena: Arena): Promise<void> {
    const { runner } = this.context;
    const spaceBytes = Math.floor(Math.min(COPY_CHUNK_BYTES_MAX, writerBytes(runner) * CHUNK_SHARE));
    const newSpace = (): SharedArrayBuffer => {
      arena.charge(spaceBytes);
      return new SharedArrayBuffer(spaceBytes);
    };
    const started: Started[] = [];
    const finishFirst = async (): Promise<SharedArrayBuffer> => {
      await this.finish(started[0], chunker, arena);
      return required(started.shift()).chunk.bytes.buffer as SharedArrayBuffer;
    };
    const abandon = new AbortController();
    const signal = AbortSignal.any([this.execution.signal, abandon.signal]);
    try {
      for (;;) {
        const chunk = await chunker.next(started.length > runner.slots ? await finishFirst() : newSpace());
        if (chunk === undefined) break;
        const files = this.start(chunk, chunker, signal);
        files.catch(() => {});
        started.push({ chunk, files });
      }
      while (started.length > 0) await finishFirst();
    } finally {
      abandon.abort();
      await Promise.allSettled(started.map(({ files }) => files));
    }
  }

  /** Undefined if a sequence runs out within the chunk. */
  private async start(chunk: Chunk, chunker: Chunker, signal: AbortSignal): Promise<WrittenFile[] | undefined> {
    const { bytes, rows } = chunk;
    const { writer, numbered } = this.destination;
    const sequences = new Sequences(this.context);
    const numberings = numbered.map((position) => sequences.take(required(writer.target.sequences[position]), rows));
    if (numberings.some(({ count }) => count < rows)) return undefined;
    const { table, fields, format, start } = chunker.inputOf(chunk);
    const input = { table, fields, format, start, environment: this.execution.environment };
    return this.bulk.write(
      this.planOver([{ format: COPIED, rows, ordinal: nextOrdinal++, input, bytes, numberings }]),
      signal,
    );
  }

  /** A chunk with a bad row is read again here, which finds the first and says where it is, or skips it. */
  private async finish({ chunk, files }: Started, chunker: Chunker, arena: Arena): Promise<void> {
    try {
      const written = await files;
      if (written !== undefined) {
        this.rows += await this.bulk.add(written);
        return;
      }
    } catch (error) {
      if (!(error instanceof SqlError && ROW_FAULTS.test(error.code))) throw error;
    }
    await this.loadHere(chunker.inputOf(chunk), arena);
  }

  /** Yields the table's columns. */
  private planOver(fragments: readonly CopiedFragment[]): LogicalPlan {
    const { columns, defaults, positions, numbered } = this.destination;
    const factory = new ColumnFactory();
    const fields = [...this.input.fields, ...numbered.map((at) => ({ name: columns[at].name, type: INT8 }))];
    const scanned = fields.map(({ name, type }) => factory.create(name, type));
    const outputs = columns.map(({ name, type }, position) => {
      const [copied, drawn] = [positions.indexOf(position), numbered.indexOf(position)];
      const column = factory.create(name, type);
      if (copied >= 0) return { column, expr: reference(scanned[copied]) };
      if (drawn < 0) return { column, expr: defaults[position] ?? constant(null, type) };
      return { column, expr: castTo(reference(scanned[positions.length + drawn]), type) };
    });
    const table = { ...newSlot(this.input.table, scanned), fragments: async () => fragments };
    return project(scanOf(table, scanned), outputs);
  }
}
