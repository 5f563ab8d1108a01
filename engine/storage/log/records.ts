// A commit as bytes: JSON that says what it does, then the frames and row lists that the JSON points to.
import { shareable } from "../../formats/memory.ts";
import type { StoredColumn } from "../../formats/written.ts";
import { decodeUtf8, viewOf } from "../../types/bytes.ts";
import { sameColumns, type TableLayout } from "../tables/layout.ts";
import { deletionsOf, isFrame, listDeleted, type NewFile, type NewPart } from "../tables/part.ts";
import { applyCommit, type Commit, type SequenceState, type Snapshot, type TableEffect } from "../tables/snapshot.ts";
import { lengthOf } from "./groups.ts";
import { type Patch, patchBetween, patched } from "./patch.ts";

const LENGTHS_BYTES = 8;
const COPIED_BYTES_MAX = 4096;
/** For each UTF-16 code unit. */
const UTF8_BYTES_MAX = 3;

const encoder = new TextEncoder();

/** Where some bytes lie among those that follow the JSON. */
type Attachment = readonly [offset: number, length: number];

export interface FileRecord<Bytes> extends Pick<NewFile, "file" | "arranged" | "full" | "parquet" | "order"> {
  readonly deleted?: Bytes;
}

interface FrameRecord {
  readonly frame: Attachment;
  readonly rows: number;
  /** Absent if they are the table's. */
  readonly columns?: readonly StoredColumn[];
  readonly order?: number;
  readonly deleted?: Attachment;
}

interface EffectRecord extends Pick<TableEffect, "id" | "layout" | "truncated"> {
  readonly deleted?: Attachment;
  readonly added?: readonly (FileRecord<Attachment> | FrameRecord)[];
  readonly detached?: readonly FileRecord<Attachment>[];
}

export interface SequenceRecord {
  readonly last: string;
  readonly called: boolean;
}

interface CommitRecord {
  readonly declarations?: Patch;
  readonly tables?: readonly EffectRecord[];
  readonly sequences?: readonly (readonly [id: string, state: SequenceRecord | null])[];
}

export function fileRecord<Bytes>(part: NewFile, pack: (bytes: Uint8Array) => Bytes): FileRecord<Bytes> {
  const { file, arranged, full, parquet, order, deleted } = part;
  return { file, arranged, full, parquet, order, deleted: deleted && pack(listDeleted(part)) };
}

export function fileOf<Bytes>(record: FileRecord<Bytes>, unpack: (packed: Bytes) => Uint8Array): NewFile {
  const { rows } = record.file;
  return { ...record, rows, deleted: record.deleted ? deletionsOf(rows, unpack(record.deleted)) : undefined };
}

export function sequenceRecord({ last, called }: SequenceState): SequenceRecord {
  return { last: String(last), called };
}

export function sequenceOf({ last, called }: SequenceRecord): SequenceState {
  return { last: BigInt(last), called };
}

function columnsAfter({ id, layout }: Pick<TableEffect, "id" | "layout">, before: Snapshot): TableLayout["columns"] {
  return (layout ?? before.tables.get(id)?.layout)?.columns ?? [];
}

function effectRecord(effect: TableEffect, before: Snapshot, attach: (bytes: Uint8Array) => Attachment): EffectRecord {
  const { id, layout, truncated, deleted, added, detached } = effect;
  const partRecord = (part: NewPart): FileRecord<Attachment> | FrameRecord => {
    if (!isFrame(part)) return fileRecord(part, attach);
    const { frame, rows, order } = part;
    const columns = sameColumns(part.columns, columnsAfter(effect, before)) ? undefined : part.columns;
    return { frame: attach(frame), rows, columns, order, deleted: part.deleted && attach(listDeleted(part)) };
  };
  return {
    id,
    layout,
    truncated,
    deleted: deleted && attach(deleted),
    added: added?.map(partRecord),
    detached: detached?.map((part) => fileRecord(part, attach)),
  };
}

