// Big-endian writing and reading for the composite forms: arrays, records and sort keys.
import { SqlError, SqlState } from "../errors.ts";
import { checkValueSize } from "./string/utf8.ts";

/** Eight-byte values pass through here: a DataView of each small array would cost more than all its contents. */
const word = new DataView(new ArrayBuffer(8));

/** Each method takes its room before it touches `bytes`, which growing replaces. */
export class ByteWriter {
  private bytes = new Uint8Array(64);
  private length = 0;

  get result(): Uint8Array {
    return this.bytes.slice(0, this.length);
  }

  byte(value: number): void {
    const at = this.take(1);
    this.bytes[at] = value;
  }

  int32(value: number): void {
    const at = this.take(4);
    for (let i = 0; i < 4; i++) this.bytes[at + i] = value >> (24 - 8 * i);
  }

  int64(value: bigint): void {
    word.setBigInt64(0, value);
    this.putWord();
  }

  float64(value: number): void {
    word.setFloat64(0, value);
    this.putWord();
  }

  /** The length, or -1 for null, then the bytes. */
  counted(bytes: Uint8Array | null): void {
    this.int32(bytes?.length ?? -1);
    if (bytes === null) return;
    const at = this.take(bytes.length);
    this.bytes.set(bytes, at);
  }

  /** Part of a sort key: ends in a way that keeps the order of `bytes`, whatever follows. */
  terminated(bytes: Uint8Array): void {
    for (const byte of bytes) {
      this.byte(byte);
      if (byte === 0) this.byte(1);
    }
    this.byte(0);
    this.byte(0);
  }

  private putWord(): void {
    this.int32(word.getInt32(0));
    this.int32(word.getInt32(4));
  }

  private take(count: number): number {
    const at = this.length;
    this.length += count;
    if (this.length > this.bytes.length) {
      checkValueSize(this.length);
      const grown = new Uint8Array(Math.max(this.length, this.bytes.length * 2));
      grown.set(this.bytes);
      this.bytes = grown;
    }
    return at;
  }
}

export class ByteReader {
  private readonly bytes: Uint8Array;
  private at = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  get isAtEnd(): boolean {
    return this.at === this.bytes.length;
  }

  byte(): number {
    return this.bytes[this.take(1)];
  }

  int32(): number {
    const { bytes } = this;
    const at = this.take(4);
    return (bytes[at] << 24) | (bytes[at + 1] << 16) | (bytes[at + 2] << 8) | bytes[at + 3];
  }

  int64(): bigint {
    return this.takeWord().getBigInt64(0);
  }

  float64(): number {
    return this.takeWord().getFloat64(0);
  }

  /** A view of what `ByteWriter.counted` wrote. */
  counted(): Uint8Array | null {
    const length = this.int32();
    if (length === -1) return null;
    if (length < 0 || length > this.bytes.length - this.at) {
      throw new SqlError(SqlState.invalidBinaryRepresentation, "insufficient data left in message");
    }
    return this.bytes.subarray(this.take(length), this.at);
  }

  finish(): void {
    if (this.isAtEnd) return;
    throw new SqlError(SqlState.invalidBinaryRepresentation, "incorrect binary data format");
  }

  private takeWord(): DataView {
    word.setInt32(0, this.int32());
    word.setInt32(4, this.int32());
    return word;
  }

  private take(count: number): number {
    this.at += count;
    if (this.at > this.bytes.length)
      throw new SqlError(SqlState.protocolViolation, "insufficient data left in message");
    return this.at - count;
  }
}
