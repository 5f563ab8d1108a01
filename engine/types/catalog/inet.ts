// inet, for the clients' addresses in pg_stat_activity. A value is held as its text form.
import { SqlError, SqlState } from "../../errors.ts";
import { compareBytes } from "../bytes.ts";
import type { TypeDefinition } from "../definition.ts";
import { PLAIN_TEXT } from "../string/text.ts";

interface Address {
  /** 4 or 16. */
  readonly bytes: readonly number[];
  readonly bits: number;
}

/** The wire's number for IPv4. That for IPv6 is the next. */
const FAMILY_V4 = 2;

function readV4(text: string): number[] | undefined {
  const bytes = /^\d{1,3}(\.\d{1,3}){3}$/.test(text) ? text.split(".").map(Number) : undefined;
  return bytes?.every((byte) => byte < 256) ? bytes : undefined;
}

function readGroups(text: string, isLast: boolean): (number | undefined)[] {
  return (text === "" ? [] : text.split(":")).flatMap((group, at, { length }) => {
    if (!/^[\da-f]{1,4}$/i.test(group)) return (isLast && at === length - 1 && readV4(group)) || [undefined];
    const word = Number.parseInt(group, 16);
    return [word >> 8, word & 0xff];
  });
}

function readV6(text: string): number[] | undefined {
  const [head, tail, ...extra] = text.split("::").map((half, at, { length }) => readGroups(half, at === length - 1));
  const gap = tail === undefined ? 0 : Math.max(2, 16 - head.length - tail.length);
  const bytes = [...head, ...new Array<number>(gap).fill(0), ...(tail ?? [])];
  return extra.length === 0 && bytes.length === 16 && bytes.every((byte) => byte !== undefined) ? bytes : undefined;
}

export function readAddress(text: string): Address {
  const [, host = "", mask] = /^([^/]*)(?:\/(\d{1,3}))?$/.exec(text) ?? [];
  const bytes = readV4(host) ?? readV6(host);
  const bits = mask === undefined ? (bytes?.length ?? 0) * 8 : Number(mask);
  if (bytes !== undefined && bits <= bytes.length * 8) return { bytes, bits };
  throw new SqlError(SqlState.invalidTextRepresentation, `invalid input syntax for type inet: "${text}"`);
}

export function spellHost(bytes: readonly number[]): string {
  if (bytes.length === 4) return bytes.join(".");
  const words = Array.from({ length: 8 }, (_, at) => (bytes[2 * at] * 256 + bytes[2 * at + 1]).toString(16)).join(":");
  if (words.startsWith("0:0:0:0:0:ffff:")) return `::ffff:${bytes.slice(12).join(".")}`;
  const [longest] = [...words.matchAll(/\b0(:0)+\b/g)].sort((a, b) => b[0].length - a[0].length);
  if (longest === undefined) return words;
  return `${words.slice(0, Math.max(0, longest.index - 1))}::${words.slice(longest.index + longest[0].length + 1)}`;
}

function spell({ bytes, bits }: Address): string {
  return bits === bytes.length * 8 ? spellHost(bytes) : `${spellHost(bytes)}/${bits}`;
}

/** By family, network, the mask's length, and then host. */
function key(text: string): Uint8Array {
  const { bytes, bits } = readAddress(text);
  const network = bytes.map((byte, at) => byte & (0xff00 >> Math.min(8, Math.max(0, bits - 8 * at))));
  return Uint8Array.of(bytes.length, ...network, bits, ...bytes);
}

export const INET_TYPE: TypeDefinition<"inet"> = {
  ...PLAIN_TEXT,
  name: "inet",
  sqlName: "inet",
  oid: 869,
  arrayOid: 1041,
  category: "I",
  preferred: true,
  parse: (text) => spell(readAddress(text)),
  receive([family, bits, , length, ...bytes]) {
    const expected = [4, 16][family - FAMILY_V4];
    if (length === expected && bytes.length === expected && bits <= length * 8) return spell({ bytes, bits });
    throw new SqlError(SqlState.invalidBinaryRepresentation, 'invalid external "inet" value');
  },
  send(text) {
    const { bytes, bits } = readAddress(text);
    return Uint8Array.of(FAMILY_V4 + Number(bytes.length === 16), bits, 0, bytes.length, ...bytes);
  },
  compare: (a, b) => compareBytes(key(a), key(b)),
  key,
};