function effectOf(record: EffectRecord, before: Snapshot, attached: (at: Attachment) => Uint8Array): TableEffect {
  const partOf = (part: FileRecord<Attachment> | FrameRecord): NewPart => {
    if ("file" in part) return fileOf(part, attached);
    const { rows, order, columns = columnsAfter(record, before) } = part;
    const deleted = part.deleted && deletionsOf(rows, attached(part.deleted));
    return { frame: shareable(attached(part.frame)), rows, columns, order, deleted };
  };
  return {
    ...record,
    deleted: record.deleted && attached(record.deleted),
    added: record.added?.map(partOf),
    detached: record.detached?.map((part) => fileOf(part, attached)),
  };
}

export interface EncodedCommit {
  readonly json: string;
  readonly attachments: readonly Uint8Array[];
  readonly attachedBytes: number;
}

export function encodeCommit({ declarations, tables, sequences }: Commit, before: Snapshot): EncodedCommit {
  const attachments: Uint8Array[] = [];
  let attachedBytes = 0;
  const attach = (bytes: Uint8Array): Attachment => {
    attachments.push(bytes);
    attachedBytes += bytes.length;
    return [attachedBytes - bytes.length, bytes.length];
  };
  const record: CommitRecord = {
    declarations: declarations && patchBetween(before.declarations, declarations),
    tables: tables?.map((effect) => effectRecord(effect, before, attach)),
    sequences: sequences?.length ? sequences.map(([id, state]) => [id, state && sequenceRecord(state)]) : undefined,
  };
  return { json: JSON.stringify(record), attachments, attachedBytes };
}

/** The body of a group, in pieces. Small ones are copied together, since each costs a call to checksum and to write. */
export function groupBody(commits: readonly EncodedCommit[]): Uint8Array[] {
  const isCopied = ({ length }: Uint8Array): boolean => length <= COPIED_BYTES_MAX;
  const roomFor = ({ json, attachments }: EncodedCommit): number =>
    LENGTHS_BYTES + UTF8_BYTES_MAX * json.length + lengthOf(attachments.filter(isCopied));
  const buffer = new Uint8Array(commits.reduce((sum, commit) => sum + roomFor(commit), 0));
  const view = viewOf(buffer);
  const pieces: Uint8Array[] = [];
  let [start, end] = [0, 0];
  for (const { json, attachments, attachedBytes } of commits) {
    const { written } = encoder.encodeInto(json, buffer.subarray(end + LENGTHS_BYTES));
    view.setUint32(end, written, true);
    view.setUint32(end + 4, attachedBytes, true);
    end += LENGTHS_BYTES + written;
    for (const attachment of attachments) {
      if (isCopied(attachment)) {
        buffer.set(attachment, end);
        end += attachment.length;
      } else {
        pieces.push(buffer.subarray(start, end), attachment);
        start = end;
      }
    }
  }
  return [...pieces, buffer.subarray(start, end)];
}

/** Applies the commits in the body of a group. The result shares no memory with `body`. */
export function replay(body: Uint8Array, start: Snapshot): Snapshot {
  const view = viewOf(body);
  let snapshot = start;
  for (let at = 0; at < body.length; ) {
    const jsonEnd = at + LENGTHS_BYTES + view.getUint32(at, true);
    const record: CommitRecord = JSON.parse(decodeUtf8(body.subarray(at + LENGTHS_BYTES, jsonEnd)));
    const attached = ([offset, length]: Attachment): Uint8Array =>
      body.slice(jsonEnd + offset, jsonEnd + offset + length);
    const before = snapshot;
    snapshot = applyCommit(before, {
      declarations: record.declarations && patched(before.declarations, record.declarations),
      tables: record.tables?.map((effect) => effectOf(effect, before, attached)),
      sequences: record.sequences?.map(([id, state]) => [id, state && sequenceOf(state)]),
    });
    at = jsonEnd + view.getUint32(at + 4, true);
  }
  return snapshot;
}
