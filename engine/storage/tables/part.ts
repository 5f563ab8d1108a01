// A table's rows lie in parts: frames that only the log holds, and files. A part is never changed.
import type { StoredColumn, WrittenFile } from "../../formats/written.ts";
import type { ParquetOptions } from "./layout.ts";
import { buildRowList, forEachRun, type RowList } from "./row-list.ts";

interface Contents {
  /** With the deleted ones. */
  readonly rows: number;
  /** Absent if no row is. */
  readonly deleted?: Deletions;
  /** Where it comes among the table's parts, which is the order of writing. Absent for a part that goes last. */
  readonly order?: number;
  /** No row of it was first committed under a higher id. Absent if its rows are new. */
  readonly newest?: number;
}

export interface Deletions {
  /** Set for each deleted row. */
  readonly bits: Uint8Array;
  readonly count: number;
}

export interface NewFrame extends Contents {
  readonly frame: Uint8Array;
  readonly columns: readonly StoredColumn[];
}

export interface NewFile extends Contents {
  readonly file: WrittenFile;
  /** Whether it holds one partition, `file.partition`, in the order of the designated timestamp. */
  readonly arranged?: boolean;
  /** Whether its writer had no room for more, so that merging it with others would gain nothing. */
  readonly full?: boolean;
  /** How a Parquet file was written, and so how it is written again. */
  readonly parquet?: ParquetOptions;
}

export type NewPart = NewFrame | NewFile;

/** Its rows have the ids from `first` on. */
interface Placed {
  readonly first: number;
  readonly order: number;
  readonly newest: number;
  readonly extent: Extent;
}

/** Bounds on the column that was last searched by, as doubles: the quickest way to rule a part out. */
export interface Extent {
  column: StoredColumn | undefined;
  min: number;
  max: number;
}

export function unknownExtent(): Extent {
  return { column: undefined, min: -Infinity, max: Infinity };
}

/** Frames with consecutive ids and the same columns, which may be joined and share an index of their keys. */
export interface Run {
  readonly first: number;
  /**
   * The id at which it may go on. The first version of a table to append there moves it on,
   * so that any other, such as the one that a rollback returns to, has to start a run of its own.
   */
  next: number | undefined;
}

export type FramePart = NewFrame & Placed & { readonly run: Run };
export type FilePart = NewFile & Placed;
export type Part = FramePart | FilePart;

export function isFrame<Some extends NewPart>(part: Some): part is Extract<Some, NewFrame> {
  return "frame" in part;
}

export function isFile<Some extends NewPart>(part: Some): part is Extract<Some, NewFile> {
  return "file" in part;
}

export function liveRows({ rows, deleted }: NewPart): number {
  return rows - (deleted?.count ?? 0);
}

export function bytesOf(part: NewPart): number {
  return "frame" in part ? part.frame.length : part.file.size;
}

export function sumOf<Some>(parts: readonly Some[], measure: (part: Some) => number): number {
  return parts.reduce((sum, part) => sum + measure(part), 0);
}

export function isDeleted({ deleted }: Contents, position: number): boolean {
  return deleted !== undefined && (deleted.bits[position >>> 3] & (1 << (position & 7))) !== 0;
}

export function inWrittenOrder<Some extends Part>(parts: readonly Some[]): Some[] {
  return parts.toSorted((a, b) => a.order - b.order);
}

/** The part as if its rows were written now. */
export function anew<Some extends NewPart>(part: Some): Some {
  return { ...part, order: undefined, newest: undefined };
}

/** A copy of a part's deletions, to be added to. */
export class DeletionsBuilder implements Deletions {
  readonly bits: Uint8Array;
  count: number;

  constructor({ rows, deleted }: Contents) {
    this.bits = deleted?.bits.slice() ?? new Uint8Array(Math.ceil(rows / 8));
    this.count = deleted?.count ?? 0;
  }

  add(start: number, count: number): void {
    const { bits } = this;
    for (let row = start, end = start + count; row < end; row++) {
      if ((row & 7) === 0 && row + 8 <= end && bits[row >>> 3] === 0) {
        bits[row >>> 3] = 0xff;
        this.count += 8;
        row += 7;
      } else if ((bits[row >>> 3] & (1 << (row & 7))) === 0) {
        bits[row >>> 3] |= 1 << (row & 7);
        this.count++;
      }
    }
  }
}

/** The positions of the deleted rows. */
export function listDeleted({ deleted }: Contents): RowList {
  return buildRowList((list) => {
    deleted?.bits.forEach((byte, at) => {
      if (byte === 0xff) list.add(at * 8, 8);
      else for (let bit = 0; byte >> bit !== 0; bit++) if ((byte >> bit) & 1) list.add(at * 8 + bit);
    });
  });
}

export function deletionsOf(rows: number, positions: RowList): Deletions | undefined {
  if (positions.length === 0) return undefined;
  const deleted = new DeletionsBuilder({ rows });
  forEachRun(positions, (start, count) => deleted.add(start, count));
  return deleted;
}
