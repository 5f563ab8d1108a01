// A range of a file's bytes, as checked UTF-8 in WASM memory.
import { type Arena, kernels, memory, type Pointer } from "../../../wasm/index.ts";
import type { ObjectInfo, ObjectStore } from "../../storage/object-store.ts";

export type Encoding = "utf-8" | "utf-16le" | "utf-16be";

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

/** Tells UTF-16 by its byte-order mark, or else by the zero byte of its first character. */
export async function detectEncoding(
  store: ObjectStore,
  object: ObjectInfo,
): Promise<{ encoding: Encoding; markBytes: number }> {
  const head = new Uint8Array(Math.min(3, object.size));
  await store.read(object, 0, head);
  const [first, second, third] = head;
  if (first === 0xef && second === 0xbb && third === 0xbf) return { encoding: "utf-8", markBytes: 3 };
  if (first === 0xff && second === 0xfe) return { encoding: "utf-16le", markBytes: 2 };
  if (first === 0xfe && second === 0xff) return { encoding: "utf-16be", markBytes: 2 };
  if (first > 0 && second === 0) return { encoding: "utf-16le", markBytes: 0 };
  return { encoding: first === 0 && second > 0 ? "utf-16be" : "utf-8", markBytes: 0 };
}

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
function findBrokenUnit(bytes: Uint8Array, decoded: string, encoding: Encoding): number {
  const low = encoding === "utf-16le" ? 0 : 1;
  let at = decoded.indexOf("\ufffd");
  while (at >= 0 && bytes[at * 2 + low] === 0xfd && bytes[at * 2 + 1 - low] === 0xff) {
    at = decoded.indexOf("\ufffd", at + 1);
  }
  return at;
}

function fromUtf16(bytes: Uint8Array, encoding: Encoding, complete: boolean, arena: Arena): Text {
  const decoded = new TextDecoder(encoding, { fatal: false, ignoreBOM: true }).decode(bytes, { stream: !complete });
  const broken = findBrokenUnit(bytes, decoded, encoding);
  const encoder = new TextEncoder();
  const utf8 = encoder.encode(broken < 0 ? decoded : decoded.slice(0, broken));
  const fileBytes = (length: number): number => 2 * encoder.encodeInto(decoded, new Uint8Array(length)).read;
  const text = checked(arena.copyIn(utf8), utf8.length, complete, fileBytes);
  return broken < 0 ? text : { ...text, complete: false, fault: 'invalid byte sequence for encoding "UTF16"' };
}

/** `complete` says that the range ends where a row does. */
export async function loadText(
  store: ObjectStore,
  object: ObjectInfo,
  encoding: Encoding,
  { offset, length }: ByteRange,
  complete: boolean,
  arena: Arena,
): Promise<Text> {
  const start = arena.allocate(length);
  const bytes = memory.u8.subarray(start, start + length);
  await store.read(object, offset, bytes);
  if (encoding !== "utf-8") return fromUtf16(bytes, encoding, complete, arena);
  return checked(start, length, complete, (taken) => taken);
}

/** At most `length` bytes from `offset`. */
export function loadWindow(
  store: ObjectStore,
  object: ObjectInfo,
  encoding: Encoding,
  { offset, length }: ByteRange,
  arena: Arena,
): Promise<Text> {
  const left = object.size - offset;
  return loadText(store, object, encoding, { offset, length: Math.min(length, left) }, length >= left, arena);
}
