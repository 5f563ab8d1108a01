// Builds one data file: a page of each column for each group of rows, and then the metadata.
import { type Arena, withArena } from "../../../../wasm/index.ts";
import { concatBytes, encodeUtf8 } from "../../../types/bytes.ts";
import type { SqlType } from "../../../types/type.ts";
import { FileBuffer, type RowGroupColumns } from "../../file-encoder.ts";
import { MAGIC } from "../file.ts";
import { encodeMessage, type Fields, varints } from "../protobuf.ts";
import { isLeaf, type LanceField } from "../schema.ts";
import { arrayPages, type EncodedPage, leveledPage } from "./pages.ts";
import { storedColumn } from "./physical.ts";

export interface FileShape {
  /** Of the file version: 0, 1 or 2. */
  readonly minor: number;
  /** In the dataset's order. `position` and `type` are those of the query's column. */
  readonly columns: readonly { readonly field: LanceField; readonly position: number; readonly type: SqlType }[];
  /** The same fields, with their children, as the manifest has them. */
  readonly declared: readonly Uint8Array[];
}

const ALIGNMENT = 64;

/** Little-endian integers of `width` bytes. */
export function integers(width: number, ...values: number[]): Uint8Array {
  return concatBytes(values.map((value) => new Uint8Array(BigUint64Array.of(BigInt(value)).buffer, 0, width)));
}

function wrapped(type: string, encoding: Fields): Fields {
  return { 2: { 1: { 1: `/lance.${type}`, 2: encoding } } };
}

export class DataFileBuilder {
  private readonly shape: FileShape;
  private readonly buffer: FileBuffer;
  /** By the id of a field that has a column. */
  private readonly pages: Map<number, Fields[]>;
  rows = 0;

  constructor(shape: FileShape, arena: Arena) {
    this.shape = shape;
    this.buffer = new FileBuffer(arena);
    const stored = shape.columns.flatMap(({ field }) =>
      isLeaf(field) ? [field] : shape.minor === 0 ? [field, ...field.children] : field.children,
    );
    this.pages = new Map(stored.map(({ id }) => [id, []]));
  }

  get bytes(): number {
    return this.buffer.length;
  }

  /** In the order of their columns. */
  get fieldIds(): number[] {
    return [...this.pages.keys()];
  }

  add({ rows, vectors }: RowGroupColumns): void {
    const { minor, columns } = this.shape;
    for (const { field, position, type } of columns) {
      withArena((arena) => {
        const column = storedColumn(vectors[position], rows, type, field, arena);
        const leaf = isLeaf(field) ? field : field.children[0];
        const lengthBits = leaf.logicalType.startsWith("large_") ? 64 : 32;
        const pages = minor === 0 ? arrayPages(column, arena) : [leveledPage(column, lengthBits, minor > 1, arena)];
        for (const page of pages) this.addPage(page === pages.at(-1) ? leaf : field, page);
      });
    }
    this.rows += rows;
  }

  finish(): Uint8Array {
    const { buffer, shape } = this;
    const descriptor = encodeMessage({ 1: { 1: shape.declared }, 2: this.rows });
    const descriptorAt = this.appendAligned(descriptor);
    const metadataAt = buffer.length;
    const table = [...this.pages.values()].flatMap((pages) => {
      const start = buffer.length;
      buffer.append(encodeMessage({ 1: wrapped("encodings.ColumnEncoding", { 1: {} }), 2: pages }));
      return [start, buffer.length - start];
    });
    const tableAt = buffer.length;
    buffer.append(
      integers(8, ...table, descriptorAt, descriptor.length, metadataAt, tableAt, tableAt + table.length * 8),
    );
    const version = shape.minor === 0 ? [0, 3] : [2, shape.minor];
    buffer.append(concatBytes([integers(4, 1, this.pages.size), integers(2, ...version), encodeUtf8(MAGIC)]));
    return buffer.contents();
  }

  private addPage({ id }: LanceField, { rows, buffers, encoding }: EncodedPage): void {
    const sizes = varints(buffers.map(({ length }) => length));
    const starts = varints(buffers.map((bytes) => this.appendAligned(bytes)));
    const type = this.shape.minor === 0 ? "encodings.ArrayEncoding" : "encodings21.PageLayout";
    this.pages.get(id)?.push({ 1: starts, 2: sizes, 3: rows, 4: wrapped(type, encoding), 5: this.rows });
  }

  private appendAligned(bytes: Uint8Array): number {
    this.buffer.append(new Uint8Array(-this.buffer.length & (ALIGNMENT - 1)));
    this.buffer.append(bytes);
    return this.buffer.length - bytes.length;
  }
}
