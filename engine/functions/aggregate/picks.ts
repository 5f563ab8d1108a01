// The state of the aggregates that yield one of their values.
import { type Arena, kernels, Lane, type Pointer } from "../../../wasm/index.ts";
import type { Choice } from "../../../wasm/kernels/aggregate.ts";
import { ColumnBuilder } from "../../columnar/builder.ts";
import { intersectMasks, type Selection } from "../../columnar/mask.ts";
import { gather, lookUp } from "../../columnar/reshape.ts";
import { type PlainVector, type Vector, withValidity } from "../../columnar/vector.ts";
import { BATCH_ROWS } from "../../limits.ts";
import { GroupStates, SeenGroups } from "./states.ts";

/** The row that each group has picked. Kernels give a new pick the next place; the places given up are reclaimed in bulk. */
export class Picks {
  readonly places: GroupStates;
  readonly seen: SeenGroups;
  private readonly arena: Arena;
  private storage: Arena;
  private columns: ColumnBuilder[];
  private groups = 0;

  /** The first lane is the result's. */
  constructor(lanes: readonly Lane[], arena: Arena) {
    this.arena = arena;
    this.storage = arena.child();
    this.columns = lanes.map((lane) => new ColumnBuilder(lane, this.storage));
    this.places = new GroupStates(Lane.i32, arena);
    this.seen = new SeenGroups(arena);
  }

  get nextPlace(): number {
    return this.columns[0].rows;
  }

  /** The rows of a batch that beat their groups' picks. Unless the choice is the first, the second column has keys. */
  choose(
    choice: Choice,
    ties: boolean,
    keys: Pointer,
    groupIds: Pointer,
    validity: Pointer,
    rows: number,
    scratch: Arena,
  ): Selection {
    const indices = scratch.lane(Lane.i32, rows);
    const count = kernels.aggregateChoose(
      choice,
      ties,
      keys,
      groupIds,
      validity,
      rows,
      this.columns[1]?.vector.data ?? 0,
      this.nextPlace,
      this.places.data,
      this.seen.data,
      indices,
    );
    return { rows: count, indices };
  }

  reserve(groups: number): void {
    this.groups = Math.max(this.groups, groups);
    this.places.reserve(groups);
    this.seen.reserve(groups);
  }

  keep(vectors: readonly Vector[], picked: Selection, scratch: Arena): void {
    if (picked.rows === 0) return;
    for (const [index, vector] of vectors.entries()) {
      this.columns[index].append(gather(vector, picked, scratch), picked.rows, scratch);
    }
    if (this.nextPlace > 3 * this.groups + BATCH_ROWS) this.compact(scratch);
  }

  result(start: number, count: number, scratch: Arena): PlainVector {
    const found = lookUp(this.columns[0].vector, this.places.from(start, 0), count, scratch);
    const seen = this.seen.validity(start, count, scratch);
    return withValidity(found, intersectMasks(found.validity, seen, count, scratch));
  }

  private compact(scratch: Arena): void {
    const { groups, places, storage } = this;
    this.storage = this.arena.child();
    this.columns = this.columns.map(({ vector }) => {
      const column = new ColumnBuilder(vector.lane, this.storage);
      column.append(lookUp(vector, places.from(0, 0), groups, scratch), groups, scratch);
      return column;
    });
    kernels.sequence(Lane.i32, 0n, 1n, groups, places.data);
    storage.release();
  }
}
