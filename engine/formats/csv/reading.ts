// How a column is read, given what its fields are like: its type, its spelling, and any doubt about them.
import { CsvKind } from "../../../wasm/kernels/csv.ts";
import {
  BOOL,
  DATE,
  FLOAT8,
  INT4,
  INT8,
  NUMERIC,
  type SqlType,
  TEXT,
  TIMESTAMP,
  TIMESTAMPTZ,
} from "../../types/type.ts";
import type { CsvOptions, DecimalMark } from "./options.ts";
import type { Summary } from "./summary.ts";

/** The decimal mark of numbers, or what dates start with, where fields must be rewritten before they are converted. */
export type Spelling = DecimalMark | "day" | "month";

export type Doubt = "dateOrder" | "mixedDateOrders" | "century" | "decimalMark" | "quotedCommas";

export interface Reading {
  readonly type: SqlType;
  readonly spelling?: Spelling;
  readonly doubt?: Doubt;
}

/** What a column is read by, apart from its own fields. */
export interface Conventions extends Pick<CsvOptions, "decimalMark" | "dateOrder" | "timestampOrder"> {
  readonly delimiter: string;
  /** The one that the file's numbers show, if they agree. */
  readonly usualMark?: DecimalMark;
}

const TRUTHS = CsvKind.letterT | CsvKind.letterF;
const INTEGERS = CsvKind.integer | CsvKind.longInteger | CsvKind.hugeInteger;
const SHOWS_POINT = CsvKind.decimal | CsvKind.commaGroups | CsvKind.float;
const SHOWS_COMMA = CsvKind.commaDecimal | CsvKind.pointGroups;
const NUMBERS =
  INTEGERS | SHOWS_POINT | SHOWS_COMMA | CsvKind.pointOrGroup | CsvKind.commaOrGroup | CsvKind.otherGroups;
const ORDERS = CsvKind.dayFirst | CsvKind.monthFirst | CsvKind.eitherFirst | CsvKind.likelyDayFirst;
const DATE_SPELLINGS = CsvKind.localDate | CsvKind.shortYear | ORDERS;

/** Telephone numbers and network addresses come in groups too, and all have at least nine digits. */
const CODE_MIN = 100_000_000n;

const AS_TEXT: Reading = { type: TEXT };

function isOnly(kinds: number, allowed: number): boolean {
  return (kinds & ~allowed) === 0;
}

function looksLikeCodes({ kinds, min }: Summary): boolean {
  return (
    min >= CODE_MIN &&
    (kinds & (CsvKind.pointGroups | CsvKind.otherGroups)) !== 0 &&
    (kinds & (CsvKind.decimal | CsvKind.commaDecimal)) === 0
  );
}

function markShownBy(kinds: number): DecimalMark | undefined {
  if (kinds & SHOWS_POINT) return kinds & SHOWS_COMMA ? undefined : ".";
  return kinds & SHOWS_COMMA ? "," : undefined;
}

export function usualMarkOf(columns: readonly Summary[]): DecimalMark | undefined {
  const numbers = columns.filter((column) => isOnly(column.kinds, NUMBERS) && !looksLikeCodes(column));
  return markShownBy(numbers.reduce((all, { kinds }) => all | kinds, 0));
}

/** For numbers that show no mark, such as `1.234`. Semicolons are the delimiter of places that write `1.234,5`. */
function assumedMark(kinds: number, { delimiter, usualMark }: Conventions): DecimalMark | undefined {
  if (isOnly(kinds, INTEGERS | CsvKind.otherGroups)) return ".";
  if (delimiter === ",") return usualMark === "," && kinds & CsvKind.commaOrGroup ? "," : ".";
  return usualMark ?? (delimiter === ";" || kinds & CsvKind.commaOrGroup ? undefined : ".");
}

function numberType({ kinds, min, max }: Summary, mark: DecimalMark): SqlType {
  if (kinds & CsvKind.float) return kinds & (CsvKind.longInteger | CsvKind.hugeInteger) ? TEXT : FLOAT8;
  const fractions = mark === "." ? CsvKind.decimal | CsvKind.pointOrGroup : CsvKind.commaDecimal | CsvKind.commaOrGroup;
  if (kinds & (fractions | CsvKind.hugeInteger)) return NUMERIC;
  return min >= -(2n ** 31n) && max < 2n ** 31n ? INT4 : INT8;
}

function numberReading(summary: Summary, conventions: Conventions): Reading {
  const { kinds } = summary;
  const { decimalMark, delimiter, usualMark } = conventions;
  if (decimalMark === undefined && looksLikeCodes(summary)) return AS_TEXT;
  const mark = decimalMark ?? markShownBy(kinds) ?? assumedMark(kinds, conventions);
  if (mark === undefined) return { type: TEXT, doubt: "decimalMark" };
  if (kinds & (mark === "." ? SHOWS_COMMA : SHOWS_POINT)) return AS_TEXT;
  const type = numberType(summary, mark);
  const isPlain = mark === "." && isOnly(kinds, INTEGERS | CsvKind.decimal | CsvKind.float | CsvKind.pointOrGroup);
  if (isPlain || type === TEXT) return { type };
  // Between commas, `"1,2"` may well be a list.
  if (decimalMark !== undefined || delimiter !== "," || mark === ".") return { type, spelling: mark };
  return usualMark === "," ? { type, spelling: mark, doubt: "quotedCommas" } : { type: TEXT, doubt: "decimalMark" };
}

function momentType(kinds: number): SqlType {
  if (kinds === CsvKind.date) return DATE;
  if (isOnly(kinds, CsvKind.date | CsvKind.timestamp)) return TIMESTAMP;
  return kinds === CsvKind.timestamptz ? TIMESTAMPTZ : TEXT;
}

function momentReading(kinds: number, { dateOrder, timestampOrder }: Conventions): Reading {
  const type = momentType(kinds & ~DATE_SPELLINGS);
  if (type === TEXT || (kinds & CsvKind.localDate) === 0) return { type };
  const given = type === DATE ? (dateOrder ?? timestampOrder) : (timestampOrder ?? dateOrder);
  const [byDay, byMonth] = [kinds & CsvKind.dayFirst, kinds & CsvKind.monthFirst];
  if (given === "day" || given === "month") {
    return (given === "day" ? byMonth : byDay) ? { type: TEXT, doubt: "mixedDateOrders" } : { type, spelling: given };
  }
  if (byDay && byMonth) return { type: TEXT, doubt: "mixedDateOrders" };
  if (!byDay && !byMonth && kinds & CsvKind.eitherFirst) return { type: TEXT, doubt: "dateOrder" };
  return { type, spelling: byMonth ? "month" : "day", doubt: kinds & CsvKind.shortYear ? "century" : undefined };
}

/** With the narrowest type that loses nothing of any field. */
export function readingOf(summary: Summary, conventions: Conventions): Reading {
  const { kinds } = summary;
  if (kinds === 0) return AS_TEXT;
  if (kinds === TRUTHS) return { type: BOOL };
  return isOnly(kinds, NUMBERS) ? numberReading(summary, conventions) : momentReading(kinds, conventions);
}

/** What the fields would be if every doubt were settled, which is enough to tell values from names. */
export function likelyType(summary: Summary): SqlType {
  const { type, doubt } = readingOf(summary, { delimiter: ";", usualMark: "." });
  return doubt === "dateOrder" ? DATE : type;
}
