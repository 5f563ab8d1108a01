// Reading FlatBuffers, in which Arrow keeps its metadata. An offset that leads outside raises a RangeError.
import { decodeUtf8, viewOf } from "../../types/bytes.ts";
import { check } from "../faults.ts";

/** Its fields go by their number in the schema. */
export class FlatTable {
  private readonly view: DataView;
  private readonly start: number;

  private constructor(view: DataView, reference: number) {
    this.view = view;
    this.start = reference + view.getUint32(reference, true);
  }

  static root(bytes: Uint8Array): FlatTable {
    return new FlatTable(viewOf(bytes), 0);
  }

  integer(field: number, bytes: 1 | 2 | 4 | 8, absent = 0): number {
    const at = this.find(field);
    if (at === undefined) return absent;
    if (bytes === 8) return Number(this.view.getBigInt64(at, true));
    if (bytes === 4) return this.view.getInt32(at, true);
    return bytes === 2 ? this.view.getInt16(at, true) : this.view.getUint8(at);
  }

  table(field: number): FlatTable | undefined {
    const at = this.find(field);
    return at === undefined ? undefined : new FlatTable(this.view, at);
  }

  tables(field: number): FlatTable[] {
    const { first, length } = this.vector(field, 4);
    return Array.from({ length }, (_, index) => new FlatTable(this.view, first + index * 4));
  }

  string(field: number): string {
    const { first, length } = this.vector(field, 1);
    return decodeUtf8(new Uint8Array(this.view.buffer, this.view.byteOffset + first, length));
  }

  /** A vector of structs that are each `words` 64-bit integers. */
  structs(field: number, words: number): number[][] {
    const { first, length } = this.vector(field, words * 8);
    const wordAt = (index: number): number => Number(this.view.getBigInt64(first + index * 8, true));
    return Array.from({ length }, (_, index) =>
      Array.from({ length: words }, (_, word) => wordAt(index * words + word)),
    );
  }

  private find(field: number): number | undefined {
    const directory = this.start - this.view.getInt32(this.start, true);
    const entry = 4 + field * 2;
    const offset = entry < this.view.getUint16(directory, true) ? this.view.getUint16(directory + entry, true) : 0;
    return offset === 0 ? undefined : this.start + offset;
  }

  private vector(field: number, itemBytes: number): { first: number; length: number } {
    const at = this.find(field);
    if (at === undefined) return { first: 0, length: 0 };
    const first = at + this.view.getUint32(at, true) + 4;
    const length = this.view.getUint32(first - 4, true);
    check(first + length * itemBytes <= this.view.byteLength, "a list in its metadata is too long");
    return { first, length };
  }
}
