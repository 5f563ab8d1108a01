// The CopyData messages of COPY TO: one for each row, which bulk readers rely on.

import { Arena, kernels, memory, type Pointer } from "../../../wasm/index.ts";
import { CellForm, Escaping } from "../../../wasm/kernels/rows.ts";
import { Batch } from "../../columnar/batch.ts";
import { vectorOf } from "../../columnar/values.ts";
import type { Environment } from "../../environment.ts";
import { concatBytes } from "../../types/bytes.ts";
import { encodeTo } from "../../types/string/encodings.ts";
import { type Field, TEXT } from "../../types/type.ts";
import { BINARY_SIGNATURE } from "../copy/binary.ts";
import type { CopyFormat } from "../copy/input.ts";
import { type Cells, Format } from "./cells.ts";
import { countedLayout, dataRows, type Layout } from "./data-rows.ts";

/** Then no flags and no extension. */
const BINARY_HEADER = concatBytes([BINARY_SIGNATURE, new Uint8Array(8)]);
const BINARY_TRAILER = Uint8Array.of(0xff, 0xff);
const FRAME_BYTES = 5;

/** The characters of numbers, booleans, dates and timestamps. */
const PLAIN = /^[-+.: 0-9A-Za-z]+$/;

type Dialect = Pick<CopyFormat, "delimiter" | "quote" | "escapeChar" | "nullText" | "encoding" | "kind">;

/** `Dialect` in wasm/src/kernels/rows/copy.zig. */
function describeDialect(format: Dialect, columnCount: number, arena: Arena): Pointer {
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
  return escapedLayout(format, escapingOf);
}

function escapedLayout(format: Dialect, escapingOf: (cells: Cells, index: number) => Escaping): Layout {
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
  const message = concatBytes([Uint8Array.of("d".charCodeAt(0), 0, 0, 0, 0), ...parts]);
  new DataView(message.buffer, message.byteOffset).setInt32(1, message.length - 1);
  return message;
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

/** The same for one column of text, which is written as it is. */
export async function* bareLines(batches: AsyncIterable<Batch>, environment: Environment): AsyncGenerator<Uint8Array> {
  const dialect: Dialect = {
    kind: "text",
    delimiter: "\t",
    quote: '"',
    escapeChar: '"',
    nullText: "",
    encoding: "UTF8",
  };
  const layout = escapedLayout(dialect, () => Escaping.never);
  for await (const batch of batches) yield* dataRows(batch, [{ type: TEXT, format: Format.text }], environment, layout);
}

/** The data of such messages, as a copy. */
export function unframed(piece: Uint8Array): Uint8Array {
  const data = new Uint8Array(piece);
  const view = new DataView(data.buffer);
  let length = 0;
  for (let at = 0; at < data.length; ) {
    const end = at + 1 + view.getInt32(at + 1);
    data.copyWithin(length, at + FRAME_BYTES, end);
    length += end - at - FRAME_BYTES;
    at = end;
  }
  return data.subarray(0, length);
}
