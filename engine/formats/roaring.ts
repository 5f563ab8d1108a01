// Roaring bitmaps in their portable form, which table formats use for the positions of deleted rows.
import { viewOf } from "../types/bytes.ts";
import type { DeletedRows } from "./deleted-rows.ts";
import { check } from "./parquet/faults.ts";

const COOKIE_WITHOUT_RUNS = 12346;
const COOKIE_WITH_RUNS = 12347;
/** With runs, fewer containers than this have no table of offsets. */
const OFFSETS_CONTAINERS_MIN = 4;
const CONTAINER_POSITIONS = 2 ** 16;
/** A container of more values is a bitmap. */
const ARRAY_VALUES_MAX = 4096;

const MALFORMED = "a bitmap of deleted rows is malformed";

class Input {
  private readonly bytes: Uint8Array;
  private readonly view: DataView;
  private at = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
    this.view = viewOf(bytes);
  }

  take(length: number): Uint8Array {
    return this.bytes.subarray(this.advance(length), this.at);
  }

  u16(): number {
    return this.view.getUint16(this.advance(2), true);
  }

  u32(): number {
    return this.view.getUint32(this.advance(4), true);
  }

  private advance(length: number): number {
    check(length <= this.bytes.length - this.at, MALFORMED);
    this.at += length;
    return this.at - length;
  }
}

function addRuns(input: Input, base: number, into: DeletedRows): void {
  for (let runs = input.u16(), end = 0; runs > 0; runs--) {
    const start = input.u16();
    check(start >= end, MALFORMED);
    end = start + input.u16() + 1;
    check(end <= CONTAINER_POSITIONS, MALFORMED);
    for (let position = base + start; position < Math.min(base + end, into.rows); position++) into.add(position);
  }
}

function addBits(bits: Uint8Array, base: number, into: DeletedRows): void {
  const target = into.bits.subarray(base / 8, base / 8 + bits.length);
  for (let at = 0; at < target.length; at++) target[at] |= bits[at];
}

function addBitmap(input: Input, high: number, into: DeletedRows): void {
  const cookie = input.u32();
  const hasRuns = (cookie & 0xffff) === COOKIE_WITH_RUNS;
  check(hasRuns || cookie === COOKIE_WITHOUT_RUNS, MALFORMED);
  const count = hasRuns ? (cookie >>> 16) + 1 : input.u32();
  const runFlags = input.take(hasRuns ? Math.ceil(count / 8) : 0);
  const headers = new Input(input.take(4 * count));
  if (!hasRuns || count >= OFFSETS_CONTAINERS_MIN) input.take(4 * count);
  for (let index = 0, previous = -1; index < count; index++) {
    const base = high + headers.u16() * CONTAINER_POSITIONS;
    const values = headers.u16() + 1;
    check(base > previous, MALFORMED);
    previous = base;
    if (hasRuns && (runFlags[index >> 3] >> (index & 7)) & 1) addRuns(input, base, into);
    else if (values > ARRAY_VALUES_MAX) addBits(input.take(CONTAINER_POSITIONS / 8), base, into);
    else for (let left = values; left > 0; left--) into.add(base + input.u16());
  }
}

export function addRoaring32(bytes: Uint8Array, into: DeletedRows): void {
  addBitmap(new Input(bytes), 0, into);
}

/** The 64-bit form: 32-bit bitmaps, each after the high half of its positions. */
export function addRoaring64(bytes: Uint8Array, into: DeletedRows): void {
  const input = new Input(bytes);
  const count = input.u32() + input.u32() * 2 ** 32;
  for (let index = 0, previous = -1; index < count; index++) {
    const high = input.u32() * 2 ** 32;
    check(high > previous, MALFORMED);
    previous = high;
    addBitmap(input, high, into);
  }
}
