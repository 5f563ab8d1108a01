// Arrow IPC files and streams. They have no statistics, so a scan skips columns but no rows.
import { ROW_GROUP_ROWS } from "../../limits.ts";
import type { ObjectInfo } from "../../storage/object-store.ts";
import type { FileFormat, OpenedFile } from "../format.ts";
import { type Layout, layoutBytes, layoutOf } from "./layout.ts";
import { type ArrowFragment, readArrow } from "./read.ts";

const ARROW = "arrow";

type Run = Pick<ArrowFragment, "first" | "end" | "rows">;

/** Small batches are taken together. */
function runsOf({ batches }: Layout): Run[] {
  const runs: Run[] = [];
  for (const [index, { rows }] of batches.entries()) {
    const joined = (runs.at(-1)?.rows ?? Infinity) + rows <= ROW_GROUP_ROWS ? runs.pop() : undefined;
    runs.push({ first: joined?.first ?? index, end: index + 1, rows: (joined?.rows ?? 0) + rows });
  }
  return runs;
}

function opened(object: ObjectInfo, layout: Layout): OpenedFile {
  const runs = runsOf(layout);
  const estimatedRows = runs.reduce((sum, { rows }) => sum + rows, 0);
  return {
    columns: layout.fields.map(({ name, type }) => ({ name, type })),
    estimatedRows,
    fragmentCount: runs.length,
    retainedBytes: layoutBytes(layout),
    statistics: (column) => (layout.fields[column].kind === "null" ? { nullCount: estimatedRows } : {}),
    fragments(_filter, firstOrdinal, counters): ArrowFragment[] {
      counters.rowGroups += runs.length;
      return runs.map((run, at) => ({ format: ARROW, ordinal: firstOrdinal + at, object, ...run }));
    },
  };
}

export const arrowFormat: FileFormat = {
  name: ARROW,
  extensions: [".arrow", ".arrows", ".feather", ".ipc"],
  open: async (store, object) => opened(object, await layoutOf(store, object)),
  read: readArrow,
};
