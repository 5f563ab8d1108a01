// Reads COPY's binary format.
import { Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { compareBytes } from "../../types/bytes.ts";
import {
  Blocks,
  badFormat,
  type CopyInput,
  type CopyPlace,
  type FieldRows,
  lineContext,
  type RowSkipper,
  rowsPerBatch,
} from "./input.ts";

export const BINARY_SIGNATURE = Uint8Array.from("PGCOPY\n\xff\r\n\0", (character) => character.charCodeAt(0));
const HEADER_BYTES = BINARY_SIGNATURE.length + 8;
const WITH_OIDS = 1 << 16;
const TRAILER = -1;

/** Returns its length, with the extension. */
function readHeader(block: Uint8Array): number {
  const { length } = BINARY_SIGNATURE;
  if (compareBytes(block.subarray(0, length), BINARY_SIGNATURE) !== 0)
    throw badFormat("COPY file signature not recognized");
  const invalid = (why: string): Error => badFormat(`invalid COPY file header (${why})`);
  if (block.length < length + 4) throw invalid("missing flags");
  const flags = memory.view.getInt32(block.byteOffset + length);
  if (flags & WITH_OIDS) throw invalid("WITH OIDS");
  if (flags >>> 16 !== 0) throw badFormat("unrecognized critical flags in COPY file header");
  const extension = block.length < HEADER_BYTES ? -1 : memory.view.getInt32(block.byteOffset + length + 4);
  if (extension < 0) throw invalid("missing length");
  if (HEADER_BYTES + extension > block.length) throw invalid("wrong length");
  return HEADER_BYTES + extension;
}

export class RowReader implements RowSkipper {
  private readonly input: CopyInput;
  /** The kernel's view of what is left. */
  private readonly rest: Pointer;
  private wantsHeader: boolean;
  /** Rows read so far. */
  line: number;
  at: Pointer = 0;
  end: Pointer = 0;

  constructor(input: CopyInput, arena: Arena) {
    this.input = input;
    this.rest = arena.allocate(8);
    this.wantsHeader = input.start === undefined;
    this.line = input.start?.line ?? 0;
  }

  get place(): CopyPlace | undefined {
    return this.wantsHeader ? undefined : { line: this.line, ending: 0 };
  }

  /** The field count of the next row, if the block holds it. */
  private get nextCount(): number | undefined {
    return this.at + 2 <= this.end ? memory.view.getInt16(this.at) : undefined;
  }

  /** The first block holds all of the header. */
  open(at: Pointer, end: Pointer): void {
    this.at = at + (this.wantsHeader ? readHeader(memory.u8.subarray(at, end)) : 0);
    this.end = end;
    this.wantsHeader = false;
  }

  /** Reads whole rows. `fields` holds `rowsMax` for one column after another, or is 0. */
  read(rowsMax: number, fields: Pointer): number {
    memory.i32.set([this.at, this.end - this.at], this.rest / 4);
    const rows = kernels.copyBinaryRows(this.rest, this.input.fields.length, rowsMax, fields);
    this.at = memory.i32[this.rest / 4];
    this.line += rows;
    return rows;
  }

  skip(at: Pointer, end: Pointer, rowsMax: number): ReturnType<RowSkipper["skip"]> {
    this.open(at, end);
    const rows = this.read(rowsMax, 0);
    return { at: this.at, rows, isStarved: this.nextCount !== TRAILER && this.obstacle(false) === undefined };
  }

  takeTrailer(): boolean {
    const found = this.nextCount === TRAILER;
    if (found) this.at += 2;
    return found;
  }

  /** Why the next row cannot be read, unless it merely goes on in the next block. */
  obstacle(complete: boolean): Error | undefined {
    const { nextCount: count, end, input } = this;
    if (count === undefined) return undefined;
    const { length: expected } = input.fields;
    if (count !== expected) return this.fault(`row field count is ${count}, expected ${expected}`);
    for (let column = 0, at = this.at + 2; column < count; column++) {
      const length = at + 4 > end ? 0 : memory.view.getInt32(at);
      if (length < -1) return this.fault("invalid field size", column);
      at += 4 + Math.max(length, 0);
      if (at > end) return complete ? this.fault("unexpected EOF in COPY data", column) : undefined;
    }
    return undefined;
  }

  fault(message: string, column?: number): Error {
    const { table, fields } = this.input;
    const where = column === undefined ? "" : `, column ${fields[column].name}`;
    return badFormat(message, lineContext(table, this.line + 1) + where);
  }
}

export async function* readBinary(input: CopyInput): AsyncGenerator<FieldRows> {
  const arena = new Arena();
  const blocks = new Blocks(input.data);
  const rowsMax = rowsPerBatch(input);
  try {
    const reader = new RowReader(input, arena);
    const [blockArena, scratch] = [arena.child(), arena.child()];
    const fields = arena.lane(Lane.bytes, input.fields.length * rowsMax);
    const columns = input.fields.map((_, column) => fields + column * rowsMax * 8);
    while (!blocks.complete) {
      blockArena.reset();
      const { byteOffset: start, length } = await blocks.next(blockArena);
      reader.open(start, start + length);
      for (let rows = rowsMax; rows === rowsMax; ) {
        const before = reader.line;
        scratch.reset();
        rows = reader.read(rowsMax, fields);
        if (rows > 0) yield { rows, columns, isText: false, arena: scratch, lineNumber: (row) => before + row + 1 };
      }
      if (reader.takeTrailer()) {
        if (reader.at < reader.end || (await blocks.drain())) throw reader.fault("received copy data after EOF marker");
        return;
      }
      const obstacle = reader.obstacle(blocks.complete);
      if (obstacle !== undefined) throw obstacle;
      blocks.keep(memory.u8.subarray(reader.at, reader.end));
    }
  } finally {
    arena.release();
    await blocks.close();
  }
}
