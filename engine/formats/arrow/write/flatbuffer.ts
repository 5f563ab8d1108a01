// Writing FlatBuffers. A reference may only lead forward, so each object is followed by those that it refers to.
import { encodeUtf8 } from "../../../types/bytes.ts";

/** A table's fields by number. A number serves for an integer of any width, since those are little-endian. */
export interface TableSpec {
  readonly fields: readonly (number | Referred | undefined)[];
}

/** Structs are made of 64-bit integers. */
type Referred = TableSpec | string | readonly TableSpec[] | { readonly structs: readonly (readonly number[])[] };

const SLOT_BYTES = 8;

export function table(...fields: TableSpec["fields"]): TableSpec {
  return { fields };
}

class Builder {
  readonly bytes: number[] = [];

  /** Until the next byte is `remainder` past a multiple of eight. */
  align(remainder = 0): void {
    while (this.bytes.length % 8 !== remainder) this.bytes.push(0);
  }

  integer(value: number, width: number, at = this.bytes.length): void {
    for (let byte = 0; byte < width; byte++)
      this.bytes[at + byte] = Number((BigInt(value) >> BigInt(8 * byte)) & 0xffn);
  }

  /** Writes the object, and at `at` a reference to it. */
  refer(at: number, object: Referred): void {
    const start = typeof object === "object" && "fields" in object ? this.table(object) : this.vector(object);
    this.integer(start - at, 4, at);
  }

  private table({ fields }: TableSpec): number {
    this.align();
    const directory = this.bytes.length;
    const slotOf = (field: number): number => (field + 1) * SLOT_BYTES;
    const entries = fields.map((value, field) => (value === undefined ? 0 : slotOf(field)));
    for (const entry of [4 + 2 * fields.length, slotOf(fields.length), ...entries]) this.integer(entry, 2);
    this.align();
    const start = this.bytes.length;
    for (const value of [start - directory, ...fields]) this.integer(typeof value === "number" ? value : 0, SLOT_BYTES);
    for (const [field, value] of fields.entries()) {
      if (value !== undefined && typeof value !== "number") this.refer(start + slotOf(field), value);
    }
    return start;
  }

  private vector(items: Exclude<Referred, TableSpec>): number {
    this.align(4);
    const start = this.bytes.length;
    if (typeof items === "string") {
      const text = encodeUtf8(items);
      this.integer(text.length, 4);
      this.bytes.push(...text, 0);
    } else if ("structs" in items) {
      this.integer(items.structs.length, 4);
      for (const word of items.structs.flat()) this.integer(word, 8);
    } else {
      for (const word of [items.length, ...items.map(() => 0)]) this.integer(word, 4);
      for (const [index, item] of items.entries()) this.refer(start + 4 + index * 4, item);
    }
    return start;
  }
}

/** A multiple of eight bytes long. */
export function flatbuffer(root: TableSpec): Uint8Array {
  const builder = new Builder();
  builder.integer(0, 4);
  builder.refer(0, root);
  builder.align();
  return Uint8Array.from(builder.bytes);
}
