// Sends files that the engine wrote: the rows of a transaction, or of an own table that is pushed.

import type { WrittenFile } from "../../engine/formats/written.ts";
import { CLOUD_SEGMENT_FILES_MAX } from "../../engine/limits.ts";
import { mapFiles } from "../../engine/storage/map-files.ts";
import { WRITTEN_ONCE } from "../../engine/storage/object-store.ts";
import type { TableLayout } from "../../engine/storage/tables/layout.ts";
import { SEGMENT_FORMAT, type Segment } from "../catalog/segment.ts";
import { digestOf } from "../storage/keys.ts";
import { stage } from "./commit.ts";
import type { Connection } from "./connection.ts";
import type { Outgoing, Uploader } from "./upload.ts";

function segmentOf(layout: TableLayout, written: readonly WrittenFile[], sent: readonly Outgoing[]): Segment {
  const { id, schema, name, columns, partitionBy } = layout;
  const partitionId = partitionBy !== undefined && "column" in partitionBy ? partitionBy.column : undefined;
  return {
    format: SEGMENT_FORMAT,
    schema,
    name,
    root: "",
    files: sent.map(({ pushed }) => pushed),
    partitionBy: columns.filter((column) => column.id === partitionId).map((column) => column.name),
    written: { table: id, columns, files: written.map((file, at) => ({ ...file, key: sent[at].pushed.key })) },
  };
}

/** Gives the ids of their segments. A file is named after its contents, so the same rows are never sent twice. */
export async function sendWritten(
  connection: Connection,
  uploader: Uploader,
  layout: TableLayout,
  files: readonly WrittenFile[],
): Promise<string[]> {
  const ids: string[] = [];
  for (let start = 0; start < files.length; start += CLOUD_SEGMENT_FILES_MAX) {
    const some = files.slice(start, start + CLOUD_SEGMENT_FILES_MAX);
    const sent = await mapFiles(some, async ({ key, size, format }) => {
      const { source, pushed } = await uploader.prepare({ key, size, version: WRITTEN_ONCE });
      return { source, pushed: { ...pushed, key: `${digestOf(pushed)}.${format}` } };
    });
    ids.push(await stage(connection, segmentOf(layout, some, sent)));
    await uploader.upload(sent);
  }
  return ids;
}

/** All the segments of a new table. The first has no files: it gives the columns, and tells the table from a namesake. */
export async function sendTable(
  connection: Connection,
  uploader: Uploader,
  layout: TableLayout,
  files: readonly WrittenFile[],
): Promise<string[]> {
  return [
    await stage(connection, segmentOf(layout, [], [])),
    ...(await sendWritten(connection, uploader, layout, files)),
  ];
}
