// Reads COPY's text and CSV formats.
import { Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { COPY_LINE_BYTES, COPY_READER_BYTES, CopyReader, CopyRule, CopyStop } from "../../../wasm/kernels/copy.ts";
import { decodeUtf8, encodeUtf8 } from "../../types/bytes.ts";
import { toUtf8 } from "../../types/string/encodings.ts";
import { checkedText } from "../../types/string/utf8.ts";
import {
  Blocks,
  badFormat,
  type CopyInput,
  type CopyPlace,
  type FieldRows,
  inContext,
  lineContext,
  type RowSkipper,
  rowsPerBatch,
} from "./input.ts";

const CHARACTER_BYTES_MAX = 4;

function viewAt(address: Pointer): Uint8Array {
  const [start, length] = [0, 4].map((offset) => memory.view.getUint32(address + offset, true));
  return memory.u8.subarray(start, start + length);
}

/** The kernel's reader, which keeps the line count and the kind of line ending from block to block. */
export class Splitter implements RowSkipper {
  private readonly input: CopyInput;
  private readonly reader: Pointer;
  private readonly rules: Pointer;

  constructor(input: CopyInput, arena: Arena) {
    const { kind, delimiter, quote, escapeChar, nullText, defaultText, forceNull, forceNotNull } = input.format;
    this.input = input;
    this.reader = arena.zeroed(COPY_READER_BYTES);
    const rules = forceNull.map(
      (forced, i) => (forced ? CopyRule.forceNull : 0) | (forceNotNull[i] ? CopyRule.forceNotNull : 0),
    );
    this.rules = arena.copyIn(Uint8Array.from(rules));
    for (const [name, text] of [
      ["nullText", nullText],
      ["defaultText", defaultText],
    ] as const) {
      if (text !== undefined) this.set(name, arena.copyIn(encodeUtf8(text)), encodeUtf8(text).length);
    }
    this.set("delimiter", ...[delimiter, quote, escapeChar].map((character) => character.charCodeAt(0)));
    this.set("csv", Number(kind === "csv"));
    if (input.start) this.set("ending", input.start.ending, input.start.line);
  }

  get place(): CopyPlace | undefined {
    return this.get("line") === 0 ? undefined : { line: this.get("line"), ending: this.get("ending") };
  }

  skip(at: Pointer, end: Pointer, rowsMax: number): ReturnType<RowSkipper["skip"]> {
    const headers = Number(this.input.format.header !== false && this.place === undefined);
    this.set("input", at, end - at);
    const rows = Math.max(0, kernels.copySkip(this.reader, headers + rowsMax) - headers);
    return { at: this.at, rows, isStarved: this.get("stop") === CopyStop.starved };
  }

  get(field: keyof typeof CopyReader): number {
    return memory.i32[this.reader / 4 + CopyReader[field]];
  }

  /** Sets the fields from this one on. */
  set(field: keyof typeof CopyReader, ...values: number[]): void {
    memory.i32.set(values, this.reader / 4 + CopyReader[field]);
  }

  /** Where the unread input starts. */
  get at(): Pointer {
    return this.get("input") >>> 0;
  }

  /** Of the line that has not been read to its end. */
  get nextContext(): string {
    return lineContext(this.input.table, this.get("line") + 1);
  }

  split(rowsMax: number, arena: Arena): Required<FieldRows> {
    const count = this.input.fields.length;
    const [fields, lines] = [arena.lane(Lane.bytes, count * rowsMax), arena.allocate(rowsMax * COPY_LINE_BYTES)];
    this.set("escapedBytes", 0);
    const rows = kernels.copySplit(this.reader, this.rules, count, rowsMax, fields, lines);
    return {
      rows,
      columns: Array.from({ length: count }, (_, column) => fields + column * rowsMax * 8),
      isText: this.get("escapedBytes") === 0,
      arena,
      lineNumber: (row) => memory.view.getUint32(lines + row * COPY_LINE_BYTES + 8, true),
      lineText: (row) => decodeUtf8(viewAt(lines + row * COPY_LINE_BYTES)),
    };
  }

  /** Raises what is wrong with the line after those of the last split, if anything is. */
  check({ rows, lineNumber, lineText }: Required<FieldRows>): void {
    const { table, fields, format } = this.input;
    const [stop, found] = [this.get("stop"), this.get("fields")];
    const context = (): string => lineContext(table, lineNumber(rows), lineText(rows));
    if (stop === CopyStop.openQuote) throw badFormat("unterminated CSV quoted field", context());
    if (stop === CopyStop.ragged) {
      if (found > fields.length) throw badFormat("extra data after last expected column", context());
      throw badFormat(`missing data for column "${fields[found].name}"`, context());
    }
    if (stop === CopyStop.strayMarker) throw badFormat("end-of-copy marker is not alone on its line", this.nextContext);
    if (stop !== CopyStop.strayNewline && stop !== CopyStop.strayReturn) return;
    const [name, escaped] = stop === CopyStop.strayNewline ? ["newline", '"\\n"'] : ["carriage return", '"\\r"'];
    const [adjective, remedy] = format.kind === "csv" ? ["unquoted", "quoted CSV field"] : ["literal", escaped];
    throw badFormat(`${adjective} ${name} found in data`, this.nextContext, `Use ${remedy} to represent ${name}.`);
  }

  /** False if the input does not hold all of it yet. */
  readHeader(arena: Arena): boolean {
    const header = this.split(1, arena);
    const stop = this.get("stop");
    if (stop === CopyStop.starved || stop === CopyStop.endMarker) return false;
    if (stop !== CopyStop.ragged) this.check(header);
    if (this.input.format.header === "match") this.matchHeader(header);
    return true;
  }

  private matchHeader({ columns, lineText }: Required<FieldRows>): void {
    const { table, fields, format } = this.input;
    const [found, context] = [this.get("fields"), lineContext(table, this.get("line"), lineText(0))];
    if (found !== fields.length) {
      throw badFormat(`wrong number of fields in header line: got ${found}, expected ${fields.length}`, context);
    }
    for (const [index, { name }] of fields.entries()) {
      const field = viewAt(columns[index]);
      const got = field.byteOffset === 0 ? `null value ("${format.nullText}")` : `"${decodeUtf8(field)}"`;
      if (got === `"${name}"`) continue;
      throw badFormat(
        `column name mismatch in header line field ${index + 1}: got ${got}, expected "${name}"`,
        context,
      );
    }
  }
}

export async function* asUtf8({ data, format, table }: CopyInput): AsyncGenerator<Uint8Array> {
  for await (const piece of data) {
    try {
      yield toUtf8(piece, format.encoding);
    } catch (error) {
      throw inContext(error, `COPY ${table}`);
    }
  }
}

export async function* readLines(input: CopyInput): AsyncGenerator<FieldRows> {
  const arena = new Arena();
  const blocks = new Blocks(asUtf8(input));
  try {
    const splitter = new Splitter(input, arena);
    const [blockArena, scratch] = [arena.child(), arena.child()];
    const rowsMax = rowsPerBatch(input);
    let wantsHeader = input.format.header !== false && input.start === undefined;
    while (!blocks.complete) {
      blockArena.reset();
      const { byteOffset: start, length } = await blocks.next(blockArena);
      const validLength = kernels.csvValidLength(start, length);
      splitter.set("input", start, validLength);
      splitter.set("complete", Number(blocks.complete && validLength === length), blockArena.allocate(validLength));
      wantsHeader &&= !splitter.readHeader(scratch);
      for (let more = !wantsHeader; more; more = splitter.get("stop") === CopyStop.full) {
        scratch.reset();
        const rows = splitter.split(rowsMax, scratch);
        if (rows.rows > 0) yield rows;
        splitter.check(rows);
      }
      if (splitter.get("stop") === CopyStop.endMarker) break;
      const invalid = memory.u8.subarray(start + validLength, start + length);
      try {
        // A few bytes may be a character that the next block completes.
        if (blocks.complete || invalid.length >= CHARACTER_BYTES_MAX) checkedText(invalid);
      } catch (error) {
        throw inContext(error, splitter.nextContext);
      }
      blocks.keep(memory.u8.subarray(splitter.at, start + length));
    }
    await blocks.drain();
  } finally {
    arena.release();
    await blocks.close();
  }
}
