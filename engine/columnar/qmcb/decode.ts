import { type Arena, isIntegerLane, kernels, Lane, laneWidth, memory, type Pointer } from "../../../wasm/index.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { decodeUtf8 } from "../../types/bytes.ts";
import { Batch } from "../batch.ts";
import { invertMask } from "../mask.ts";
import { flatVector, measured, nullVector, type PlainVector, type Vector, withValidity } from "../vector.ts";
import { HEADER_BYTES, LANE_BY_TAG, MAGIC, type Shape, Tag } from "./layout.ts";

export interface DecodedFrame {
  readonly names: readonly string[];
  readonly shapes: readonly Shape[];
  readonly batch: Batch;
}

function corrupt(cause: string): SqlError {
  return new SqlError(SqlState.dataCorrupted, `invalid QMCB frame: ${cause}`);
}

/** A DataView would move a small frame off V8's heap, which costs more than decoding it. */
function u32At(bytes: Uint8Array, at: number): number {
  return (bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24)) >>> 0;
}

export function frameRows(frame: Uint8Array): number {
  if (frame.length < HEADER_BYTES) throw corrupt("it is cut short");
  if (u32At(frame, 0) !== MAGIC) throw corrupt("wrong magic number");
  return u32At(frame, 4);
}

/** The frame must have a whole header, as `frameRows` checks. */
export function frameColumns(frame: Uint8Array): number {
  return frame[8] | (frame[9] << 8);
}

/** Walks a frame that lies in WASM memory. Each payload is measured at once, and made a vector when asked for. */
class FrameReader {
  private at: Pointer;
  private readonly end: Pointer;
  private readonly arena: Arena;

  constructor(frame: Uint8Array, arena: Arena) {
    this.at = arena.copyIn(frame);
    this.end = this.at + frame.length;
    this.arena = arena;
  }

  take(bytes: number): Pointer {
    if (bytes > this.end - this.at) throw corrupt("it is cut short");
    this.at += bytes;
    return this.at - bytes;
  }

  u8(): number {
    return memory.u8[this.take(1)];
  }

  u16(): number {
    return memory.view.getUint16(this.take(2), true);
  }

  u32(): number {
    return memory.view.getUint32(this.take(4), true);
  }

  name(): string {
    const start = this.take(this.u16());
    return start === this.at ? "" : decodeUtf8(memory.u8.subarray(start, this.at));
  }

  finish(): void {
    if (this.at !== this.end) throw corrupt("bytes follow the last column");
  }

  payload(tag: number, rows: number): { shape?: Shape; make(validity: Pointer): Vector } {
    switch (tag) {
      case Tag.null:
        return { shape: "null", make: () => nullVector(Lane.bytes, this.arena) };
      case Tag.f32vec:
        return this.floatVectors(rows);
      case Tag.dictionary:
        return { make: this.dictionary(rows) };
      case Tag.scaled: {
        const scale = this.u16();
        const integers = this.flat(this.integerLane(Lane.i128), rows);
        return { make: (validity) => ({ ...integers(validity), scale }) };
      }
      default: {
        const lane = LANE_BY_TAG.get(tag);
        if (lane === undefined) throw corrupt(`unknown tag ${tag}`);
        return { make: this.flat(lane, rows) };
      }
    }
  }

  private integerLane(widest: Lane): Lane {
    const tag = this.u8();
    const lane = LANE_BY_TAG.get(tag);
    if (lane === undefined || !isIntegerLane(lane) || lane > widest) throw corrupt(`unexpected inner tag ${tag}`);
    return lane;
  }

  private flat(lane: Lane, rows: number): (validity: Pointer) => PlainVector {
    if (lane !== Lane.bytes) {
      const data = this.take(Math.ceil(rows * laneWidth(lane)));
      return (validity) => measured(flatVector(lane, data, validity), rows, this.arena);
    }
    const length = this.u32();
    const offsets = this.take((rows + 1) * 4);
    const contents = this.take(length);
    return (validity) => {
      const views = this.arena.lane(lane, rows);
      if (!kernels.frameUnpackBytes(offsets, rows, contents, length, views)) throw corrupt("offsets are out of order");
      return flatVector(lane, views, validity);
    };
  }

  private dictionary(rows: number): (validity: Pointer) => Vector {
    const size = this.u32();
    const values = this.flat(Lane.bytes, size);
    const allCodes = this.flat(this.integerLane(Lane.i32), rows);
    return (validity) => {
      const codes = allCodes(0);
      if (codes.min < 0 || codes.max >= size) throw corrupt("a code is outside its dictionary");
      return { form: "dictionary", codes: withValidity(codes, validity), dictionary: { values: values(0), size } };
    };
  }

  private floatVectors(rows: number): { shape: Shape; make(validity: Pointer): Vector } {
    const dimension = this.u32();
    const floats = this.take(rows * dimension * 4);
    const make = (validity: Pointer): Vector => {
      const views = this.arena.lane(Lane.bytes, rows);
      // Read as an i64, a view is its length above its address.
      const width = BigInt(dimension * 4);
      kernels.sequence(Lane.i64, (width << 32n) | BigInt(floats), width, rows, views);
      return flatVector(Lane.bytes, views, validity);
    };
    return { shape: { dimension }, make };
  }
}

/** Copies the frame into `arena` once; its vectors read their payloads where they lie. */
export function decodeFrame(frame: Uint8Array, arena: Arena): DecodedFrame {
  const rows = frameRows(frame);
  const reader = new FrameReader(frame, arena);
  reader.take(8);
  const descriptors: { name: string; tag: number; hasNulls: number }[] = [];
  for (let left = reader.u16(); left > 0; left--) {
    descriptors.push({ name: reader.name(), tag: reader.u8(), hasNulls: reader.u8() });
  }
  const columns = descriptors.map(({ tag, hasNulls }) => {
    const nulls = hasNulls && reader.take(Math.ceil(rows / 8));
    const { shape, make } = reader.payload(tag, rows);
    return { nulls, shape, make };
  });
  reader.finish();
  const batch = new Batch(rows, (index) => {
    const { nulls, make } = columns[index];
    return make(nulls && invertMask(nulls, rows, arena));
  });
  return { names: descriptors.map(({ name }) => name), shapes: columns.map(({ shape }) => shape), batch };
}
