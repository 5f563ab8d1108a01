// Reads COPY's binary format.
import { Arena, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { BATCH_ROWS, COPY_FIELDS_MAX } from "../../limits.ts";
import { compareBytes } from "../../types/bytes.ts";
import { Blocks, badFormat, type CopyInput, type FieldRows, lineContext } from "./input.ts";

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

class RowReader {
  private readonly input: CopyInput;
  /** Rows read so far. */
  line = 0;
  at: Pointer = 0;
  end: Pointer = 0;
  sawTrailer = false;

  constructor(input: CopyInput) {
    this.input = input;
  }

  /** Stores the fields of the next row. False if the block does not hold all of one. */
  read(columns: readonly Pointer[], row: number, complete: boolean): boolean {
    const { view } = memory;
    if (this.at + 2 > this.end) return false;
    const count = view.getInt16(this.at);
    let at = this.at + 2;
    if (count === TRAILER) {
      [this.sawTrailer, this.at] = [true, at];
      return false;
    }
    if (count !== columns.length) throw this.fault(`row field count is ${count}, expected ${columns.length}`);
    for (let column = 0; column < count; column++) {
      const length = at + 4 > this.end ? 0 : view.getInt32(at);
      if (length < -1) throw this.fault("invalid field size", column);
      view.setUint32(columns[column] + row * 8, length < 0 ? 0 : at + 4, true);
      view.setUint32(columns[column] + row * 8 + 4, Math.max(length, 0), true);
      at += 4 + Math.max(length, 0);
      if (at <= this.end) continue;
      if (complete) throw this.fault("unexpected EOF in COPY data", column);
      return false;
    }
    this.at = at;
    this.line++;
    return true;
  }

  fault(message: string, column?: number): Error {
    const { table, fields } = this.input;
    const where = column === undefined ? "" : `, column ${fields[column].name}`;
    return badFormat(message, lineContext(table, this.line + 1) + where);
  }
}

export async function* readBinary(input: CopyInput): AsyncGenerator<FieldRows> {
  const arena = new Arena();
  const [blocks, reader] = [new Blocks(input.data), new RowReader(input)];
  const rowsMax = Math.min(BATCH_ROWS, Math.ceil(COPY_FIELDS_MAX / input.fields.length));
  try {
    const [blockArena, scratch] = [arena.child(), arena.child()];
    const columns = input.fields.map(() => arena.lane(Lane.bytes, rowsMax));
    for (let isFirst = true; !blocks.complete && !reader.sawTrailer; isFirst = false) {
      blockArena.reset();
      const block = await blocks.next(blockArena);
      reader.at = block.byteOffset + (isFirst ? readHeader(block) : 0);
      reader.end = block.byteOffset + block.length;
      for (let rows = rowsMax; rows === rowsMax; ) {
        const before = reader.line;
        scratch.reset();
        for (rows = 0; rows < rowsMax && reader.read(columns, rows, blocks.complete); ) rows++;
        if (rows > 0) yield { rows, columns, isText: false, arena: scratch, lineNumber: (row) => before + row + 1 };
      }
      blocks.keep(memory.u8.subarray(reader.at, reader.end));
    }
    if (reader.sawTrailer && (reader.at < reader.end || (await blocks.drain()))) {
      throw reader.fault("received copy data after EOF marker");
    }
  } finally {
    arena.release();
    await blocks.close();
  }
}
