// Protocol buffers, by field number. A message is parsed one level at a time, so nesting costs nothing until it is read.
import { concatBytes, decodeUtf8, encodeUtf8 } from "../../types/bytes.ts";
import { check } from "../faults.ts";

const MALFORMED = "its metadata is malformed";
const Wire = { varint: 0, fixed64: 1, bytes: 2, fixed32: 5 } as const;
const NOTHING = new Uint8Array(0);

class Input {
  private readonly bytes: Uint8Array;
  at = 0;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  varint(): bigint {
    for (let value = 0n, shift = 0n; ; shift += 7n) {
      check(this.at < this.bytes.length && shift < 70n, MALFORMED);
      const byte = this.bytes[this.at++];
      value |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
  }

  take(length: number): Uint8Array {
    check(length <= this.bytes.length - this.at, MALFORMED);
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  value(wire: number): bigint | Uint8Array {
    if (wire === Wire.varint) return this.varint();
    if (wire === Wire.bytes) return this.take(Number(this.varint()));
    check(wire === Wire.fixed64 || wire === Wire.fixed32, MALFORMED);
    return this.take(wire === Wire.fixed64 ? 8 : 4);
  }
}

/** An absent field reads as zero or empty. */
export class Message {
  private readonly fields: { number: number; value: bigint | Uint8Array; stored: Uint8Array }[] = [];
  private readonly parsed = new Map<number, Message>();

  constructor(bytes: Uint8Array) {
    for (const input = new Input(bytes); input.at < bytes.length; ) {
      const start = input.at;
      const tag = Number(input.varint());
      this.fields.push({ number: tag >>> 3, value: input.value(tag & 7), stored: bytes.subarray(start, input.at) });
    }
  }

  /** The field that is set, of a message that is one `oneof`. */
  get choice(): number {
    return this.fields.at(-1)?.number ?? 0;
  }

  has(number: number): boolean {
    return this.last(number) !== undefined;
  }

  unsigned(number: number): bigint {
    const value = this.last(number) ?? 0n;
    check(typeof value === "bigint", MALFORMED);
    return value;
  }

  size(number: number): number {
    const value = Number(this.unsigned(number));
    check(Number.isSafeInteger(value), MALFORMED);
    return value;
  }

  /** Signed, and packed or not. */
  integers(number: number): number[] {
    const all: bigint[] = [];
    for (const value of this.values(number)) {
      if (typeof value === "bigint") all.push(value);
      else for (const input = new Input(value); input.at < value.length; ) all.push(input.varint());
    }
    return all.map((value) => Number(BigInt.asIntN(64, value)));
  }

  bytes(number: number): Uint8Array {
    return asBytes(this.last(number) ?? NOTHING);
  }

  string(number: number): string {
    return decodeUtf8(this.bytes(number));
  }

  message(number: number): Message {
    const message = this.parsed.get(number) ?? new Message(this.bytes(number));
    this.parsed.set(number, message);
    return message;
  }

  messages(number: number): Message[] {
    return this.values(number).map((value) => new Message(asBytes(value)));
  }

  /** The encoded fields that `wanted` picks. */
  encoded(wanted: (number: number) => boolean): Uint8Array {
    return concatBytes(this.fields.filter(({ number }) => wanted(number)).map(({ stored }) => stored));
  }

  private last(number: number): bigint | Uint8Array | undefined {
    return this.fields.findLast((field) => field.number === number)?.value;
  }

  private values(number: number): (bigint | Uint8Array)[] {
    return this.fields.filter((field) => field.number === number).map(({ value }) => value);
  }
}

function asBytes(value: bigint | Uint8Array): Uint8Array {
  check(typeof value !== "bigint", MALFORMED);
  return value;
}

export function varints(values: readonly number[]): Uint8Array {
  const bytes: number[] = [];
  for (const value of values) {
    let rest = BigInt.asUintN(64, BigInt(value));
    for (; rest >= 0x80n; rest >>= 7n) bytes.push(Number(rest & 0x7fn) | 0x80);
    bytes.push(Number(rest));
  }
  return Uint8Array.from(bytes);
}

/** A message's fields by number. An array is a repeated field. */
export interface Fields {
  readonly [number: number]: FieldValue | readonly FieldValue[];
}
type FieldValue = number | string | Uint8Array | Fields;

export function encodeMessage(fields: Fields): Uint8Array {
  const encode = (number: number, value: FieldValue): Uint8Array[] => {
    if (typeof value === "number") return [varints([number * 8 + Wire.varint, value])];
    const bytes =
      typeof value === "string" ? encodeUtf8(value) : value instanceof Uint8Array ? value : encodeMessage(value);
    return [varints([number * 8 + Wire.bytes, bytes.length]), bytes];
  };
  return concatBytes(
    Object.entries(fields).flatMap(([number, values]) =>
      [values].flat().flatMap((value) => encode(Number(number), value)),
    ),
  );
}
