import { decodeUtf8, viewOf } from "../../types/bytes.ts";
import { check } from "../parquet/faults.ts";

/** Seven bits each, which a number holds exactly. */
const EXACT_VARINT_BYTES = 7;
const VARINT_BYTES_MAX = 10;

const TRUNCATED = "its Avro data ends too early";

/** Reads Avro's primitive encodings. */
export class Cursor {
  /** Values that may still be decoded. Some take no bytes, so the input's length does not bound them. */
  valuesLeft = Number.POSITIVE_INFINITY;
  private readonly data: Uint8Array;
  private at = 0;

  constructor(data: Uint8Array) {
    this.data = data;
  }

  get isAtEnd(): boolean {
    return this.at === this.data.length;
  }

  long(): number | bigint {
    let value = 0;
    for (let count = 0, weight = 1; count < EXACT_VARINT_BYTES; count++, weight *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value % 2 === 0 ? value / 2 : -(value + 1) / 2;
    }
    return this.wideLong(BigInt(value));
  }

  /** A count, a length or an index, where exactness beyond 2^53 does not matter. */
  int(): number {
    return Number(this.long());
  }

  byte(): number {
    check(this.at < this.data.length, TRUNCATED);
    return this.data[this.at++];
  }

  fixed(length: number): Uint8Array {
    check(length >= 0 && length <= this.data.length - this.at, TRUNCATED);
    this.at += length;
    return this.data.subarray(this.at - length, this.at);
  }

  bytes(): Uint8Array {
    return this.fixed(this.int());
  }

  string(): string {
    return decodeUtf8(this.bytes());
  }

  float(): number {
    return viewOf(this.fixed(4)).getFloat32(0, true);
  }

  double(): number {
    return viewOf(this.fixed(8)).getFloat64(0, true);
  }

  spend(values: number): void {
    this.valuesLeft -= values;
    check(this.valuesLeft >= 0, "an Avro record claims too many values");
  }

  /** Calls `read` for each item of an array or map. */
  items(read: () => void): void {
    for (let count = this.int(); count !== 0; count = this.int()) {
      // A negative count is followed by the block's size.
      if (count < 0) this.long();
      this.spend(Math.abs(count));
      for (let left = Math.abs(count); left > 0; left--) read();
    }
  }

  private wideLong(low: bigint): number | bigint {
    let value = low;
    for (let count = EXACT_VARINT_BYTES, byte = 0x80; byte >= 0x80; count++) {
      check(count < VARINT_BYTES_MAX, "an Avro integer is too long");
      byte = this.byte();
      value |= BigInt(byte & 0x7f) << BigInt(7 * count);
    }
    const signed = BigInt.asIntN(64, (value >> 1n) ^ -(value & 1n));
    return Number.isSafeInteger(Number(signed)) ? Number(signed) : signed;
  }
}
