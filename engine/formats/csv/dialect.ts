// Finds out how a file is written, from its first rows alone.
import { Arena, memory } from "../../../wasm/index.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { CSV_COLUMNS_MAX, CSV_ROW_BYTES_MAX } from "../../limits.ts";
import type { ObjectInfo, ObjectStore } from "../../storage/object-store.ts";
import { detectEncoding } from "./encoding.ts";
import { columnNames, isHeader, isTyped, likeRows, rowsAbove } from "./header.ts";
import type { CsvOptions } from "./options.ts";
import { Sample, type SampleRow } from "./sample.ts";
import type { Separator } from "./splitter.ts";
import { loadWindow, type Text } from "./text.ts";

/** All that is needed to read any run of rows. */
export interface Dialect extends Separator {
  readonly encoding: string;
  /** Fields that stand for NULL. */
  readonly nulls?: readonly string[];
}

export interface Heading {
  readonly dialect: Dialect;
  /** None for a file without rows. */
  readonly names: readonly string[];
  /** Whether the last column has no name of its own, and so may be only a delimiter at the end of each line. */
  readonly endsUnnamed: boolean;
  /** Where the first row of values starts. */
  readonly offset: number;
  readonly line: number;
  readonly isEncodingGuessed?: boolean;
}

const DELIMITERS = [",", "\t", ";", "|"];
const SAMPLE_BYTES = 64 * 1024;

/** The table that one delimiter makes of the sample. */
interface Candidate {
  readonly sample: Sample;
  readonly firstRow: number;
  /** The first figure that differs decides, and more is better. */
  readonly merits: readonly number[];
}

function candidateFor(sample: Sample, { skip, header }: CsvOptions): Candidate {
  if (sample.rows.length === 0) return { sample, firstRow: 0, merits: [0] };
  const firstRow = skip === undefined && header !== false ? rowsAbove(sample) : 0;
  const { width } = sample.rows[firstRow];
  if (width === 1) return { sample, firstRow, merits: [0] };
  const rows = likeRows(sample, firstRow);
  const evenness = rows.length / (sample.rows.length - firstRow + Number(sample.splitter.hasFailed));
  const typedShare = sample.summaries(rows.slice(1), width).filter(isTyped).length / width;
  return { sample, firstRow, merits: [evenness, -firstRow, typedShare, width] };
}

function better(a: Candidate, b: Candidate): Candidate {
  const deciding = a.merits.findIndex((merit, index) => merit !== b.merits[index]);
  return deciding >= 0 && b.merits[deciding] > a.merits[deciding] ? b : a;
}

/** A .tsv file is split by tabs, unless it has none and another delimiter splits it evenly. */
function chooseCandidate(text: Text, key: string, options: CsvOptions, arena: Arena): Candidate {
  const tried = (delimiter: string): Candidate => candidateFor(new Sample(text, delimiter, options, arena), options);
  if (options.delimiter !== undefined) return tried(options.delimiter);
  const implied = /\.tsv(\.\w+)?$/i.test(key) ? "\t" : ",";
  const bytes = memory.u8.subarray(text.start, text.start + text.length);
  const others = DELIMITERS.filter((delimiter) => delimiter !== implied && bytes.includes(delimiter.charCodeAt(0)));
  const first = tried(implied);
  const best = others.map(tried).reduce(better, first);
  return implied === "\t" && (first.merits[0] > 0 || best.merits[0] < 1) ? first : best;
}

/** Where the rows of a sample start in the file. */
interface Start {
  readonly offset: number;
  readonly line: number;
}

