// Decoded values that have no type yet. They may point into the bytes that were read.
import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { intersectMasks } from "../../columnar/mask.ts";
import { LANCE_BUFFER_BYTES_MAX } from "../../limits.ts";
import { check } from "../faults.ts";
import { isLeaf, type LanceField } from "./schema.ts";

/** In place of a number of bits: each value is an address and a length. */
export const VARIABLE = -1;

/** Lists hold their lengths, of 32 bits. Structs and fixed-size lists have no bits. */
export interface Values {
  readonly count: number;
  readonly bits: number;
  readonly data: Pointer;
  /** 0 if none is NULL. */
  readonly validity: Pointer;
  /** Of fixed-size lists. */
  readonly items?: { readonly values: Values; readonly size: number };
  /** If given, `data` holds codes for these. */
  readonly entries?: Values;
}

export function widthOf({ bits }: Pick<Values, "bits">): number {
  return bits === VARIABLE ? 8 : bits / 8;
}

/** Zeroed room, of a size that a file claims. */
export function room(bytes: number, arena: Arena): Pointer {
  check(bytes >= 0 && bytes <= LANCE_BUFFER_BYTES_MAX, `a page claims to hold ${bytes} bytes`);
  return arena.zeroed(Math.ceil(bytes) + 16);
}

export function blank(bits: number, count: number, arena: Arena): Values {
  return { count, bits, data: room(count * widthOf({ bits }), arena), validity: 0 };
}

/** `bytes` is in WASM memory. */
export function flat(bytes: Uint8Array, bits: number, count: number): Values {
  check(bits === 1 || (bits > 0 && bits % 8 === 0), `values of ${bits} bits are not valid`);
  check(bytes.length * 8 >= bits * count, "a buffer is too short for its values");
  return { count, bits, data: bytes.byteOffset, validity: 0 };
}

export function fixedLists(values: Values, size: number, count: number): Values {
  return { count, bits: 0, data: 0, validity: 0, items: { values, size } };
}

export function bitsOf(field: LanceField): number {
  if (!isLeaf(field)) return field.kind === "struct" ? 0 : 32;
  if (field.kind === "utf8" || field.kind === "binary") return VARIABLE;
  return field.kind === "bool" ? 1 : field.kind === "fixedList" ? 0 : field.width * 8;
}

export function nulls(field: LanceField, count: number, arena: Arena): Values {
  const values =
    field.kind === "fixedList"
      ? fixedLists(nulls(field.children[0], count * field.width, arena), field.width, count)
      : blank(bitsOf(field), count, arena);
  return { ...values, validity: room(count / 8, arena) };
}

export function masked(values: Values, validity: Pointer, arena: Arena): Values {
  return { ...values, validity: intersectMasks(values.validity, validity, values.count, arena) };
}

function bitsFrom(mask: Pointer, start: number, count: number, arena: Arena): Pointer {
  const result = arena.lane(Lane.bit, count);
  kernels.maskCopy(mask, start, count, result, 0);
  return result;
}

export function sliced(values: Values, start: number, count: number, arena: Arena): Values {
  check(count >= 0 && start + count <= values.count, "a page holds fewer values than it claims");
  const { bits, data, validity, items } = values;
  return {
    ...values,
    count,
    data: bits === 1 ? bitsFrom(data, start, count, arena) : data + start * widthOf(values),
    validity: validity && bitsFrom(validity, start, count, arena),
    items: items && { ...items, values: sliced(items.values, start * items.size, count * items.size, arena) },
  };
}

/** The entries that `codes` stand for. Those below `first` stand for NULL. */
export function lookedUp(codes: Values, entries: Values, first: number, arena: Arena): Values {
  const [{ count }, codeWidth, width] = [codes, widthOf(codes), widthOf(entries)];
  check(codes.bits >= 8 && codeWidth <= 8 && width >= 1, "a dictionary is malformed");
  const [result, validity] = [blank(entries.bits, count, arena), arena.lane(Lane.bit, count)];
  if (entries.count === 0) return { ...result, validity: room(count / 8, arena) };
  const found = kernels.lanceLookUp(
    entries.data,
    entries.validity,
    width,
    entries.count,
    codes.data,
    codeWidth,
    first,
    count,
    result.data,
    validity,
  );
  check(found === 1, "a code is outside its dictionary");
  return masked({ ...result, validity }, codes.validity, arena);
}

export function expanded(values: Values, arena: Arena): Values {
  return values.entries ? lookedUp(values, values.entries, 0, arena) : values;
}

/** There is at least one part. */
export function joined(pieces: readonly Values[], arena: Arena): Values {
  if (pieces.length === 1) return pieces[0];
  const parts = pieces.map((piece) => expanded(piece, arena));
  const [{ bits, items }] = parts;
  check(
    parts.every((part) => part.bits === bits && part.items?.size === items?.size),
    "its pages hold values of different sizes",
  );
  const [count, width] = [parts.reduce((sum, part) => sum + part.count, 0), widthOf({ bits })];
  const { data } = blank(bits, count, arena);
  const validity = parts.some((part) => part.validity !== 0) ? room(count / 8, arena) : 0;
  let at = 0;
  for (const part of parts) {
    if (bits === 1) kernels.maskCopy(part.data, 0, part.count, data, at);
    else memory.u8.copyWithin(data + at * width, part.data, part.data + part.count * width);
    if (validity !== 0) kernels.maskCopy(part.validity, 0, part.count, validity, at);
    at += part.count;
  }
  const inner = parts.flatMap((part) => part.items?.values ?? []);
  return { count, bits, data, validity, items: items && { ...items, values: joined(inner, arena) } };
}

/** Values of variable size, end to end, and the length of each. */
export function contentsOf(
  { data, count }: Pick<Values, "data" | "count">,
  arena: Arena,
): { contents: Uint8Array; lengths: Pointer } {
  const total = kernels.bytesLength(data, 0, count);
  const [start, lengths] = [room(total, arena), room(count * 4, arena)];
  kernels.nativeJoinBytes(data, count, lengths, start);
  return { contents: memory.u8.subarray(start, start + total), lengths };
}
