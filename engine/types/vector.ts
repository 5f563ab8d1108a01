// pgvector's `vector`. A value is its floats, little-endian, which is also how the bytes lane and F32VEC hold it.
import { Lane } from "../../wasm/index.ts";
import { SqlError, SqlState } from "../errors.ts";
import { VECTOR_DIMENSIONS_MAX } from "../limits.ts";
import { exactly } from "./binary.ts";
import { viewOf } from "./bytes.ts";
import type { TypeDefinition } from "./definition.ts";
import { formatFloat, parseFloatAs, REAL } from "./number/float.ts";

/** Postgres leaves those just below 16384 unused, and declared objects get none of them. */
export const VectorOid = { type: 16380, array: 16381, extension: 16382, firstMethod: 16370 } as const;

export const VECTOR_EXTENSION = {
  name: "vector",
  version: "0.8.1",
  comment: "vector data type and nearest-neighbor search",
} as const;

export function dimensionOf(value: Uint8Array): number {
  return value.length / 4;
}

/** To be read only. */
export function floatsOf(value: Uint8Array): Float32Array {
  const aligned = value.byteOffset % 4 === 0 ? value : new Uint8Array(value);
  return new Float32Array(aligned.buffer, aligned.byteOffset, dimensionOf(value));
}

export function checkDimension(dimension: number): void {
  if (dimension < 1) throw new SqlError(SqlState.dataException, "vector must have at least 1 dimension");
  if (dimension <= VECTOR_DIMENSIONS_MAX) return;
  throw new SqlError(SqlState.programLimitExceeded, `vector cannot have more than ${VECTOR_DIMENSIONS_MAX} dimensions`);
}

export function checkExpected(expected: number, dimension: number): void {
  if (dimension === expected) return;
  throw new SqlError(SqlState.dataException, `expected ${expected} dimensions, not ${dimension}`);
}

/** Rounds the elements to reals, and checks them. */
export function toVector(elements: ArrayLike<number>): Uint8Array {
  checkDimension(elements.length);
  const floats = new Float32Array(elements);
  for (const float of floats) {
    if (Number.isFinite(float)) continue;
    throw new SqlError(
      SqlState.dataException,
      `${Number.isNaN(float) ? "NaN" : "infinite value"} not allowed in vector`,
    );
  }
  return new Uint8Array(floats.buffer);
}

const PLAIN_NUMBER = /^[ \t-\r]*[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?[ \t-\r]*$/i;
const BLANK = /^[ \t-\r]*$/;

function malformed(text: string, detail?: string): SqlError {
  return new SqlError(SqlState.invalidTextRepresentation, `invalid input syntax for type vector: "${text}"`, {
    detail,
  });
}

function parseElement(item: string, text: string): number {
  if (PLAIN_NUMBER.test(item)) {
    const double = Number(item);
    const real = Math.fround(double * (1 + 2 ** -52));
    // Rounding twice errs only where the double lies halfway between two reals.
    if (Number.isFinite(real) && real === Math.fround(double * (1 - 2 ** -52))) return real;
  }
  try {
    return parseFloatAs(item, REAL);
  } catch (error) {
    if (!(error instanceof SqlError) || error.code !== SqlState.numericValueOutOfRange) throw malformed(text);
    throw new SqlError(error.code, `"${item.trim()}" is out of range for type vector`);
  }
}

function parse(text: string): Uint8Array {
  const [open, close] = [text.indexOf("["), text.indexOf("]")];
  if (open < 0 || !BLANK.test(text.slice(0, open))) throw malformed(text, 'Vector contents must start with "[".');
  if (close < 0) throw malformed(text);
  const contents = text.slice(open + 1, close);
  const items = BLANK.test(contents) ? [] : contents.split(",", VECTOR_DIMENSIONS_MAX + 1);
  const value = toVector(items.map((item) => parseElement(item, text)));
  if (!BLANK.test(text.slice(close + 1))) throw malformed(text, "Junk after closing right brace.");
  return value;
}

function receive(bytes: Uint8Array): Uint8Array {
  if (bytes.length < 4) exactly(4, bytes);
  const view = viewOf(bytes);
  const [dimension, unused] = [view.getUint16(0), view.getUint16(2)];
  checkDimension(dimension);
  if (unused !== 0) throw new SqlError(SqlState.dataException, `expected unused to be 0, not ${unused}`);
  exactly(4 + 4 * dimension, bytes);
  const floats = new Float32Array(dimension);
  for (let at = 0; at < dimension; at++) floats[at] = view.getFloat32(4 + 4 * at);
  return toVector(floats);
}

function send(value: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(4 + value.length);
  viewOf(bytes).setUint16(0, dimensionOf(value));
  for (let at = 0; at < value.length; at++) bytes[4 + at] = value[at ^ 3];
  return bytes;
}

function compare(left: Uint8Array, right: Uint8Array): number {
  const [a, b] = [floatsOf(left), floatsOf(right)];
  for (let at = 0; at < Math.min(a.length, b.length); at++) if (a[at] !== b[at]) return a[at] < b[at] ? -1 : 1;
  return Math.sign(a.length - b.length);
}

function key(value: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(value.length);
  const [from, to] = [viewOf(value), viewOf(bytes)];
  const sign = 1 << 31;
  for (let at = 0; at < value.length; at += 4) {
    const bits = from.getInt32(at, true);
    to.setInt32(at, bits === sign ? sign : bits < 0 ? ~bits : bits ^ sign);
  }
  return bytes;
}

function readModifier(parameters: readonly number[]): number {
  const invalid = (message: string): SqlError => new SqlError(SqlState.invalidParameterValue, message);
  const [dimension] = parameters;
  if (parameters.length !== 1) throw invalid("invalid type modifier");
  if (dimension < 1) throw invalid("dimensions for type vector must be at least 1");
  if (dimension <= VECTOR_DIMENSIONS_MAX) return dimension;
  throw invalid(`dimensions for type vector cannot exceed ${VECTOR_DIMENSIONS_MAX}`);
}

export const VECTOR_TYPE: TypeDefinition<"vector"> = {
  name: "vector",
  sqlName: "vector",
  oid: VectorOid.type,
  arrayOid: VectorOid.array,
  length: -1,
  category: "U",
  lane: Lane.bytes,
  stored: { encode: (value) => value, decode: (bytes) => new Uint8Array(bytes) },
  parse,
  format: (value) => `[${Array.from(floatsOf(value), (float) => formatFloat(float, REAL, 1))}]`,
  receive,
  send,
  compare,
  key,
  modifier: {
    read: readModifier,
    spell: (dimension) => `vector(${dimension})`,
    apply(value, dimension) {
      checkExpected(dimension, dimensionOf(value));
      return value;
    },
  },
};
