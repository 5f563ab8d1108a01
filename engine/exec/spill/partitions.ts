import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { BatchBuilder } from "../../columnar/builder.ts";
import type { Vector } from "../../columnar/vector.ts";
import { BATCH_ROWS, SPILL_DEPTH_MAX, SPILL_FAN_OUT } from "../../limits.ts";
import type { SqlType } from "../../types/type.ts";
import { KeyLayout } from "../hash/key-layout.ts";
import type { SpillFile } from "./file.ts";
import type { Load } from "./loads.ts";
import type { Spiller } from "./spiller.ts";
import { Spool } from "./spool.ts";

export interface PartitionKeys {
  readonly types: readonly SqlType[];
  of(batch: Batch, scratch: Arena): readonly Vector[];
  /** A mask of the rows that are dealt by their keys, where 0 stands for all. The others are strays. */
  dealt?(keys: readonly Vector[], rows: number, scratch: Arena): Pointer;
}

/** How one pass cuts its rows. Rows that one `depth` kept together are parted by the next. */
export interface Cut {
  readonly depth: number;
  readonly count: number;
}

export const FIRST_CUT: Cut = { depth: 0, count: SPILL_FAN_OUT };

/** The cut of a partition of `rows`, of which `fitting` fit in memory. It leaves room for uneven parts. */
export function cutAfter({ depth }: Cut, rows: number, fitting: number): Cut {
  return { depth: depth + 1, count: Math.min(Math.ceil((2 * rows) / Math.max(fitting, 1)), SPILL_FAN_OUT) };
}

/** A partition that has more than this share of the rows that were cut is mostly one key. */
const SKEWED_SHARE = 0.9;

/** Whether another cut may help a partition that got `rows` of `total`. */
export function canPart({ depth }: Cut, rows: number, total: number): boolean {
  return depth < SPILL_DEPTH_MAX && rows <= total * SKEWED_SHARE;
}

/** Spills rows by the hash of their keys. Each partition keeps its rows' order. */
export class Partitions {
  readonly spools: readonly Spool[];
  readonly strays: Spool;
  private readonly lanes: readonly Lane[];
  private readonly keys: PartitionKeys;
  private readonly layout: KeyLayout;
  private readonly depth: number;
  private readonly file: SpillFile;
  private readonly bufferBytes: number;
  private readonly arena: Arena;
  private buffer: { readonly builder: BatchBuilder; readonly arena: Arena } | undefined;

  /** The spilled rows last as long as `arena`. */
  constructor(lanes: readonly Lane[], keys: PartitionKeys, { depth, count }: Cut, spiller: Spiller, arena: Arena) {
    this.lanes = lanes;
    this.keys = keys;
    this.layout = new KeyLayout(keys.types);
    this.depth = depth;
    this.file = spiller.file(arena);
    this.bufferBytes = spiller.space.objectBytes / 2;
    this.arena = arena;
    this.spools = Array.from({ length: count }, (_, at) => new Spool(spiller, this.file, lanes.length, at));
    this.strays = new Spool(spiller, this.file, lanes.length, count);
  }

  /** Takes a batch of any size. Rows are gathered first, since one batch would give each partition only a few. */
  async add(all: Batch): Promise<void> {
    const scratch = this.arena.child();
    for (let start = 0; start < all.rows; start += BATCH_ROWS) {
      const arena = this.buffer?.arena ?? this.arena.child();
      this.buffer ??= { builder: new BatchBuilder(this.lanes, arena), arena };
      const { builder } = this.buffer;
      builder.append(all.slice(start, Math.min(BATCH_ROWS, all.rows - start), scratch), scratch);
      scratch.reset();
      if (arena.bytes + builder.rows * 8 >= this.bufferBytes) await this.deal();
    }
    scratch.release();
  }

  /** Adds all the loads, and finishes. */
  async fill(loads: AsyncIterable<Load>): Promise<void> {
    for await (const { all, arena } of loads) {
      await this.add(all);
      arena.release();
    }
    await this.finish();
  }

  async finish(): Promise<void> {
    await this.deal();
    await this.file.flush();
  }

  private async deal(): Promise<void> {
    if (this.buffer === undefined) return;
    const { builder, arena } = this.buffer;
    this.buffer = undefined;
    const all = builder.batch;
    const spools = [...this.spools, this.strays];
    const scratch = arena.child();
    const [indices, ends] = [arena.lane(Lane.i32, all.rows), arena.lane(Lane.i32, spools.length)];
    kernels.rowsByPartition(this.partitionsOf(all, arena, scratch), all.rows, spools.length, ends, indices);
    let first = 0;
    for (const [at, spool] of spools.entries()) {
      const end = memory.i32[ends / 4 + at];
      await spool.write(end - first, (start, rows) => {
        scratch.reset();
        return all.select({ rows, indices: indices + (first + start) * 4 }, scratch);
      });
      first = end;
    }
    arena.release();
  }

  /** A byte for each row. */
  private partitionsOf(all: Batch, arena: Arena, scratch: Arena): Pointer {
    const { keys, layout, depth, spools } = this;
    const partitions = arena.lane(Lane.i8, all.rows);
    for (let start = 0; start < all.rows; start += BATCH_ROWS) {
      scratch.reset();
      const rows = Math.min(BATCH_ROWS, all.rows - start);
      const vectors = keys.of(all.slice(start, rows, scratch), scratch);
      const dealt = keys.dealt?.(vectors, rows, scratch) ?? 0;
      const packed = layout.pack(vectors, rows, scratch);
      kernels.partitionsOfKeys(packed, dealt, rows, layout.width, depth, spools.length, partitions + start);
    }
    return partitions;
  }
}
