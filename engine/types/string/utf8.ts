import { SqlError, SqlState } from "../../errors.ts";
import { VALUE_BYTES_MAX } from "../../limits.ts";
import { decodeUtf8 } from "../bytes.ts";
import { toHex } from "./bytea.ts";

function sequenceLength(lead: number): number {
  if (lead < 0xc0 || lead >= 0xf8) return 1;
  if (lead < 0xe0) return 2;
  return lead < 0xf0 ? 3 : 4;
}

function isCharacter(bytes: Uint8Array, at: number, length: number): boolean {
  const lead = bytes[at];
  if (length === 1) return lead > 0 && lead < 0x80;
  if (lead < 0xc2 || lead > 0xf4 || at + length > bytes.length) return false;
  let code = lead & (0x7f >> length);
  for (let i = 1; i < length; i++) {
    if ((bytes[at + i] & 0xc0) !== 0x80) return false;
    code = (code << 6) | (bytes[at + i] & 0x3f);
  }
  const least = [0x80, 0x800, 0x10000][length - 2];
  return code >= least && code <= 0x10ffff && (code < 0xd800 || code > 0xdfff);
}

/** Bytes as encoding errors list them: `0xc3 0x28`. */
export function spellBytes(bytes: Uint8Array): string {
  return toHex(bytes).replace(/../g, " 0x$&").slice(1);
}

export function invalidByteSequence(bytes: Uint8Array, encoding: string): SqlError {
  const message = `invalid byte sequence for encoding "${encoding}": ${spellBytes(bytes)}`;
  return new SqlError(SqlState.characterNotInRepertoire, message);
}

/** Decodes bytes from outside, which must be UTF-8 without a zero byte. */
export function checkedText(bytes: Uint8Array): string {
  for (let at = 0; at < bytes.length; ) {
    const length = sequenceLength(bytes[at]);
    if (!isCharacter(bytes, at, length)) throw invalidByteSequence(bytes.subarray(at, at + length), "UTF8");
    at += length;
  }
  return decodeUtf8(bytes);
}

/** To be called before a value of this many bytes is built. */
export function checkValueSize(bytes: number): void {
  if (bytes <= VALUE_BYTES_MAX) return;
  throw new SqlError(SqlState.programLimitExceeded, "requested length too large", {
    detail: `A value may hold at most ${VALUE_BYTES_MAX} bytes.`,
  });
}
