// The log's unit of writing: the commits of one flush, under one checksum. docs/store.md has the format.
import { SqlError, SqlState } from "../../errors.ts";
import { viewOf } from "../../types/bytes.ts";
import type { StoreDevice } from "./device.ts";

type Crc = StoreDevice["crc32"];

/** "CLG1", where the digit is the format's version. */
const MAGIC = 0x31474c43;
export const HEADER_BYTES = 24;
const CHECKED_BYTES = HEADER_BYTES - 4;

interface Header {
  readonly length: number;
  readonly sequence: number;
  readonly checksum: number;
}

/** With no body it is an end mark, which says that all before it was flushed. The next group is written over it. */
export function groupHeader(sequence: number, body: readonly Uint8Array[], crc32: Crc): Uint8Array {
  const header = new Uint8Array(HEADER_BYTES);
  const view = viewOf(header);
  view.setUint32(0, MAGIC, true);
  view.setUint32(4, lengthOf(body), true);
  view.setBigUint64(8, BigInt(sequence), true);
  const checksum = body.reduce((soFar, piece) => crc32(piece, soFar), 0);
  view.setUint32(16, checksum, true);
  view.setUint32(CHECKED_BYTES, crc32(header.subarray(0, CHECKED_BYTES), 0), true);
  return header;
}

export function lengthOf(pieces: readonly Uint8Array[]): number {
  return pieces.reduce((sum, piece) => sum + piece.length, 0);
}

function headerAt(bytes: Uint8Array, at: number, crc32: Crc): Header | undefined {
  if (at + HEADER_BYTES > bytes.length) return undefined;
  const view = viewOf(bytes.subarray(at));
  if (view.getUint32(0, true) !== MAGIC) return undefined;
  if (view.getUint32(CHECKED_BYTES, true) !== crc32(bytes.subarray(at, at + CHECKED_BYTES), 0)) return undefined;
  const sequence = Number(view.getBigUint64(8, true));
  return { length: view.getUint32(4, true), sequence, checksum: view.getUint32(16, true) };
}

function hasLaterHeader(bytes: Uint8Array, from: number, sequence: number, crc32: Crc): boolean {
  for (let at = bytes.indexOf(MAGIC & 0xff, from); at >= 0; at = bytes.indexOf(MAGIC & 0xff, at + 1)) {
    if (bytes[at + 1] === ((MAGIC >> 8) & 0xff) && (headerAt(bytes, at, crc32)?.sequence ?? 0) > sequence) return true;
  }
  return false;
}

export function damagedLog(key: string, detail: string): SqlError {
  return new SqlError(SqlState.dataCorrupted, `store file "${key}" is damaged`, {
    detail,
    hint: "Restore the store from a backup.",
  });
}

/**
 * The bodies of a file's groups, of which the first has the number `first`.
 * Nothing is written after a group until it is flushed, so a bad group is a torn write only if nothing follows it.
 */
export function* groupsIn(key: string, bytes: Uint8Array, first: number, crc32: Crc): Generator<Uint8Array> {
  for (let at = 0, sequence = first; at < bytes.length; sequence++) {
    const header = headerAt(bytes, at, crc32);
    const body = bytes.subarray(at + HEADER_BYTES, at + HEADER_BYTES + (header?.length ?? 0));
    if (header?.sequence !== sequence || body.length < header.length || crc32(body, 0) !== header.checksum) {
      if (!hasLaterHeader(bytes, at, sequence, crc32)) return;
      throw damagedLog(key, `The checksum of the commits at byte ${at} does not match, and they had been flushed.`);
    }
    if (body.length === 0) return;
    yield body;
    at += HEADER_BYTES + body.length;
  }
}
