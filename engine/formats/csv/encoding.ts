// What the first bytes of a file say about its encoding. Encodings go by their names in TextDecoder.
import type { ObjectInfo, ObjectStore } from "../../storage/object-store.ts";

const MARKS: readonly (readonly [encoding: string, mark: readonly number[]])[] = [
  ["utf-8", [0xef, 0xbb, 0xbf]],
  ["utf-16le", [0xff, 0xfe]],
  ["utf-16be", [0xfe, 0xff]],
];

const UTF16_SAMPLE_BYTES = 256;
const CODE_PAGE_SAMPLE_BYTES = 64 * 1024;

async function readHead(store: ObjectStore, object: ObjectInfo, length: number): Promise<Uint8Array> {
  const head = new Uint8Array(Math.min(length, object.size));
  await store.read(object, 0, head);
  return head;
}

function encodingOf(head: Uint8Array, given?: string): { encoding: string; markBytes: number } {
  const marked = MARKS.find(([, mark]) => mark.every((byte, at) => head[at] === byte));
  if (marked !== undefined) return { encoding: marked[0], markBytes: marked[1].length };
  const zerosAt = (parity: number): number => head.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const lead = zerosAt(1) - zerosAt(0);
  const detected = Math.abs(lead) <= head.length / 8 ? "utf-8" : lead > 0 ? "utf-16le" : "utf-16be";
  return { encoding: given ?? detected, markBytes: 0 };
}

/** A byte-order mark outranks what is `given`. Without either, UTF-16 shows in the zero bytes of its ASCII. */
export async function detectEncoding(
  store: ObjectStore,
  object: ObjectInfo,
  given?: string,
): Promise<{ encoding: string; markBytes: number }> {
  return encodingOf(await readHead(store, object, UTF16_SAMPLE_BYTES), given);
}

/** For a file that did not decode. Undefined if it starts as Unicode, and so is damaged rather than in a code page. */
export async function guessCodePage(store: ObjectStore, object: ObjectInfo): Promise<string | undefined> {
  const head = await readHead(store, object, CODE_PAGE_SAMPLE_BYTES);
  const { encoding, markBytes } = encodingOf(head.subarray(0, UTF16_SAMPLE_BYTES));
  const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  const asUtf8 = new TextDecoder().decode(head, { stream: true });
  const isUtf8 = count(asUtf8, /[\x80-\ufffc]/g) > count(asUtf8, /\ufffd/g);
  if (encoding !== "utf-8" || markBytes > 0 || isUtf8) return undefined;
  // Western words have an accent here and there. Cyrillic ones have nothing else.
  const bytes = Array.from(head, (byte) => String.fromCharCode(byte)).join("");
  const isCyrillic = count(bytes, /[\xc0-\xff][\xe0-\xff]{3,}/g) > count(bytes, /[a-z][\xc0-\xff]|[\xc0-\xff][a-z]/gi);
  return isCyrillic ? "windows-1251" : "windows-1252";
}
