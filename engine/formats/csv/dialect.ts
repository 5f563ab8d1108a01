// Finds out how a file is written, from its first rows alone.
import { Arena, memory } from "../../../wasm/index.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { CSV_COLUMNS_MAX, CSV_ROW_BYTES_MAX } from "../../limits.ts";
import type { ObjectInfo, ObjectStore } from "../../storage/object-store.ts";
import { columnNames, isHeader, isTyped, likeRows, rowsAbove } from "./header.ts";
import { Sample, type SampleRow } from "./sample.ts";
import type { Separator } from "./splitter.ts";
import { detectEncoding, type Encoding, loadWindow, type Text } from "./text.ts";

/** All that is needed to read any run of rows. */
export interface Dialect extends Separator {
  readonly encoding: Encoding;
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

function candidateFor(sample: Sample): Candidate {
  if (sample.rows.length === 0) return { sample, firstRow: 0, merits: [0] };
  const firstRow = rowsAbove(sample);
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
function chooseCandidate(text: Text, key: string, arena: Arena): Candidate {
  const tried = (delimiter: string): Candidate => candidateFor(new Sample(text, delimiter, arena));
  const implied = key.toLowerCase().endsWith(".tsv") ? "\t" : ",";
  const bytes = memory.u8.subarray(text.start, text.start + text.length);
  const others = DELIMITERS.filter((delimiter) => delimiter !== implied && bytes.includes(delimiter.charCodeAt(0)));
  const first = tried(implied);
  const best = others.map(tried).reduce(better, first);
  return implied === "\t" && (first.merits[0] > 0 || best.merits[0] < 1) ? first : best;
}

function headingOf(
  { sample, firstRow }: Candidate,
  encoding: Encoding,
  offsetOf: (consumed: number) => number,
): Heading {
  const first = sample.rows[firstRow];
  const hasHeader = isHeader(sample, firstRow);
  const header = sample.texts(first).map((text) => (hasHeader ? text : ""));
  const telling = hasHeader ? [first] : likeRows(sample, firstRow);
  const isSpaced = (row: SampleRow): boolean =>
    sample.paddedTexts(row).every((text, at) => at === 0 || text[0] === " ");
  const { consumed, line } = hasHeader ? first.end : first.start;
  return {
    dialect: { encoding, delimiter: sample.delimiter, spaced: first.width > 1 && telling.every(isSpaced) },
    names: columnNames(header),
    endsUnnamed: first.width > 1 && header.at(-1) === "",
    offset: offsetOf(consumed),
    line,
  };
}

export async function readHeading(store: ObjectStore, object: ObjectInfo): Promise<Heading> {
  const { encoding, markBytes } = await detectEncoding(store, object);
  for (let length = SAMPLE_BYTES; ; length *= 8) {
    const arena = new Arena();
    try {
      const text = await loadWindow(store, object, encoding, { offset: markBytes, length }, arena);
      const candidate = chooseCandidate(text, object.key, arena);
      const { rows, splitter, delimiter } = candidate.sample;
      const isLastTry = text.complete || splitter.hasFailed || length >= CSV_ROW_BYTES_MAX;
      if (rows.length < 2 && !isLastTry) continue;
      if (rows.some(({ width }) => width > CSV_COLUMNS_MAX)) {
        throw new SqlError(SqlState.tooManyColumns, `file "${object.key}" has more than ${CSV_COLUMNS_MAX} columns`);
      }
      if (rows.length > 0) return headingOf(candidate, encoding, (consumed) => markBytes + text.fileBytes(consumed));
      if (splitter.hasFailed || !text.complete) throw splitter.failure(object.key, []);
      const dialect = { encoding, delimiter, spaced: false };
      return { dialect, names: [], endsUnnamed: false, offset: object.size, line: splitter.line };
    } finally {
      arena.release();
    }
  }
}
