import { SqlError } from "../../engine/errors.ts";
import { WRITTEN_ONCE } from "../../engine/storage/object-store.ts";
import { type RangeStore, readRange } from "../../engine/storage/ranges.ts";
import { Chunks } from "../wire/chunks.ts";
import type { Ticket } from "./allowance.ts";
import { bytesIn, type Input, type Piece } from "./job.ts";
import { LENGTH_BYTES } from "./piece-writer.ts";

type Read = Uint8Array | { readonly key: string; readonly start: number; end: number };

/** Joins adjacent pieces of a file, and cuts the result into reads of at most `bytesMax`. */
function readsFor(pieces: readonly Piece[], bytesMax: number): Read[] {
  const reads: Read[] = [];
  for (const { source, bytes } of pieces) {
    if (source instanceof Uint8Array) {
      reads.push(source);
      continue;
    }
    const { key, offset } = source;
    for (let start = offset; start < offset + bytes; ) {
      let read = reads.at(-1);
      const continues = (last: Exclude<Read, Uint8Array>): boolean =>
        last.key === key && last.end === start && last.end - last.start < bytesMax;
      if (read === undefined || read instanceof Uint8Array || !continues(read)) {
        read = { key, start, end: start };
        reads.push(read);
      }
      start = read.end = Math.min(offset + bytes, read.start + bytesMax);
    }
  }
  return reads;
}

function bytesRead(read: Read): number {
  return read instanceof Uint8Array ? 0 : read.end - read.start;
}

/** Has up to `windowBytes` in memory or on their way. */
async function* chunksOf(
  pieces: readonly Piece[],
  store: RangeStore,
  windowBytes: number,
  holder: Ticket,
): AsyncGenerator<Uint8Array> {
  const reads = readsFor(pieces, Math.ceil(windowBytes / 2));
  const started: Promise<Uint8Array>[] = [];
  let held = 0;
  const hold = (bytes: number): void => {
    held += bytes;
    holder.count(bytes);
  };
  const start = async (read: Read): Promise<Uint8Array> =>
    read instanceof Uint8Array
      ? read
      : readRange(store, { key: read.key, size: read.end, version: WRITTEN_ONCE }, read);
  try {
    for (let [at, next] = [0, 0]; at < reads.length; at++) {
      for (; next < reads.length && (next === at || held + bytesRead(reads[next]) <= windowBytes); next++) {
        hold(bytesRead(reads[next]));
        started.push(start(reads[next]));
        started[started.length - 1].catch(() => {});
      }
      yield await (started.shift() as Promise<Uint8Array>);
      hold(-bytesRead(reads[at]));
    }
  } finally {
    hold(-held);
  }
}

/** The frames of an input, in order, and then its error if it has one. */
export async function* readInput(
  input: Input,
  store: RangeStore,
  windowBytes: number,
  holder: Ticket,
): AsyncGenerator<Uint8Array> {
  const source = chunksOf(input.pieces, store, windowBytes, holder);
  const chunks = new Chunks(() => source.next());
  try {
    for (let left = bytesIn([input]); left > 0; ) {
      const frame = await chunks.takeCounted();
      left -= LENGTH_BYTES + frame.length;
      yield frame;
    }
  } finally {
    await source.return(undefined);
  }
  if (input.error !== undefined) throw SqlError.from(input.error);
}
