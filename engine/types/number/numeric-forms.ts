// A numeric as text, as the bytes of the wire, and as a sort key.
import { SqlError, SqlState } from "../../errors.ts";
import { NUMERIC_SCALE_MAX } from "../../limits.ts";
import { exactly, written } from "../binary.ts";
import { decodeUtf8 } from "../bytes.ts";
import type { Numeric } from "../value.ts";
import {
  coefficientAt,
  formatDecimal,
  GROUP_DIGITS,
  leadingGroup,
  magnitudeOf,
  withoutTrailingZeros,
  withScale,
} from "./decimal.ts";
import { isDecimal, signOf } from "./numeric.ts";

export function formatNumeric(value: Numeric): string {
  return isDecimal(value) ? formatDecimal(value) : value;
}

/** Reads what `formatNumeric` wrote. */
export function decodeNumeric(bytes: Uint8Array): Numeric {
  const text = decodeUtf8(bytes);
  if (text === "NaN" || text === "Infinity" || text === "-Infinity") return text;
  const point = text.indexOf(".");
  return { coefficient: BigInt(text.replace(".", "")), scale: point < 0 ? 0 : text.length - point - 1 };
}

/** Cuts digits into numbers of `size` digits each, padding the last with zeros. */
function groupsOf(digits: string, size: number): number[] {
  const length = Math.ceil(digits.length / size);
  return Array.from({ length }, (_, index) => Number(digits.slice(index * size, (index + 1) * size).padEnd(size, "0")));
}

const NEGATIVE = 0x4000;
const SPECIAL_SIGNS = { NaN: 0xc000, Infinity: 0xd000, "-Infinity": 0xf000 } as const;

/** The 16-bit words of the wire: the count of groups, the first one's weight, the sign, the scale, the groups. */
function wordsOf(value: Numeric): number[] {
  // Postgres sends an infinity with the scale that its sign bits happen to spell.
  if (!isDecimal(value)) return [0, 0, SPECIAL_SIGNS[value], value === "NaN" ? 0 : 32];
  const digits = String(magnitudeOf(coefficientAt(value, Math.ceil(value.scale / GROUP_DIGITS) * GROUP_DIGITS)));
  const padded = digits.padStart(Math.ceil(digits.length / GROUP_DIGITS) * GROUP_DIGITS, "0");
  const groups = groupsOf(withoutTrailingZeros(padded), GROUP_DIGITS);
  return [groups.length, leadingGroup(value).weight, value.coefficient < 0n ? NEGATIVE : 0, value.scale].concat(groups);
}

export function sendNumeric(value: Numeric): Uint8Array {
  const words = wordsOf(value);
  return written(words.length * 2, (view) => {
    for (const [index, word] of words.entries()) view.setUint16(index * 2, word);
  });
}

function invalidPart(part: string): SqlError {
  return new SqlError(SqlState.invalidBinaryRepresentation, `invalid ${part} in external "numeric" value`);
}

export function receiveNumeric(bytes: Uint8Array): Numeric {
  const count = (bytes[0] << 8) | bytes[1];
  const view = exactly(8 + count * 2, bytes);
  const [sign, scale] = [view.getUint16(4), view.getUint16(6)];
  const special = Object.entries(SPECIAL_SIGNS).find(([, bits]) => bits === sign);
  if (special === undefined && sign !== 0 && sign !== NEGATIVE) throw invalidPart("sign");
  if (scale > NUMERIC_SCALE_MAX) throw invalidPart("scale");
  const groups = Array.from({ length: count }, (_, index) => view.getUint16(8 + index * 2));
  if (groups.some((group) => group >= 10 ** GROUP_DIGITS)) throw invalidPart("digit");
  if (special !== undefined) return special[0] as Numeric;
  const magnitude = BigInt(groups.map((group) => String(group).padStart(GROUP_DIGITS, "0")).join(""));
  const coefficient = sign === NEGATIVE ? -magnitude : magnitude;
  return withScale({ coefficient, scale: (count - 1 - view.getInt16(2)) * GROUP_DIGITS }, scale, "trunc");
}

/** A key's first byte. Those between `tiny` and `huge` are exponents. Mirrored in wasm/src/kernels/numeric.zig. */
const Head = { zero: 0x80, tiny: 0x81, unit: 0xbe, huge: 0xfb, infinity: 0xfc, nan: 0xfd } as const;

function magnitudeKey(value: Numeric): number[] {
  if (!isDecimal(value)) return [value === "NaN" ? Head.nan : Head.infinity];
  if (value.coefficient === 0n) return [Head.zero];
  const digits = String(magnitudeOf(value.coefficient));
  const exponent = digits.length - value.scale;
  const head = Math.min(Math.max(Head.unit + exponent, Head.tiny), Head.huge);
  const biased = exponent + 2 ** 23;
  const start = head === Head.tiny || head === Head.huge ? [head, biased >> 16, biased >> 8, biased] : [head];
  return start.concat(groupsOf(withoutTrailingZeros(digits), 2).map((pair) => pair + 1));
}

/** The exponent, then the significant digits in pairs. A negative value has those inverted, and a high last byte. */
export function numericKey(value: Numeric): Uint8Array {
  const key = magnitudeKey(value);
  return Uint8Array.from(signOf(value) < 0 ? key.concat(0).map((byte) => ~byte) : key);
}
