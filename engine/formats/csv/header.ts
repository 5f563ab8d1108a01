// Where in a sample the table starts, whether its first row holds names, and what they become.
import { NAME_BYTES_MAX } from "../../limits.ts";
import { decodeUtf8, encodeUtf8 } from "../../types/bytes.ts";
import { toName } from "../../types/string/text.ts";
import { likelyType } from "./reading.ts";
import type { Sample, SampleRow } from "./sample.ts";
import { mergeSummaries, type Summary } from "./summary.ts";

/** What a row looks like beside the rows under it. Only columns of a type other than text can tell. */
interface Evidence {
  /** How many of its fields do not fit their column. */
  readonly misfits: number;
  /** Those that do. */
  readonly fitting: readonly Summary[];
}

export function isTyped(summary: Summary): boolean {
  return likelyType(summary).name !== "text";
}

/** The rows from `first` on that are as wide as it. */
export function likeRows({ rows }: Sample, first: number): SampleRow[] {
  return rows.slice(first).filter(({ width }) => width === rows[first].width);
}

function evidenceOn(sample: Sample, index: number): Evidence {
  const [head, ...body] = likeRows(sample, index);
  const heads = sample.summaries([head], head.width);
  if (body.length === 0) {
    return {
      misfits: heads.filter((each) => each.kinds !== 0 && !isTyped(each)).length,
      fitting: heads.filter(isTyped),
    };
  }
  const columns = sample.summaries(body, head.width);
  const tells = (column: number): boolean => heads[column].kinds !== 0 && isTyped(columns[column]);
  const fitting = heads.filter((each, column) => tells(column) && isTyped(mergeSummaries(each, columns[column])));
  return { misfits: heads.filter((_, column) => tells(column)).length - fitting.length, fitting };
}

/** Whether integers rise or fall by one step, as the labels of a pivoted table do. */
function isSeries(values: readonly bigint[]): boolean {
  const step = values.length > 1 ? values[1] - values[0] : 0n;
  return step !== 0n && values.every((value, index) => value === values[0] + BigInt(index) * step);
}

/** A row is taken for names unless its fields look like the values under them. */
export function isHeader(sample: Sample, index: number): boolean {
  const { misfits, fitting } = evidenceOn(sample, index);
  if (misfits >= fitting.length) return true;
  if (fitting.some((each) => likelyType(each).name !== "int4")) return false;
  const labels = fitting.map(({ min }) => min);
  if (misfits > 0 || (isSeries(labels) && labels.every((label) => label >= 1900n && label <= 2100n))) return true;
  // pandas numbers unnamed columns from 0, after the blank name of its index.
  return isSeries(labels) && sample.texts(sample.rows[index]).slice(0, 3).join() === ",0,1";
}

function commonestWidth(rows: readonly SampleRow[]): number {
  const counts = new Map<number, number>();
  for (const { width } of rows) counts.set(width, (counts.get(width) ?? 0) + 1);
  return [...counts].reduce((best, each) => (each[1] > best[1] ? each : best))[0];
}

function filledFields(sample: Sample, row: SampleRow): number {
  return sample.texts(row).filter((text) => text !== "").length;
}

/** How many rows are a title or comments. */
function titleRows(sample: Sample): number {
  const width = commonestWidth(sample.rows);
  const isCaption = (row: SampleRow): boolean => sample.texts(row).every((text, at) => at === 0 || text === "");
  const isComment = (row: SampleRow): boolean => row.width !== width && /^(#|sep=)/.test(sample.texts(row)[0]);
  const first = width > 1 ? sample.rows.findIndex((row) => row.width === width && !isCaption(row)) : 0;
  if (first <= 0) return 0;
  const above = sample.rows.slice(0, first).filter((row) => !isComment(row));
  if (above.length === 0) return first;
  const head = sample.rows[first];
  const { misfits, fitting } = evidenceOn(sample, first);
  if (likeRows(sample, first).length < 2 || fitting.length > misfits) return 0;
  if (misfits > 0) return above.every((row) => row.width < width || isCaption(row)) ? first : 0;
  const standsApart = head.followsBlankLine || (width > 2 && filledFields(sample, head) === width);
  return standsApart && above.every(isCaption) ? first : 0;
}

/** Whether a row holds a few headings, each over a group of the names in the next row. */
function groupsNames(sample: Sample, index: number): boolean {
  const [row, next] = sample.rows.slice(index);
  if (next?.width !== row.width || filledFields(sample, row) > row.width / 2) return false;
  const { misfits, fitting } = evidenceOn(sample, index + 1);
  return likeRows(sample, index).length > 2 && misfits > 1 && fitting.length === 0;
}

/** How many rows stand above the table. In doubt none do, and uneven rows are then an error. */
export function rowsAbove(sample: Sample): number {
  const title = titleRows(sample);
  return title + Number(groupsNames(sample, title));
}

function withSuffix(name: string, suffix: string): string {
  const room = encodeUtf8(name).subarray(0, NAME_BYTES_MAX - suffix.length);
  return decodeUtf8(room).replace(/\ufffd$/, "") + suffix;
}

/** Distinct identifiers. A name that the header itself gives is never taken by one that is made up. */
export function columnNames(header: readonly string[]): string[] {
  const given = header.map(toName);
  const taken = new Set(given);
  const lastSuffixes = new Map<string, number>();
  return given.map((text, position) => {
    const base = text === "" ? `column${position + 1}` : text;
    let suffix = lastSuffixes.get(base) ?? 0;
    let name = base;
    if (text === "" || lastSuffixes.has(base)) while (taken.has(name)) name = withSuffix(base, `_${++suffix}`);
    if (text !== "") lastSuffixes.set(base, suffix);
    taken.add(name);
    return name;
  });
}
