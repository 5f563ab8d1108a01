// Puts the files of a rewrite in the place of its sources, whatever has been deleted from those in the meantime.
import type { Job } from "./compaction.ts";
import { Move } from "./move.ts";
import type { NewFile } from "./part.ts";
import { buildRowList, forEachRun, type RowList } from "./row-list.ts";
import { idsOf, type Rows } from "./rows.ts";
import type { Rewritten } from "./tasks.ts";

export interface Replacement {
  /** All of the sources' rows. */
  readonly removed: RowList;
  readonly added: readonly NewFile[];
  readonly move: Move;
  /** The new ids of the rows that were deleted while they were being rewritten. */
  readonly lost: RowList;
}

/** `version` is that of the first snapshot to have the result. */
export function replacementIn(rows: Rows, job: Job, { files, origins }: Rewritten, version: number): Replacement {
  const { sources, parquet } = job;
  let order = sources.reduce((least, part) => Math.min(least, part.order), Infinity);
  const newest = sources.reduce((greatest, part) => Math.max(greatest, part.newest), 0);
  const added = files.map((file, at): NewFile => {
    const full = files[at + 1]?.partition === file.partition;
    order += file.rows;
    return { file, rows: file.rows, arranged: true, full, parquet, order: order - file.rows, newest };
  });
  const lost = buildRowList((list) => {
    if (sources.every((part) => rows.partOf(part.first) === part)) return;
    let next = rows.next;
    forEachRun(origins, (first, count) => {
      for (let id = first; id < first + count; id++, next++) if (!rows.has(id)) list.add(next);
    });
  });
  return { removed: idsOf(sources), added, move: new Move(sources, origins, rows.next, version), lost };
}
