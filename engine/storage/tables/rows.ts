import { RUN_ROWS_MAX } from "../../limits.ts";
import { joinLastFrames } from "./frames.ts";
import { sameColumns } from "./layout.ts";
import { type Move, searchSpans } from "./move.ts";
import {
  DeletionsBuilder,
  isDeleted,
  isFrame,
  liveRows,
  type NewFrame,
  type NewPart,
  type Part,
  type Run,
  unknownExtent,
} from "./part.ts";
import { buildRowList, forEachRun, type RowList } from "./row-list.ts";

function runFor(part: NewFrame, first: number, last: Part | undefined): Run {
  const goesOn =
    last !== undefined &&
    isFrame(last) &&
    last.run.next === first &&
    last.first + last.rows === first &&
    part.order === undefined &&
    first + part.rows - last.run.first <= RUN_ROWS_MAX &&
    sameColumns(last.columns, part.columns);
  const run = goesOn ? last.run : { first, next: undefined };
  run.next = part.order === undefined ? first + part.rows : undefined;
  return run;
}

function place(part: NewPart, first: number, last: Part | undefined): Part {
  const { rows, deleted, order = first, newest = first + rows - 1 } = part;
  const extent = "extent" in part ? (part as Part).extent : unknownExtent();
  if (!isFrame(part)) return { ...part, first, order, newest, extent };
  const { frame, columns } = part;
  return { rows, deleted, first, order, newest, extent, frame, columns, run: runFor(part, first, last) };
}

/** A frame without rows stays as long as its run has any, since the run's index has no gaps. */
function withoutEmpty(parts: readonly Part[]): Part[] {
  const runs = new Set(parts.filter((part) => liveRows(part) > 0).map((part) => isFrame(part) && part.run));
  return parts.filter((part) => liveRows(part) > 0 || (isFrame(part) && runs.has(part.run)));
}

/** One version of a table's rows. Each has an id, which no other row of the table will ever have. */
export class Rows {
  static readonly NONE = new Rows([], 0);
  /** In the order of their ids. */
  readonly parts: readonly Part[];
  /** The id of the next row. */
  readonly next: number;
  /** Oldest first. */
  readonly moves: readonly Move[];

  constructor(parts: readonly Part[], next: number, moves: readonly Move[] = []) {
    this.parts = parts;
    this.next = next;
    this.moves = moves;
  }

  partOf(id: number): Part | undefined {
    const part = this.parts[searchSpans(this.parts, id)];
    return part?.first <= id ? part : undefined;
  }

  has(id: number): boolean {
    const part = this.partOf(id);
    return part !== undefined && !isDeleted(part, id - part.first);
  }

  /** The present id of a row that may have been moved. Undefined if it has been deleted. */
  find(id: number): number | undefined {
    if (this.has(id)) return id;
    const moved = this.moves.reduce((known, move) => move.follow(known) ?? known, id);
    return moved !== id && this.has(moved) ? moved : undefined;
  }

  /** `find` for many rows. `gone` is called for those that it leaves out. */
  findAll(ids: RowList, gone?: () => void): RowList {
    return buildRowList((found) =>
      this.forEachSpan(ids, (part, first, count) => {
        if (part !== undefined && part.deleted === undefined) return found.add(first, count);
        for (let id = first; id < first + count; id++) {
          const present = part !== undefined && !isDeleted(part, id - part.first) ? id : this.find(id);
          if (present === undefined) gone?.();
          else found.add(present);
        }
      }),
    );
  }

  with(added: readonly NewPart[], moves = this.moves): Rows {
    if (added.length === 0) return this;
    const parts = [...this.parts];
    let { next } = this;
    for (const part of added) {
      parts.push(place(part, next, parts.at(-1)));
      joinLastFrames(parts);
      next += part.rows;
    }
    return new Rows(parts, next, moves);
  }

  /** Ids that name no row are passed over. */
  without(ids: RowList): Rows {
    const changed = new Map<Part, DeletionsBuilder>();
    this.forEachSpan(ids, (part, first, count) => {
      if (part === undefined) return;
      if (!changed.has(part)) changed.set(part, new DeletionsBuilder(part));
      changed.get(part)?.add(first - part.first, count);
    });
    if (changed.size === 0) return this;
    const parts = this.parts.map((part) => (changed.has(part) ? { ...part, deleted: changed.get(part) } : part));
    const emptied = [...changed].some(([{ rows }, { count }]) => count === rows);
    return new Rows(emptied ? withoutEmpty(parts) : parts, this.next, this.moves);
  }

  emptied(): Rows {
    return new Rows([], this.next);
  }

  /** For a table that is to be partitioned or ordered in another way. */
  disarranged(): Rows {
    const parts = this.parts.map((part) => (isFrame(part) ? part : { ...part, arranged: false }));
    return new Rows(parts, this.next, this.moves);
  }

  /** Makes the next frame start a run, so that the present ones can be replaced as wholes. */
  seal(): void {
    const last = this.parts.at(-1);
    if (last !== undefined && isFrame(last)) last.run.next = undefined;
  }

  /** Cuts the list's runs where parts begin and end. */
  private forEachSpan(ids: RowList, visit: (part: Part | undefined, first: number, count: number) => void): void {
    forEachRun(ids, (first, count) => {
      for (let id = first, end = first + count; id < end; ) {
        const part: Part | undefined = this.parts[searchSpans(this.parts, id)];
        const within = part !== undefined && part.first <= id;
        const stop = Math.min(end, within ? part.first + part.rows : (part?.first ?? end));
        visit(within ? part : undefined, id, stop - id);
        id = stop;
      }
    });
  }
}

export function idsOf(parts: readonly Part[]): RowList {
  return buildRowList((list) => {
    for (const { first, rows } of parts) list.add(first, rows);
  });
}
