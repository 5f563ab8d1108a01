import { type Arena, Lane, type Pointer } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { invertMask } from "../../columnar/mask.ts";
import { flattenAs } from "../../columnar/reshape.ts";
import { constantOf } from "../../columnar/values.ts";
import { flatVector, nullVector, type Vector } from "../../columnar/vector.ts";
import { BATCH_ROWS } from "../../limits.ts";
import type { Column } from "../../plan/expr.ts";
import { INT4 } from "../../types/type.ts";
import { lanesOf } from "../buffer.ts";
import { foundRows } from "../expr/in-list.ts";
import { Groups } from "../hash/groups.ts";
import type { CallState } from "./call.ts";
import type { Holder } from "./holder.ts";

/** A table that grows holds its old and its new arrays at once. */
const GROWTH = 2.25;

/** What all the groupings of one operator share. */
export interface Aggregation {
  /** Of the rows: the input's, then the keys that are not among those. */
  readonly columns: readonly Column[];
  /** For each key, its position in `columns`. */
  readonly keys: readonly number[];
  readonly calls: readonly ((arena: Arena) => CallState)[];
}

/** A plain GROUP BY has one set, of all the keys. */
export interface GroupingSet {
  readonly number: number;
  /** Positions in the aggregation's keys. */
  readonly keys: readonly number[];
}

/** The groups of one grouping set, in memory. */
export class Grouping {
  readonly set: GroupingSet;
  readonly arena: Arena;
  readonly holders: readonly Holder[];
  private readonly aggregation: Aggregation;
  /** Absent for the empty set, which is always one group. */
  private readonly groups: Groups | undefined;
  private readonly states: readonly CallState[];

  constructor(aggregation: Aggregation, set: GroupingSet, arena: Arena) {
    const { columns, keys, calls } = aggregation;
    const types = set.keys.map((key) => columns[keys[key]].type);
    this.aggregation = aggregation;
    this.set = set;
    this.arena = arena;
    this.groups = types.length === 0 ? undefined : new Groups(types, arena);
    this.states = calls.map((call) => call(arena));
    this.holders = this.states.flatMap(({ holder }) => holder ?? []);
  }

  /** The most that it may need before the next batch is in, without its holders. */
  neededBytes(isGrowing: boolean): number {
    return this.arena.bytes * (isGrowing ? GROWTH : 1) + this.arena.charged;
  }

  add(batch: Batch, scratch: Arena): void {
    this.feed(batch, this.groups?.assign(this.keysOf(batch), batch.rows, scratch) ?? 0, scratch);
  }

  /** Takes only the rows of the groups that it has, and returns the others. */
  addKnown(batch: Batch, scratch: Arena): Batch {
    const { rows } = batch;
    const ids = (this.groups as Groups).find(this.keysOf(batch), rows, scratch);
    const found = foundRows(ids, rows, scratch);
    const known = batch.where(found, scratch);
    if (known.rows > 0) {
      const knownIds = Batch.of(rows, [flatVector(Lane.i32, ids)])
        .where(found, scratch)
        .column(0);
      this.feed(known, flattenAs(knownIds, Lane.i32, known.rows, scratch).data, scratch);
    }
    return batch.where(invertMask(found, rows, scratch), scratch);
  }

  /** The keys, the calls' results, then the set's number. Ends the grouping. */
  async *results(pause: () => Promise<void> | undefined): AsyncGenerator<Batch> {
    const { arena, states } = this;
    const all = this.allKeys();
    const setNumber = constantOf(this.set.number, INT4, arena);
    const scratch = arena.child();
    if (all.rows > 0) for (const state of states) await state.finish(all, pause);
    for (let first = 0; first < all.rows; first += BATCH_ROWS) {
      scratch.reset();
      const rows = Math.min(BATCH_ROWS, all.rows - first);
      yield all
        .slice(first, rows, scratch)
        .beside(this.aggregation.keys.length, (index) => states[index]?.result(first, rows, scratch) ?? setNumber);
    }
    arena.release();
  }

  private keysOf(batch: Batch): Vector[] {
    return this.set.keys.map((key) => batch.column(this.aggregation.keys[key]));
  }

  private feed(batch: Batch, ids: Pointer, scratch: Arena): void {
    for (const state of this.states) state.add(batch, ids, this.groups?.count ?? 1, scratch);
  }

  private allKeys(): Batch {
    const { columns, keys } = this.aggregation;
    const present = this.groups?.keys ?? Batch.of(1, []);
    return new Batch(present.rows, (key) => {
      const at = this.set.keys.indexOf(key);
      return at >= 0 ? present.column(at) : nullVector(lanesOf([columns[keys[key]]])[0], this.arena);
    });
  }
}
