import fc from "fast-check";
import { expect, test } from "vitest";
import { Arena, Lane } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { bytesAt, vectorOf } from "../../columnar/values.ts";
import { flatVector } from "../../columnar/vector.ts";
import { DEFAULT_ENVIRONMENT as environment } from "../../environment.ts";
import { COPY_BLOCK_BYTES } from "../../limits.ts";
import type { CopyFormat } from "../../session/copy/options.ts";
import { decodeUtf8 } from "../../types/bytes.ts";
import { encodeTo } from "../../types/string/encodings.ts";
import { TEXT } from "../../types/type.ts";
import { readLines } from "../copy/lines.ts";
import { copyRows, unframed } from "./copy-rows.ts";

type Row = (string | null)[];

const fields = ["a", "b"].map((name) => ({ name, type: TEXT }));
const characters = fc.constantFrom(..."aN.,|\"'\\\t\n\r\b\x01 é€");
const cell = fc.option(fc.string({ unit: characters, maxLength: 40, size: "max" }));
const tables = fc.array(fc.tuple(cell, cell), { minLength: 1, maxLength: 20 });
const formats: fc.Arbitrary<CopyFormat> = fc.record({
  kind: fc.constantFrom("text", "csv"),
  encoding: fc.constantFrom("UTF8", "WIN1252"),
  header: fc.constant(false),
  delimiter: fc.constantFrom(",", "\t", "|"),
  quote: fc.constantFrom('"', "'"),
  escapeChar: fc.constantFrom('"', "\\"),
  nullText: fc.constant("\\N"),
  defaultText: fc.constant(undefined),
  forceQuote: fc.tuple(fc.boolean(), fc.boolean()),
  forceNull: fc.constant([false, false]),
  forceNotNull: fc.constant([false, false]),
  rejectLimit: fc.constant(undefined),
  verbosity: fc.constant("default"),
});

function spell(text: string | null, column: number, format: CopyFormat): string {
  const { kind, delimiter, quote, escapeChar, nullText, forceQuote } = format;
  if (text === null) return nullText;
  const each = (change: (character: string) => string): string => Array.from(text, change).join("");
  if (kind === "text") {
    const escapes = { [delimiter]: delimiter, "\\": "\\", "\b": "b", "\t": "t", "\n": "n", "\r": "r" };
    return each((character) => (character in escapes ? `\\${escapes[character as "\\"]}` : character));
  }
  const needed = text === nullText || [delimiter, quote, "\n", "\r"].some((special) => text.includes(special));
  if (!needed && !forceQuote[column]) return text;
  return quote + each((character) => ([quote, escapeChar].includes(character) ? escapeChar : "") + character) + quote;
}

function spellAll(rows: readonly Row[], format: CopyFormat): Buffer {
  const lines = rows.map((row) => `${row.map((text, column) => spell(text, column, format)).join(format.delimiter)}\n`);
  return Buffer.from(encodeTo(lines.join(""), format.encoding));
}

async function* streamOf<T>(...items: T[]): AsyncGenerator<T> {
  yield* items;
}

async function written(rows: readonly Row[], format: CopyFormat): Promise<Buffer> {
  const arena = new Arena();
  const vectors = fields.map((_, column) =>
    vectorOf(
      rows.map((row) => row[column]),
      TEXT,
      arena,
    ),
  );
  const pieces: Buffer[] = [];
  for await (const piece of copyRows(streamOf(Batch.of(rows.length, vectors)), fields, format, environment)) {
    pieces.push(unframed(piece));
  }
  arena.release();
  return Buffer.concat(pieces);
}

async function read(format: CopyFormat, ...pieces: Uint8Array[]): Promise<Row[]> {
  const found: Row[] = [];
  for await (const { rows, columns } of readLines({
    table: "t",
    fields,
    format,
    environment,
    data: streamOf(...pieces),
  })) {
    for (let row = 0; row < rows; row++) {
      const cells = columns.map((views) => bytesAt(flatVector(Lane.bytes, views), row));
      found.push(cells.map((bytes) => (bytes.byteOffset === 0 ? null : decodeUtf8(bytes))));
    }
  }
  return found;
}

test("lines are written as a plain loop writes them, and read back", async () => {
  const property = fc.asyncProperty(tables, formats, async (rows, format) => {
    const bytes = await written(rows, format);
    expect(bytes.toString("latin1")).toBe(spellAll(rows, format).toString("latin1"));
    expect(await read(format, bytes)).toEqual(rows);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

test("a block may end anywhere: in a character, an escape, a quote or a line ending", async () => {
  const tail: Row[] = [
    ["€\\\n", '"\r\n'],
    [null, ""],
  ];
  const long: Row = ["x".repeat(COPY_BLOCK_BYTES), null];
  const [sample] = fc.sample(formats, { seed: 2, numRuns: 1 });
  for (const kind of ["text", "csv"] as const) {
    const format = { ...sample, kind, encoding: "UTF8", escapeChar: "\\", quote: '"' };
    const lines = [long, ...tail].map((row) =>
      Buffer.concat([spellAll([row], format).subarray(0, -1), Buffer.from("\r\n")]),
    );
    const bytes = Buffer.concat(lines);
    for (let cut = lines[0].length - 2; cut < bytes.length; cut++) {
      const rows = await read(format, bytes.subarray(0, cut), bytes.subarray(cut));
      expect([rows[0][0]?.length, ...rows.slice(1)]).toEqual([COPY_BLOCK_BYTES, ...tail]);
    }
  }
});
