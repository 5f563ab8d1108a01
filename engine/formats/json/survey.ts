// One pass over a file, which checks its records, settles the types, and cuts it into chunks that threads can share.
import { Arena, kernels, memory, type Pointer } from "../../../wasm/index.ts";
import { RecordsEnd } from "../../../wasm/kernels/records.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { JSON_RECORD_BYTES_MAX } from "../../limits.ts";
import type { ObjectInfo } from "../../storage/object-store.ts";
import { type ByteRange, type RangeStore, readRange } from "../../storage/ranges.ts";
import { Keys, splitRecords } from "./records.ts";

export interface Chunk extends ByteRange {
  readonly rows: number;
}

export interface Survey {
  readonly keys: Keys;
  /** For each column, a bit for each JsonKind in it. */
  readonly kinds: readonly number[];
  readonly chunks: readonly Chunk[];
}

const HEAD_BYTES = 4096;
const LINE_FEED = 0x0a;

/** Some of a file in WASM memory, where the byte at `offset` of the file is at `start`. */
interface Window {
  readonly offset: number;
  readonly start: Pointer;
  readonly end: Pointer;
}

/** Where the file ends a line feed is added, since a number is only known to be whole once something follows it. */
export async function loadWindow(
  store: RangeStore,
  object: ObjectInfo,
  range: ByteRange,
  arena: Arena,
): Promise<Window> {
  const start = arena.copyIn(await readRange(store, object, range));
  const end = start + range.end - range.start;
  memory.u8[end] = LINE_FEED;
  return { offset: range.start, start, end: end + Number(range.end === object.size) };
}

function invalid(problem: string): SqlError {
  return new SqlError(SqlState.invalidTextRepresentation, `invalid JSON: ${problem}`);
}

/** Where the first record may start, and whether a bracket came before. */
async function readOpening(store: RangeStore, object: ObjectInfo): Promise<{ offset: number; isArray: boolean }> {
  const head = String.fromCharCode(
    ...(await readRange(store, object, { start: 0, end: Math.min(HEAD_BYTES, object.size) })),
  );
  if (/^(\xff\xfe|\xfe\xff|.?\0)/s.test(head)) throw notSupported("JSON that is not in UTF-8");
  const [opening, mark = "", bracket] = /^(\xef\xbb\xbf)?[ \t\r\n]*(\[)?/.exec(head) ?? [""];
  const isArray = bracket !== undefined && !/\.(jsonl|ndjson)(\.\w+)?$/i.test(object.key);
  return { offset: isArray ? opening.length : mark.length, isArray };
}

class Surveyor implements Survey {
  readonly keys = new Keys();
  readonly kinds: number[] = [];
  readonly chunks: Chunk[] = [];
  private readonly scratch: Arena;
  private rows = 0;
  /** Of the next record. */
  offset: number;
  /** Whether an array has yet to be closed. */
  isOpen: boolean;
  private isClosed = false;

  constructor({ offset, isArray }: { offset: number; isArray: boolean }, scratch: Arena) {
    this.offset = offset;
    this.isOpen = isArray;
    this.scratch = scratch;
  }

  /** Takes the whole records of a window as a chunk. Returns whether a part of another is left. */
  take({ offset, start, end }: Window): boolean {
    const rowsBefore = this.rows;
    let at = start;
    for (let more = !this.isClosed; more; ) {
      const records = splitRecords(at, end, this.keys, this.scratch);
      for (let column = 0; column < this.keys.width; column++) {
        this.kinds[column] |= kernels.recordsKinds(records.kinds(column), records.rows);
      }
      this.rows += records.rows;
      at = records.at;
      more = records.ending === RecordsEnd.full;
      if (records.ending === RecordsEnd.starved || more) continue;
      if (records.ending === RecordsEnd.invalid || !this.isOpen) throw this.fault(offset + at - start);
      [this.isOpen, this.isClosed] = [false, true];
      at++;
    }
    const stray = memory.u8.subarray(at, end).findIndex((byte) => byte > 0x20);
    if (this.isClosed && stray >= 0) throw this.fault(offset + at + stray - start);
    this.offset = offset + (stray < 0 ? end : at) - start;
    if (this.rows > rowsBefore) this.chunks.push({ start: offset, end: this.offset, rows: this.rows - rowsBefore });
    return stray >= 0;
  }

  private fault(offset: number): SqlError {
    return invalid(`unexpected character at byte ${offset + 1}, in record ${this.rows + 1}`);
  }
}

export async function survey(
  store: RangeStore,
  object: ObjectInfo,
  chunkBytes: number,
  extent: "all" | "first chunk" = "all",
): Promise<Survey> {
  const arena = new Arena();
  try {
    const surveyor = new Surveyor(await readOpening(store, object), arena.child());
    for (let bytes = chunkBytes; surveyor.offset < object.size; ) {
      if (extent === "first chunk" && surveyor.chunks.length > 0) return surveyor;
      const range = { start: surveyor.offset, end: Math.min(surveyor.offset + bytes, object.size) };
      arena.reset();
      const isCut = surveyor.take(await loadWindow(store, object, range, arena));
      if (isCut && range.end === object.size)
        throw invalid(`the file ends inside the record at byte ${surveyor.offset + 1}`);
      if (surveyor.offset === range.start && bytes >= JSON_RECORD_BYTES_MAX) {
        const message = `the record at byte ${range.start + 1} is longer than ${JSON_RECORD_BYTES_MAX} bytes`;
        throw new SqlError(SqlState.programLimitExceeded, message);
      }
      bytes = surveyor.offset === range.start ? bytes * 2 : chunkBytes;
    }
    if (surveyor.isOpen) throw invalid("the file ends inside its array");
    return { keys: surveyor.keys, kinds: surveyor.kinds, chunks: surveyor.chunks };
  } finally {
    arena.release();
  }
}
