// The CopyData messages of COPY TO: one for each row, which bulk readers rely on.
import { Batch } from "../../engine/columnar/batch.ts";
import { vectorOf } from "../../engine/columnar/values.ts";
import type { Environment } from "../../engine/environment.ts";
import { BINARY_SIGNATURE } from "../../engine/formats/copy/binary.ts";
import type { CopyFormat } from "../../engine/session/copy/options.ts";
import { encodeTo } from "../../engine/types/string/encodings.ts";
import { type Field, TEXT } from "../../engine/types/type.ts";
import { Arena, kernels, memory, type Pointer } from "../../wasm/index.ts";
import { CellForm, Escaping } from "../../wasm/kernels/rows.ts";
import { Format, MessageWriter } from "../protocol/backend.ts";
import type { Cells } from "./cells.ts";
import { countedLayout, dataRows, type Layout } from "./data-rows.ts";

/** Then no flags and no extension. */
const BINARY_HEADER = Buffer.concat([BINARY_SIGNATURE, Buffer.alloc(8)]);
const BINARY_TRAILER = Buffer.of(0xff, 0xff);
const FRAME_BYTES = 5;

/** The characters of numbers, booleans, dates and timestamps. */
const PLAIN = /^[-+.: 0-9A-Za-z]+$/;

/** `Dialect` in wasm/src/kernels/rows/copy.zig. */
function describeDialect(format: CopyFormat, columnCount: number, arena: Arena): Pointer {
  const { delimiter, quote, escapeChar, nullText, encoding, kind } = format;
  const nullBytes = encodeTo(nullText, encoding);
  const [dialect, nullAddress] = [arena.allocate(16), arena.copyIn(nullBytes)];
  memory.i32.set([nullAddress, nullBytes.length], dialect / 4);
  const characters = [delimiter, quote, escapeChar].map((character) => character.charCodeAt(0));
  memory.u8.set([...characters, Number(kind === "csv"), Number(columnCount === 1)], dialect + 8);
  return dialect;
}

function lineLayout(format: CopyFormat, forceQuote: readonly boolean[]): Layout {
  const clashes = [format.delimiter, format.quote, format.nullText].some((text) => PLAIN.test(text));
  const escapingOf = ({ form }: Cells, index: number): Escaping => {
    if (forceQuote[index]) return Escaping.always;
    return clashes || form === CellForm.raw || form === CellForm.hex ? Escaping.asNeeded : Escaping.never;
  };
  return (cells, arena) => {
    const dialect = describeDialect(format, cells.length, arena);
    return {
      cells: cells.map((each, index) => ({ ...each, escaping: escapingOf(each, index) })),
      write: (...rows) => kernels.rowsWriteLines(dialect, ...rows),
    };
  };
}

function* headerLine(fields: readonly Field[], format: CopyFormat, environment: Environment): Generator<Uint8Array> {
  const arena = new Arena();
  try {
    const names = fields.map(({ name }) => vectorOf([name], TEXT, arena));
    const columns = fields.map(() => ({ type: TEXT, format: Format.text, encoding: format.encoding }));
    yield* dataRows(Batch.of(1, names), columns, environment, lineLayout(format, []));
  } finally {
    arena.release();
  }
}

function copyData(...parts: Uint8Array[]): Uint8Array {
  const writer = new MessageWriter();
  writer.copyData(Buffer.concat(parts));
  return writer.take();
}

/** The header shares a message with the first row, or else with the trailer. */
async function* framedBinary(pieces: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let isFirst = true;
  for await (const piece of pieces) {
    const firstEnd = isFirst ? 1 + new DataView(piece.buffer, piece.byteOffset).getInt32(1) : 0;
    if (isFirst) yield copyData(BINARY_HEADER, piece.subarray(FRAME_BYTES, firstEnd));
    isFirst = false;
    yield piece.subarray(firstEnd);
  }
  yield isFirst ? copyData(BINARY_HEADER, BINARY_TRAILER) : copyData(BINARY_TRAILER);
}

/** Whole messages, in pieces that are valid until the next is asked for. */
export function copyRows(
  batches: AsyncIterable<Batch>,
  fields: readonly Field[],
  format: CopyFormat,
  environment: Environment,
): AsyncIterable<Uint8Array> {
  const isBinary = format.kind === "binary";
  const layout = isBinary ? countedLayout("d") : lineLayout(format, format.forceQuote);
  const columns = fields.map(({ type }) => ({
    type,
    format: Format[isBinary ? "binary" : "text"],
    encoding: format.encoding,
  }));
  async function* pieces(): AsyncGenerator<Uint8Array> {
    if (format.header) yield* headerLine(fields, format, environment);
    for await (const batch of batches) yield* dataRows(batch, columns, environment, layout);
  }
  return isBinary ? framedBinary(pieces()) : pieces();
}

/** The data of such messages. */
export function unframed(piece: Uint8Array): Buffer {
  const messages = Buffer.from(piece.buffer, piece.byteOffset, piece.length);
  const bodies: Buffer[] = [];
  for (let at = 0; at < messages.length; at += 1 + messages.readInt32BE(at + 1)) {
    bodies.push(messages.subarray(at + FRAME_BYTES, at + 1 + messages.readInt32BE(at + 1)));
  }
  return Buffer.concat(bodies);
}
