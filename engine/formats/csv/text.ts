// A range of a file's bytes, as checked UTF-8 in WASM memory.
import { type Arena, kernels, memory, type Pointer } from "../../../wasm/index.ts";
import type { ObjectInfo, ObjectStore } from "../../storage/object-store.ts";

export interface Text {
  readonly start: Pointer;
  /** Up to the first fault, or to the last whole character. */
  readonly length: number;
  /** Whether it ends where a row does. */
  readonly complete: boolean;
  /** What is wrong with the bytes after it, if anything. */
  readonly fault?: string;
  /** How many bytes of the file its first `length` bytes came from. */
  fileBytes(length: number): number;
}

export interface ByteRange {
  readonly offset: number;
  readonly length: number;
}

const CHARACTER_BYTES_MAX = 4;

const [LINE_FEED, CARRIAGE_RETURN] = [0x0a, 0x0d];

function checked(start: Pointer, length: number, complete: boolean, fileBytes: Text["fileBytes"]): Text {
  const valid = kernels.csvValidLength(start, length);
  if (valid === length || (!complete && length - valid < CHARACTER_BYTES_MAX)) {
    return { start, length: valid, complete, fileBytes };
  }
  const byte = memory.u8[start + valid].toString(16).padStart(2, "0");
  const fault = `invalid byte sequence for encoding "UTF8": 0x${byte}`;
  return { start, length: valid, complete: false, fault, fileBytes };
}

/** Half of a surrogate pair, or an odd last byte. */
function findBrokenUnit(bytes: Uint8Array, decoded: string, encoding: string): number {
  const low = encoding === "utf-16le" ? 0 : 1;
  let at = decoded.indexOf("\ufffd");
  while (at >= 0 && bytes[at * 2 + low] === 0xfd && bytes[at * 2 + 1 - low] === 0xff) {
    at = decoded.indexOf("\ufffd", at + 1);
  }
  return at;
}

function fromUtf16(bytes: Uint8Array, encoding: string, complete: boolean, arena: Arena): Text {
  const decoded = new TextDecoder(encoding, { fatal: false, ignoreBOM: true }).decode(bytes, { stream: !complete });
  const broken = findBrokenUnit(bytes, decoded, encoding);
  const encoder = new TextEncoder();
  const utf8 = encoder.encode(broken < 0 ? decoded : decoded.slice(0, broken));
  const fileBytes = (length: number): number => 2 * encoder.encodeInto(decoded, new Uint8Array(length)).read;
  const text = checked(arena.copyIn(utf8), utf8.length, complete, fileBytes);
  return broken < 0 ? text : { ...text, complete: false, fault: 'invalid byte sequence for encoding "UTF16"' };
}

function isLineBreak(unit: number): boolean {
  return unit === LINE_FEED || unit === CARRIAGE_RETURN;
}

/** In a code page, no other character has the byte of a line break, so rows are matched up by counting those. */
function fromCodePage(bytes: Uint8Array, encoding: string, complete: boolean, arena: Arena): Text {
  // Without `stream`, some versions of Node decode windows-1252 as Latin-1.
  const decoder = new TextDecoder(encoding);
  const decoded = decoder.decode(bytes, { stream: true }) + (complete ? decoder.decode() : "");
  const utf8 = new TextEncoder().encode(decoded);
  const fileBytes = (length: number): number => {
    if (length === 0 || (complete && length === utf8.length)) return length && bytes.length;
    let end = bytes.length;
    for (let at = length; at < utf8.length; at++) {
      if (isLineBreak(utf8[at])) while (!isLineBreak(bytes[--end]));
    }
    while (!isLineBreak(bytes[end - 1])) end--;
    return end;
  };
  const broken = decoded.indexOf("\ufffd");
  if (broken < 0) return checked(arena.copyIn(utf8), utf8.length, complete, fileBytes);
  const sound = checked(
    arena.copyIn(utf8),
    new TextEncoder().encode(decoded.slice(0, broken)).length,
    false,
    fileBytes,
  );
  return { ...sound, fault: `invalid byte sequence for encoding "${encoding}"` };
}

/** Just past the last whole line break in the `length` bytes before `offset`, or `offset` if there is none. */
export async function lastLineStart(
  store: ObjectStore,
  object: ObjectInfo,
  encoding: string,
  { offset, length }: ByteRange,
): Promise<number> {
  const bytes = new Uint8Array(length);
  await store.read(object, offset - length, bytes);
  const size = encoding.startsWith("utf-16") ? 2 : 1;
  const view = new DataView(bytes.buffer);
  for (let end = length; end >= size; end -= size) {
    const unit = size === 1 ? bytes[end - 1] : view.getUint16(end - 2, encoding === "utf-16le");
    if (unit === LINE_FEED || (unit === CARRIAGE_RETURN && end < length)) return offset - length + end;
  }
  return offset;
}

/** `complete` says that the range ends where a row does. */
export async function loadText(
  store: ObjectStore,
  object: ObjectInfo,
  encoding: string,
  { offset, length }: ByteRange,
  complete: boolean,
  arena: Arena,
): Promise<Text> {
  const start = arena.allocate(length);
  const bytes = memory.u8.subarray(start, start + length);
  await store.read(object, offset, bytes);
  if (encoding.startsWith("utf-16")) return fromUtf16(bytes, encoding, complete, arena);
  if (encoding !== "utf-8") return fromCodePage(bytes, encoding, complete, arena);
  return checked(start, length, complete, (taken) => taken);
}

/** At most `length` bytes from `offset`. */
export function loadWindow(
  store: ObjectStore,
  object: ObjectInfo,
  encoding: string,
  { offset, length }: ByteRange,
  arena: Arena,
): Promise<Text> {
  const left = object.size - offset;
  return loadText(store, object, encoding, { offset, length: Math.min(length, left) }, length >= left, arena);
}
