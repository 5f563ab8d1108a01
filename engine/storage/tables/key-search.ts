// Finds the rows of a table that have given keys. Zone maps rule parts out first, so rising keys cost next to nothing.
import { Arena, type Pointer, withArena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { intersectMasks } from "../../columnar/mask.ts";
import { concatFrames, decodeFrame } from "../../columnar/qmcb/index.ts";
import { flatValidity } from "../../columnar/reshape.ts";
import { bitAt, validityOf } from "../../columnar/vector.ts";
import { KeyLayout } from "../../exec/hash/key-layout.ts";
import type { TaskRunner } from "../../exec/task.ts";
import { emptyCounters } from "../../formats/format.ts";
import type { NumberedFragment } from "../../formats/numbered.ts";
import { TURN_MS } from "../../limits.ts";
import type { ColumnStatistics, Condition, FilterGroups } from "../../plan/filter-groups.ts";
import type { SqlType } from "../../types/type.ts";
import type { ObjectStore } from "../object-store.ts";
import { boundsOf } from "./frames.ts";
import type { KeyIndex, KeyIndexes } from "./key-index.ts";
import { type LayoutKey, positionOf, sameColumns, type TableLayout } from "./layout.ts";
import { searchSpans } from "./move.ts";
import { extentOf, fragmentsOf, mayMatch, rowGroupSkipper, statisticsOf } from "./open-part.ts";
import { type FilePart, type FramePart, isDeleted, isFrame, type Part, type Run } from "./part.ts";
import { runOn, scanOf } from "./tasks.ts";

/** What searching needs of a store. */
export interface SearchTools {
  readonly runner: TaskRunner;
  readonly indexes: KeyIndexes;
  /** Absent where there are no files. */
  readonly objects?: ObjectStore;
  readonly signal?: AbortSignal;
}

/** Is given a row and the id of a stored row with its key. Returns whether it wants that row's next match. */
type Visit = (row: number, id: number) => boolean;

/** The key's columns of consecutive rows of a part. */
export interface Keys {
  readonly batch: Batch;
  readonly firstId: number;
}

/** Keys to look for, which need not be in the table. */
type Sought = Pick<Keys, "batch"> & Partial<Keys>;

/** A frame that has the key's columns at `positions`. */
interface KeyFrame {
  readonly frame: Uint8Array;
  readonly positions: readonly number[];
}

interface Probe {
  packed(): Pointer;
  /** The id of its first row, if its rows are the table's own. */
  readonly firstId: number | undefined;
  readonly rows: number;
  readonly arena: Arena;
  readonly visit: Visit;
}

/** Rows that are in an index without repeats would find only themselves there. It has the ids from `first` to `end`. */
function probeIndex(index: KeyIndex, first: number, end: number, probe: Probe, visit: Visit): void {
  const { firstId = -Infinity, rows, arena } = probe;
  if (firstId >= first && firstId + rows <= end && !index.hasRepeats) return;
  const packed = probe.packed();
  arena.reset();
  index.probe(packed, rows, arena, visit);
}

/** One key in one version of a table. */
export class KeySearch {
  readonly layout: TableLayout;
  readonly positions: readonly number[];
  readonly types: readonly SqlType[];
  /** In the order of their ids. */
  private readonly parts: readonly Part[];
  private readonly nullsDistinct: boolean;
  private readonly tools: SearchTools;
  private turnStart = performance.now();

  constructor(
    layout: TableLayout,
    key: Pick<LayoutKey, "columns" | "nullsDistinct">,
    parts: readonly Part[],
    tools: SearchTools,
  ) {
    this.layout = layout;
    this.positions = key.columns.map((id) => positionOf(layout, id));
    this.types = this.positions.map((position) => layout.columns[position].type);
    this.parts = parts;
    this.nullsDistinct = key.nullsDistinct;
    this.tools = tools;
  }

  /** Those of `among` that may have a key that `part` has. It is one of them itself, unless its keys plainly differ. */
  rivalsOf(part: Part, among: readonly Part[]): Part[] {
    const [leading] = this.positions;
    const { min, max } = extentOf(part, this.layout, leading);
    const near = among.filter((other) => {
      const extent = extentOf(other, this.layout, leading);
      return extent.max >= min && extent.min <= max && !(other === part && part.rows === 1);
    });
    if (near.length === 0) return near;
    const statistics = this.positions.map((position) => statisticsOf(part, this.layout, position));
    const isDistinct = statistics.some(({ ascends }) => ascends === "strictly");
    const filter = this.filterFor(statistics);
    return near.filter((other) => (other === part ? !isDistinct : mayMatch(other, this.layout, filter)));
  }

  /** The keys of a part's rows from the id `from` on, deleted or not, last piece first. */
  async *keysOf(part: Part, from: number): AsyncGenerator<Keys> {
    for (const fragment of fragmentsOf(part, this.layout, null, 0, emptyCounters()).reverse()) {
      const skipped = Math.max(0, from - fragment.firstId);
      if (skipped >= fragment.rows) return;
      const { frame, positions } = await this.read(part, fragment);
      const arena = new Arena();
      try {
        const all = decodeFrame(frame, arena).batch.pick(positions);
        yield { batch: all.slice(skipped, all.rows - skipped, arena), firstId: fragment.firstId + skipped };
      } finally {
        arena.release();
      }
    }
  }

  /** Visits the rows in `among` that have the keys in `batch` and are not deleted, the newest first. */
  async match({ batch, firstId }: Sought, among: readonly Part[], visit: Visit): Promise<void> {
    const { layout, types } = this;
    const { rows } = batch;
    const vectors = types.map((_, at) => batch.column(at));
    const filter = this.filterFor(
      vectors.map((vector, at) => ({ ...boundsOf(vector, types[at]), nullCount: validityOf(vector) && undefined })),
    );
    const candidates = among.filter((part) => mayMatch(part, layout, filter)).reverse();
    if (candidates.length === 0) return;
    const arena = new Arena();
    try {
      const compared = (this.nullsDistinct ? vectors : [])
        .map((vector) => flatValidity(vector, rows, arena))
        .reduce((all, validity) => intersectMasks(all, validity, rows, arena), 0);
      let made: Pointer | undefined;
      const packed = (): Pointer => {
        made ??= new KeyLayout(types).pack(vectors, rows, arena);
        return made;
      };
      const visitCompared: Visit = compared === 0 ? visit : (row, id) => bitAt(compared, row) && visit(row, id);
      const probe = { packed, firstId, rows, arena: arena.child(), visit: visitCompared };
      let probed: Run | undefined;
      for (const part of candidates) {
        await this.pause();
        if (!isFrame(part)) await this.probeFile(part, filter, probe);
        else if (part.run !== probed) await this.probeRun(part, probe);
        probed = isFrame(part) ? part.run : undefined;
      }
    } finally {
      arena.release();
    }
  }

  /** Lets the thread's other work run, once this search has had its turn. */
  private async pause(): Promise<void> {
    if (performance.now() < this.turnStart + TURN_MS) return;
    await new Promise((resume) => setTimeout(resume));
    this.tools.signal?.throwIfAborted();
    this.turnStart = performance.now();
  }

  private filterFor(statistics: readonly ColumnStatistics[]): FilterGroups | null {
    const conditions = statistics.flatMap(({ min, max, nullCount, mayHaveNaN }, at): Condition[] =>
      min === undefined || max === undefined || mayHaveNaN || (nullCount !== 0 && !this.nullsDistinct)
        ? []
        : [{ column: this.positions[at], op: "between", value: [min, max] }],
    );
    return conditions.length === 0 ? null : [conditions];
  }

  private async read(part: Part, fragment: NumberedFragment): Promise<KeyFrame> {
    const { layout, positions } = this;
    if (isFrame(part) && sameColumns(part.columns, layout.columns)) return { frame: part.frame, positions };
    const options = { ...this.tools, inline: isFrame(part) };
    const frames: Uint8Array[] = [];
    for await (const frame of runOn(scanOf(layout, positions), [{ ...fragment, deleted: undefined }], options)) {
      frames.push(frame);
    }
    return { frame: frames.length === 1 ? frames[0] : concatFrames(frames), positions: [...positions.keys()] };
  }

  /** Tells the indexes of different keys apart, and those from before and after a column was widened. */
  private get indexName(): string {
    return this.positions
      .map((position, at) => this.layout.columns[position].id + JSON.stringify(this.types[at]))
      .join();
  }

  /** Adds the rows of a piece that begins at position `start`, as far as the index lacks them and has all before. */
  private extend(index: KeyIndex, start: number, { frame, positions }: KeyFrame): void {
    withArena((arena) => {
      const keys = decodeFrame(frame, arena).batch.pick(positions);
      const known = index.rows - start;
      if (known >= 0 && known < keys.rows) index.add(keys.slice(known, keys.rows - known, arena));
    });
  }

  private async probeFile(part: FilePart, filter: FilterGroups | null, probe: Probe): Promise<void> {
    const { indexes, objects } = this.tools;
    const { layout, indexName } = this;
    const skips = objects && (await rowGroupSkipper(part.file, layout, filter, objects));
    for (const fragment of fragmentsOf(part, layout, filter, 0, emptyCounters()).reverse()) {
      if (skips?.(fragment.ordinal)) continue;
      const name = `${fragment.ordinal} ${indexName}`;
      const keys = indexes.rowsIn(part.file, name) === 0 ? await this.read(part, fragment) : undefined;
      const start = fragment.firstId - part.first;
      indexes.use(part.file, name, this.types, (index) => {
        if (keys !== undefined) this.extend(index, 0, keys);
        const visit: Visit = (row, at) => isDeleted(part, start + at) || probe.visit(row, fragment.firstId + at);
        probeIndex(index, fragment.firstId, fragment.firstId + fragment.rows, probe, visit);
      });
    }
  }

  /** Probes the frames of a run up to `last`. */
  private async probeRun(last: FramePart, probe: Probe): Promise<void> {
    const { parts, indexName } = this;
    const { indexes } = this.tools;
    const { run } = last;
    const end = last.first + last.rows;
    const indexed = (): number => run.first + indexes.rowsIn(run, indexName);
    while (indexed() < end) {
      const part = parts[searchSpans(parts, indexed())];
      const keys = await this.read(part, fragmentsOf(part, this.layout, null, 0, emptyCounters())[0]);
      indexes.use(run, indexName, this.types, (index) => this.extend(index, part.first - run.first, keys));
    }
    const visit: Visit = (row, at) => {
      const id = run.first + at;
      if (id >= end) return true;
      const part = id >= last.first ? last : parts[searchSpans(parts, id)];
      return isDeleted(part, id - part.first) || probe.visit(row, id);
    };
    indexes.use(run, indexName, this.types, (index) => probeIndex(index, run.first, end, probe, visit));
  }
}