function headingOf(
  { sample, firstRow }: Candidate,
  text: Text,
  start: Start,
  encoding: string,
  options: CsvOptions,
): Heading {
  const first = sample.rows[firstRow];
  const hasHeader = options.header ?? isHeader(sample, firstRow);
  const { names = [], quote, nulls } = options;
  if (names.length > first.width) {
    throw new SqlError(SqlState.invalidParameterValue, `${names.length} names are given for ${first.width} columns`);
  }
  const header = sample.texts(first).map((name, at) => names[at] ?? (hasHeader ? name : ""));
  const telling = hasHeader ? [first] : likeRows(sample, firstRow);
  const isSpaced = (row: SampleRow): boolean =>
    sample.paddedTexts(row).every((field, at) => at === 0 || field[0] === " ");
  const { consumed, line } = hasHeader ? first.end : first.start;
  return {
    dialect: {
      encoding,
      delimiter: sample.delimiter,
      spaced: first.width > 1 && telling.every(isSpaced),
      quote,
      escape: options.escape,
      nulls,
    },
    names: columnNames(header),
    endsUnnamed: first.width > 1 && header.at(-1) === "",
    offset: start.offset + text.fileBytes(consumed),
    line: start.line + line - 1,
  };
}

/** Excel's first line `sep=;` names the delimiter, and is no row. */
function withDeclaredDelimiter(text: Text, options: CsvOptions): { options: CsvOptions; lines: number } {
  const head = String.fromCharCode(...memory.u8.subarray(text.start, text.start + Math.min(text.length, 16)));
  const declared = /^"?sep=([\t -~])"?[\t,;]*[\r\n]/i.exec(head)?.[1];
  return { options: { delimiter: declared, ...options }, lines: options.skip ?? Number(declared !== undefined) };
}

/** The bytes of `text` that its first `lines` lines take. Undefined if they may go on beyond it. */
function lengthOfLines(text: Text, lines: number): number | undefined {
  const bytes = memory.u8.subarray(text.start, text.start + text.length);
  let at = 0;
  for (let left = lines; left > 0 && at < bytes.length; at++) {
    if (bytes[at] === 0x0a || (bytes[at] === 0x0d && bytes[at + 1] !== 0x0a)) left--;
  }
  return lines === 0 || at < bytes.length || text.complete ? at : undefined;
}

export async function readHeading(store: ObjectStore, object: ObjectInfo, given: CsvOptions): Promise<Heading> {
  const { encoding, markBytes } = await detectEncoding(store, object, given.encoding);
  for (let length = SAMPLE_BYTES; ; length *= 8) {
    const arena = new Arena();
    try {
      const load = (offset: number): Promise<Text> => loadWindow(store, object, encoding, { offset, length }, arena);
      const top = await load(markBytes);
      const { options, lines } = withDeclaredDelimiter(top, given);
      const skipped = lengthOfLines(top, lines);
      if (skipped === undefined) {
        if (top.fault !== undefined) throw new SqlError(SqlState.characterNotInRepertoire, top.fault);
        if (length < CSV_ROW_BYTES_MAX) continue;
        throw new SqlError(SqlState.programLimitExceeded, `cannot skip more than ${CSV_ROW_BYTES_MAX} bytes`);
      }
      const start = { offset: markBytes + top.fileBytes(skipped), line: lines + 1 };
      const text = skipped === 0 ? top : await load(start.offset);
      const candidate = chooseCandidate(text, object.key, options, arena);
      const { rows, splitter, delimiter } = candidate.sample;
      const isLastTry = text.complete || splitter.hasFailed || length >= CSV_ROW_BYTES_MAX;
      if (rows.length < 2 && !isLastTry) continue;
      if (rows.some(({ width }) => width > CSV_COLUMNS_MAX)) {
        throw new SqlError(SqlState.tooManyColumns, `file "${object.key}" has more than ${CSV_COLUMNS_MAX} columns`);
      }
      if (rows.length > 0) return headingOf(candidate, text, start, encoding, options);
      if (splitter.hasFailed || !text.complete) throw splitter.failure(object.key, []);
      const dialect = { encoding, delimiter, spaced: false };
      return { dialect, names: [], endsUnnamed: false, offset: object.size, line: splitter.line };
    } finally {
      arena.release();
    }
  }
}
