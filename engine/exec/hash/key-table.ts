import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import type { Selection } from "../../columnar/mask.ts";
import type { Vector } from "../../columnar/vector.ts";
import type { SqlType } from "../../types/type.ts";
import { KeyLayout } from "./key-layout.ts";

const COUNT_FIELD = 3;

export interface Inserted {
  /** A u32 for each row. */
  readonly ids: Pointer;
  /** The rows that brought a new key, in the order of their numbers. */
  readonly added: Selection;
}

/** Numbers distinct keys from 0, in the order that it meets them. NULL is a key like any other. */
export class KeyTable {
  private readonly layout: KeyLayout;
  private readonly arena: Arena;
  /** The kernels' view of the fields below. */
  private readonly record: Pointer;
  private slots: Pointer = 0;
  private slotCount = 0;
  private keys: Pointer = 0;
  count = 0;

  constructor(types: readonly SqlType[], arena: Arena) {
    this.layout = new KeyLayout(types);
    this.arena = arena;
    this.record = arena.allocate(24);
    this.reserve(16);
  }

  /** Makes room for this many keys, with at least half of the slots free. */
  reserve(keys: number): void {
    if (keys * 2 <= this.slotCount) return;
    const { arena, layout } = this;
    const slotCount = 2 ** Math.ceil(Math.log2(keys * 2));
    const slots = arena.growable(slotCount * 8);
    memory.u8.fill(0, slots, slots + slotCount * 8);
    kernels.tableRehash(this.slots, this.slotCount, slots, slotCount - 1);
    arena.free(this.slots);
    this.slots = slots;
    this.slotCount = slotCount;
    this.keys = arena.regrow(this.keys, this.count * layout.width * 8, (slotCount / 2) * layout.width * 8);
    memory.i32.set([slots, slotCount - 1, this.keys, this.count, layout.width, layout.plainWidth], this.record / 4);
  }

  insert(vectors: readonly Vector[], rows: number, scratch: Arena): Inserted {
    const first = this.count;
    this.reserve(first + rows);
    const ids = scratch.lane(Lane.i32, rows);
    const indices = scratch.lane(Lane.i32, rows);
    kernels.tableInsert(this.record, this.layout.pack(vectors, rows, scratch), rows, ids, indices);
    this.count = memory.i32[this.record / 4 + COUNT_FIELD];
    if (this.count > first && this.layout.width > this.layout.plainWidth) {
      kernels.tableOwnBytes(this.record, first, this.arena.allocate(kernels.tableOwnBytes(this.record, first, 0)));
    }
    return { ids, added: { rows: this.count - first, indices } };
  }

  /** An i32 for each row: its key's number, or -1. */
  find(vectors: readonly Vector[], rows: number, scratch: Arena): Pointer {
    return this.findPacked(this.layout.pack(vectors, rows, scratch), rows, scratch);
  }

  /** The same for rows that a KeyLayout of these types has packed. */
  findPacked(packed: Pointer, rows: number, scratch: Arena): Pointer {
    const ids = scratch.lane(Lane.i32, rows);
    kernels.tableFind(this.record, packed, rows, ids);
    return ids;
  }
}
