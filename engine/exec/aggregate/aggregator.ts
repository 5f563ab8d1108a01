// The ways to aggregate within an allowance of memory. All give a group its rows in the order that they came.
import type { Arena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { decodeFrames, encodeFrame } from "../../columnar/qmcb/index.ts";
import { SPILL_RELOAD_BYTES_MIN } from "../../limits.ts";
import { lanesOf } from "../buffer.ts";
import { type Cut, canPart, cutAfter, FIRST_CUT, Partitions } from "../spill/partitions.ts";
import type { Claim } from "../spill/space.ts";
import type { Spiller } from "../spill/spiller.ts";
import { rowsIn } from "../spill/spool.ts";
import { type Aggregation, Grouping, type GroupingSet } from "./grouping.ts";

/** Where rows that are read back came from. */
interface Origin {
  readonly cut: Cut;
  readonly rows: number;
}

/** A grouping, and once it takes no more groups, the rows of the others. */
interface Table {
  readonly grouping: Grouping;
  overflow?: { readonly partitions: Partitions; readonly cut: Cut };
}

function nextCut(origin: Origin | undefined, fittingRows: number): Cut {
  return origin === undefined ? FIRST_CUT : cutAfter(origin.cut, origin.rows, fittingRows);
}

function fits(claim: Claim, bytes: number, origin: Origin | undefined): boolean {
  return claim.resize(bytes) || (origin !== undefined && bytes < SPILL_RELOAD_BYTES_MIN);
}

function heldBytes({ holders }: Grouping): number {
  return holders.reduce((sum, holder) => sum + holder.neededBytes, 0);
}

export class Aggregator {
  private readonly aggregation: Aggregation;
  private readonly spiller: Spiller;
  private readonly pause = (): Promise<void> | undefined => this.spiller.pause();

  constructor(aggregation: Aggregation, spiller: Spiller) {
    this.aggregation = aggregation;
    this.spiller = spiller;
  }

  /** For results that a later phase merges. When memory is full it yields what it has and starts again. */
  async *inParts(batches: AsyncIterable<Batch>, sets: readonly GroupingSet[], arena: Arena): AsyncGenerator<Batch> {
    const start = (): Grouping[] => sets.map((set) => new Grouping(this.aggregation, set, arena.child()));
    const claim = this.spiller.claim(arena);
    const scratch = arena.child();
    let groupings = start();
    for await (const batch of batches) {
      scratch.reset();
      let bytes = 0;
      for (const grouping of groupings) {
        grouping.add(batch, scratch);
        bytes += grouping.neededBytes(true);
      }
      if (claim.resize(bytes)) continue;
      for (const grouping of groupings) yield* grouping.results(this.pause);
      claim.resize(0);
      groupings = start();
    }
    for (const grouping of groupings) yield* grouping.results(this.pause);
  }

  /** When memory is full it goes on with the groups that it has, and spills the rows of all others for later. */
  async *inFull(
    batches: AsyncIterable<Batch>,
    sets: readonly GroupingSet[],
    parent: Arena,
    origin?: Origin,
  ): AsyncGenerator<Batch> {
    const arena = parent.child();
    const tables: Table[] = sets.map((set) => ({ grouping: new Grouping(this.aggregation, set, arena.child()) }));
    const claim = this.spiller.claim(arena);
    const scratch = arena.child();
    let rows = 0;
    for await (const batch of batches) {
      scratch.reset();
      rows += batch.rows;
      let bytes = 0;
      for (const { grouping, overflow } of tables) {
        if (overflow === undefined) grouping.add(batch, scratch);
        else await overflow.partitions.add(grouping.addKnown(batch, scratch));
        bytes += grouping.neededBytes(overflow === undefined) + heldBytes(grouping);
      }
      if (!fits(claim, bytes, origin)) await this.makeRoom(tables, nextCut(origin, rows), arena);
    }
    scratch.release();
    for (const { overflow } of tables) await overflow?.partitions.finish();
    for (const { grouping } of tables) yield* grouping.results(this.pause);
    claim.resize(0);
    for (const { grouping, overflow } of tables) {
      if (overflow === undefined) continue;
      for (const spool of overflow.partitions.spools.filter((each) => each.rows > 0)) {
        yield* this.inFull(spool.read(arena), [grouping.set], arena, { cut: overflow.cut, rows: spool.rows });
      }
    }
    arena.release();
  }

  /**
   * For calls that keep every value, whose groups go on growing. The rows are held back until it is known that their
   * states will fit, and are otherwise partitioned first. `stateBytes` guesses what a batch adds to those.
   */
  async *groupByGroup(
    batches: AsyncIterable<Batch>,
    set: GroupingSet,
    stateBytes: (batch: Batch, scratch: Arena) => number,
    parent: Arena,
    origin?: Origin,
  ): AsyncGenerator<Batch> {
    const arena = parent.child();
    const [holding, scratch] = [arena.child(), arena.child()];
    const claim = this.spiller.claim(holding);
    const names = this.aggregation.columns.map(() => "");
    const frames: Uint8Array[] = [];
    let [bytes, rows] = [0, 0];
    let overflow: Table["overflow"];
    for await (const batch of batches) {
      if (overflow !== undefined) {
        await overflow.partitions.add(batch);
        continue;
      }
      scratch.reset();
      const frame = encodeFrame(names, batch);
      holding.charge(frame.length);
      frames.push(frame);
      rows += batch.rows;
      bytes += frame.length + stateBytes(batch, scratch);
      if (fits(claim, bytes, origin)) continue;
      overflow = this.overflowOf(set, nextCut(origin, rows), this.spiller, arena);
      for await (const held of decodeFrames(frames.splice(0), holding)) await overflow.partitions.add(held);
      holding.release();
    }
    if (overflow === undefined) {
      claim.resize(holding.charged);
      yield* this.inFull(this.replayed(frames, holding), [set], arena, origin);
    } else {
      const { partitions, cut } = overflow;
      await partitions.finish();
      for (const spool of partitions.spools.filter((each) => each.rows > 0)) {
        const from = { cut, rows: spool.rows };
        yield* canPart(cut, spool.rows, rowsIn(partitions.spools))
          ? this.groupByGroup(spool.read(arena), set, stateBytes, arena, from)
          : this.inFull(spool.read(arena), [set], arena, from);
      }
    }
    arena.release();
  }

  private async *replayed(frames: Uint8Array[], holding: Arena): AsyncGenerator<Batch> {
    for await (const batch of decodeFrames(frames.splice(0), holding)) {
      yield batch;
      await this.pause();
    }
    holding.release();
  }

  /** Spills the held rows where they are a good part of the memory, and otherwise stops the groups from growing. */
  private async makeRoom(tables: readonly Table[], cut: Cut, arena: Arena): Promise<void> {
    for (const table of tables) {
      const { grouping } = table;
      const held = heldBytes(grouping);
      if (held > 0 && held * 4 >= grouping.neededBytes(false)) {
        for (const holder of grouping.holders) await holder.spill();
      } else if (grouping.set.keys.length > 0) {
        table.overflow ??= this.overflowOf(grouping.set, cut, this.spiller.sharedBy(tables.length), arena);
      }
    }
  }

  private overflowOf(set: GroupingSet, cut: Cut, spiller: Spiller, arena: Arena): NonNullable<Table["overflow"]> {
    const { columns, keys } = this.aggregation;
    const positions = set.keys.map((key) => keys[key]);
    const partitionKeys = {
      types: positions.map((position) => columns[position].type),
      of: (batch: Batch) => positions.map((position) => batch.column(position)),
    };
    return { partitions: new Partitions(lanesOf(columns), partitionKeys, cut, spiller, arena), cut };
  }
}
