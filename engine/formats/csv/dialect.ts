// Finds out how a file is written, from its first rows alone.
import { Arena } from "../../../wasm/index.ts";
import { SqlError, SqlState } from "../../errors.ts";
import { CSV_COLUMNS_MAX, CSV_ROW_BYTES_MAX } from "../../limits.ts";
import type { ObjectInfo, ObjectStore } from "../../storage/object-store.ts";
import { columnNames, isHeader, isTyped, likeRows, titleRows } from "./header.ts";
import { Sample } from "./sample.ts";
import { detectEncoding, type Encoding, loadWindow, type Text } from "./text.ts";

/** All that is needed to read any run of rows. */
export interface Dialect {
  readonly encoding: Encoding;
  readonly delimiter: string;
}

export interface Heading {
  readonly dialect: Dialect;
  /** None for a file without rows. */
  readonly names: readonly string[];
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
  const firstRow = titleRows(sample);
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

/** A .tsv file has other delimiters tried only if it has several columns by them alone. */
function chooseCandidate(text: Text, key: string, arena: Arena): Candidate {
  const candidates = DELIMITERS.map((delimiter) => candidateFor(new Sample(text, delimiter, arena)));
  const best = candidates.reduce(better);
  if (!key.toLowerCase().endsWith(".tsv")) return best;
  const tabs = candidates[DELIMITERS.indexOf("\t")];
  return tabs.merits[0] > 0 || best.merits[0] < 1 ? tabs : best;
}

function headingOf({ sample, firstRow }: Candidate, key: string): { names: string[]; consumed: number; line: number } {
  const first = sample.rows[firstRow];
  if (first.width > CSV_COLUMNS_MAX) {
    throw new SqlError(SqlState.tooManyColumns, `file "${key}" has more than ${CSV_COLUMNS_MAX} columns`);
  }
  if (isHeader(sample, firstRow)) return { names: columnNames(sample.texts(first)), ...first.end };
  return { names: columnNames(new Array<string>(first.width).fill("")), ...first.start };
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
      const dialect = { encoding, delimiter };
      if (rows.length === 0) {
        if (splitter.hasFailed || !text.complete) throw splitter.failure(object.key, []);
        return { dialect, names: [], offset: object.size, line: splitter.line };
      }
      const { names, consumed, line } = headingOf(candidate, object.key);
      return { dialect, names, offset: markBytes + text.fileBytes(consumed), line };
    } finally {
      arena.release();
    }
  }
}
