// Decodes one segment. Its checksum has passed, but nothing here relies on that to stay within its buffers.
import {
  type Arena,
  isIntegerLane,
  kernels,
  Lane,
  laneBytes,
  laneWidth,
  memory,
  type Pointer,
} from "../../../wasm/index.ts";
import { flatVector, laneFor, measured, type PlainVector, type Vector, withValidity } from "../../columnar/vector.ts";
import { decompress } from "../compression.ts";
import { check, corrupt } from "../faults.ts";
import { BLOB_CODECS, Encoding, SEGMENT_HEADER_BYTES } from "./layout.ts";

const MALFORMED = "a segment is malformed";

/** Floats that are not decimals are encoded as the integers with their bits. */
function integerLane(lane: Lane): Lane {
  if (isIntegerLane(lane)) return lane;
  return lane === Lane.f32 ? Lane.i32 : Lane.i64;
}

class SegmentDecoder {
  private at: Pointer;
  private readonly end: Pointer;
  private readonly arena: Arena;
  private readonly scratch: Arena;

  constructor(bytes: Uint8Array, arena: Arena, scratch: Arena) {
    this.at = bytes.byteOffset;
    this.end = this.at + bytes.length;
    this.arena = arena;
    this.scratch = scratch;
  }

  segment(rows: number, count: number): Vector {
    const header = this.take(SEGMENT_HEADER_BYTES);
    const lane = memory.u8[header] as Lane;
    check(lane <= Lane.bytes, MALFORMED);
    const validity = count === rows ? 0 : this.validity(rows, count);
    const spread = (values: PlainVector): PlainVector => {
      if (validity !== 0) kernels.parquetSpread(values.lane, values.data, count, validity, rows);
      return withValidity(values, validity);
    };
    if (lane === Lane.bytes) return this.byteStrings(rows, count, spread);
    const data = this.arena.lane(lane, rows);
    this.fixed(lane, count, data);
    const [min, max] = [2, 10].map((offset) => memory.view.getFloat64(header + offset, true));
    return spread(flatVector(lane, data, 0, min, max, memory.u8[header + 1]));
  }

  private take(bytes: number): Pointer {
    check(bytes >= 0 && bytes <= this.end - this.at, MALFORMED);
    this.at += bytes;
    return this.at - bytes;
  }

  private u8(): number {
    return memory.u8[this.take(1)];
  }

  private u32(): number {
    return memory.view.getUint32(this.take(4), true);
  }

  /** The number of runs or of entries. */
  private countUpTo(limit: number): number {
    const count = this.u32();
    check(count > 0 && count <= limit, MALFORMED);
    return count;
  }

  private blob(length: number, to: Pointer): void {
    const codec = BLOB_CODECS.at(this.u8());
    const stored = this.u32();
    const from = this.take(stored);
    check(codec !== undefined && (codec !== "none" || stored === length), MALFORMED);
    if (codec === "none") memory.u8.copyWithin(to, from, from + length);
    else decompress(codec, from, stored, to, length, this.scratch);
  }

  private validity(rows: number, count: number): Pointer {
    const validity = this.arena.zeroed(laneBytes(Lane.bit, rows));
    this.blob(Math.ceil(rows / 8), validity);
    check(kernels.maskCount(validity, rows) === count, MALFORMED);
    return validity;
  }

  private fixed(lane: Lane, count: number, to: Pointer): void {
    const encoding = this.u8();
    if (encoding === Encoding.general) {
      this.blob(Math.ceil(count * laneWidth(lane)), to);
    } else if (encoding === Encoding.decimal && (lane === Lane.f32 || lane === Lane.f64)) {
      const exponent = this.u8();
      check(kernels.nativeFromDecimals(lane, this.nested(Lane.i64, count), count, exponent, to) === 1, MALFORMED);
    } else {
      check(lane !== Lane.bit, MALFORMED);
      this.integers(encoding, integerLane(lane), count, to);
    }
  }

  /** Values that others are made from. */
  private nested(lane: Lane, count: number): Pointer {
    const data = this.scratch.lane(lane, count);
    this.fixed(lane, count, data);
    return data;
  }

  private integers(encoding: number, lane: Lane, count: number, to: Pointer): void {
    const width = laneWidth(lane);
    if (encoding === Encoding.packed) {
      this.take(kernels.nativeUnpack(lane, this.at, this.end - this.at, count, to));
    } else if (encoding === Encoding.constant) {
      kernels.fill(lane, this.take(width), count, to);
    } else if (encoding === Encoding.delta && count > 1) {
      kernels.nativeAccumulate(lane, this.take(width), this.nested(lane, count - 1), count, to);
    } else if (encoding === Encoding.factor) {
      const factor = this.take(width);
      this.fixed(lane, count, to);
      kernels.nativeMultiply(lane, to, count, factor);
    } else if (encoding === Encoding.runs) {
      const runs = this.countUpTo(count);
      const values = this.nested(lane, runs);
      check(kernels.nativeExpandRuns(lane, values, this.nested(Lane.i32, runs), runs, count, to) === 1, MALFORMED);
    } else if (encoding === Encoding.dictionary) {
      const size = this.countUpTo(count);
      kernels.gather(lane, this.nested(lane, size), Lane.i32, this.codes(size, count).data, count, to);
    } else {
      throw corrupt(MALFORMED);
    }
  }

  private codes(size: number, count: number): PlainVector {
    const codes = measured(flatVector(Lane.i32, this.nested(Lane.i32, count)), count, this.scratch);
    check(codes.min >= 0 && codes.max < size, MALFORMED);
    return codes;
  }

  private byteStrings(rows: number, count: number, spread: (values: PlainVector) => PlainVector): Vector {
    if (memory.u8[this.at] !== Encoding.dictionary) return spread(this.strings(count, rows));
    this.take(1);
    const size = this.countUpTo(count);
    const dictionary = { values: this.strings(size, size), size };
    const lane = laneFor(0, size - 1) as Lane;
    const data = this.arena.lane(lane, rows);
    kernels.resize(Lane.i32, this.codes(size, count).data, count, lane, data);
    return { form: "dictionary", codes: spread(flatVector(lane, data, 0, 0, size - 1)), dictionary };
  }

  private strings(count: number, capacity: number): PlainVector {
    check(this.u8() === Encoding.strings, MALFORMED);
    const total = this.u32();
    const lengths = this.nested(Lane.i32, count);
    const contents = this.arena.allocate(total);
    this.blob(total, contents);
    const views = this.arena.lane(Lane.bytes, capacity);
    check(kernels.nativeSplitBytes(lengths, count, contents, total, views) === 1, MALFORMED);
    return flatVector(Lane.bytes, views);
  }
}

/** `bytes` lies in WASM memory, and `count` of the rows, at least one, are not NULL. The result lives in `arena`. */
export function decodeSegment(bytes: Uint8Array, rows: number, count: number, arena: Arena, scratch: Arena): Vector {
  return new SegmentDecoder(bytes, arena, scratch).segment(rows, count);
}
