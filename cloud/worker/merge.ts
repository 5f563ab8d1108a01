// Each commit adds a segment, and each query pays for every one, so runs of small ones are joined. No file is rewritten.

import { CLOUD_SEGMENT_FILES_MAX, CLOUD_SEGMENTS_MERGED } from "../../engine/limits.ts";
import { readSegment, type Segment } from "../catalog/segment.ts";
import type { Written } from "../catalog/written-schema.ts";
import type { Change, TableEntry } from "../protocol.ts";
import { openOwnStore } from "../storage/open-store.ts";
import type { Call } from "./call.ts";

type WrittenSegment = Segment & { readonly written: Written };

/** The last segments, as many as fit in one. The table's first is never among them. */
async function smallTail({ env, meter }: Call, { segments }: TableEntry): Promise<WrittenSegment[]> {
  const tail: WrittenSegment[] = [];
  let files = 0;
  for (const id of segments.slice(1).reverse()) {
    const segment = await readSegment(openOwnStore(env, meter), id);
    files += segment?.files.length ?? 0;
    if (segment?.written === undefined || files > CLOUD_SEGMENT_FILES_MAX) break;
    tail.unshift({ ...segment, written: segment.written });
  }
  return tail;
}

/** Looks only when the segments number a multiple of CLOUD_SEGMENTS_MERGED. `stage` stores a segment's text, and gives its id. */
export async function mergeOf(
  call: Call,
  entry: TableEntry,
  stage: (text: string) => Promise<string>,
): Promise<Change | undefined> {
  const { schema, name, segments } = entry;
  const tail = segments.length % CLOUD_SEGMENTS_MERGED === 0 ? await smallTail(call, entry) : [];
  if (tail.length < 2) return undefined;
  const merged: Segment = {
    ...tail[0],
    files: tail.flatMap(({ files }) => files),
    written: { ...tail[0].written, files: tail.flatMap(({ written }) => written.files) },
  };
  const id = await stage(JSON.stringify(merged));
  return { kind: "merge", schema, name, first: segments[0], merged: segments.slice(-tail.length), segments: [id] };
}
