import { SqlError, SqlState } from "../../errors.ts";
import type { ByteReader, ByteWriter } from "../byte-stream.ts";
import type { TypeDefinition } from "../definition.ts";
import type { SqlType } from "../type.ts";
import { enumerationOf } from "../type.ts";
import type { Datum, Value } from "../value.ts";

export type LookUp = (type: SqlType) => TypeDefinition;

/** The first byte of a stored member. The Parquet kernels write stored arrays too. */
const Tag = { null: 0, false: 1, true: 2, int32: 3, float64: 4, int64: 5, bytes: 6 } as const;

/** The first byte of a member's key. Running out of members sorts first, and NULL last. */
export const KeyMark = { end: 0, value: 1, null: 2 } as const;

const SIGN_BIT = 1n << 63n;
const floatBits = new DataView(new ArrayBuffer(8));

/** Zeros of both signs are equal, and NaN is greatest. */
function orderedBits(value: number): bigint {
  if (Number.isNaN(value)) return -1n;
  floatBits.setFloat64(0, value === 0 ? 0 : value);
  const bits = floatBits.getBigInt64(0);
  return bits < 0n ? ~bits : bits ^ SIGN_BIT;
}

/** The type of an array's elements, or of a record's field, with what both do to such values. */
export class Member {
  readonly type: SqlType;
  readonly definition: TypeDefinition;
  readonly oid: number;

  constructor(type: SqlType, lookUp: LookUp) {
    this.type = type;
    this.definition = lookUp(type);
    const enumeration = enumerationOf(type);
    this.oid =
      type.name === "array" ? (enumeration ?? lookUp(type.element)).arrayOid : (enumeration ?? this.definition).oid;
  }

  store(value: Value, out: ByteWriter): void {
    const { stored } = this.definition;
    if (value === null) {
      out.byte(Tag.null);
    } else if (stored !== undefined) {
      out.byte(Tag.bytes);
      out.counted(stored.encode(value, this.type));
    } else if (typeof value === "boolean") {
      out.byte(value ? Tag.true : Tag.false);
    } else if (typeof value === "bigint") {
      out.byte(Tag.int64);
      out.int64(value);
    } else if (Object.is(value, (value as number) | 0)) {
      out.byte(Tag.int32);
      out.int32(value as number);
    } else {
      out.byte(Tag.float64);
      out.float64(value as number);
    }
  }

  load(input: ByteReader): Value {
    const tag = input.byte();
    switch (tag) {
      case Tag.null:
        return null;
      case Tag.int32:
        return input.int32();
      case Tag.float64:
        return input.float64();
      case Tag.int64:
        return input.int64();
      case Tag.bytes:
        return this.definition.stored?.decode(input.counted() as Uint8Array, this.type) as Datum;
      default:
        return tag === Tag.true;
    }
  }

  send(value: Value, out: ByteWriter): void {
    out.counted(value === null ? null : this.definition.send(value, this.type));
  }

  receive(input: ByteReader): Value {
    const bytes = input.counted();
    return bytes === null ? null : this.definition.receive(bytes, this.type);
  }

  /** NULLs are equal to each other and greater than the rest. */
  compare(a: Value, b: Value): number {
    if (a === null || b === null) return Number(a === null) - Number(b === null);
    if (this.definition.compare !== undefined) return this.definition.compare(a, b, this.type);
    const message = `could not identify a comparison function for type ${this.definition.sqlName}`;
    throw new SqlError(SqlState.undefinedFunction, message);
  }

  writeKey(value: Value, out: ByteWriter): void {
    out.byte(value === null ? KeyMark.null : KeyMark.value);
    if (value === null) return;
    const { key, stored } = this.definition;
    if (stored !== undefined) out.terminated((key ?? stored.encode)(value, this.type));
    else if (typeof value === "bigint") out.int64(value ^ SIGN_BIT);
    else out.int64(orderedBits(Number(value)));
  }
}
