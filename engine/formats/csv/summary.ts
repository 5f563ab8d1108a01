// What the fields of a column are like, and the type and statistics that follow from it.
import { type Arena, kernels, memory, type Pointer } from "../../../wasm/index.ts";
import { CsvKind } from "../../../wasm/kernels/csv.ts";
import type { ColumnStatistics } from "../../plan/filter-groups.ts";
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

/** See `Summary` in wasm/src/kernels/csv.zig. */
export interface Summary {
  readonly min: bigint;
  readonly max: bigint;
  readonly kinds: number;
  readonly missing: number;
  readonly blanks: number;
}

export const NO_FIELDS: Summary = { min: 2n ** 63n - 1n, max: -(2n ** 63n), kinds: 0, missing: 0, blanks: 0 };

const MICROSECONDS_PER_DAY = 86_400_000_000n;

const TRUTHS = CsvKind.letterT | CsvKind.letterF;
const INTEGERS = CsvKind.integer | CsvKind.longInteger;
const WITH_COMMA = CsvKind.commaDecimal | CsvKind.commaOrGroup;

/**
 * Semicolons are the delimiter of places that write `1.234,5`. Only there is a comma taken for a decimal mark, and
 * only there is `1.234` in doubt.
 */
function kindsUnder(delimiter: string, kinds: number): number {
  if (delimiter === ";") return kinds;
  return kinds | (kinds & WITH_COMMA ? CsvKind.text : 0) | (kinds & CsvKind.pointOrGroup ? CsvKind.decimal : 0);
}

/** A Summary in the making. */
export class Tally {
  private readonly address: Pointer;
  private readonly delimiter: string;

  constructor(delimiter: string, arena: Arena) {
    this.address = arena.allocate(32);
    this.delimiter = delimiter;
    this.clear();
  }

  add(fields: Pointer, rows: number): void {
    kernels.csvSummarize(fields, rows, this.address);
  }

  /** Of the fields added since the last call. */
  take(): Summary {
    const [min, max] = memory.i64.subarray(this.address / 8, this.address / 8 + 2);
    const [kinds, missing, blanks] = memory.i32.subarray(this.address / 4 + 4, this.address / 4 + 7);
    this.clear();
    return { min, max, kinds: kindsUnder(this.delimiter, kinds), missing, blanks };
  }

  private clear(): void {
    memory.i64.set([NO_FIELDS.min, NO_FIELDS.max, 0n, 0n], this.address / 8);
  }
}

export function mergeSummaries(a: Summary, b: Summary): Summary {
  return {
    min: (a.min < b.min ? a : b).min,
    max: (a.max > b.max ? a : b).max,
    kinds: a.kinds | b.kinds,
    missing: a.missing + b.missing,
    blanks: a.blanks + b.blanks,
  };
}

/** The narrowest type that loses nothing of any field. */
export function typeOf({ kinds, min, max }: Summary): SqlType {
  const only = (allowed: number): boolean => (kinds & ~allowed) === 0;
  if (kinds === 0) return TEXT;
  if (kinds === TRUTHS) return BOOL;
  if (only(INTEGERS)) return min >= -(2n ** 31n) && max < 2n ** 31n ? INT4 : INT8;
  const rest = kinds & ~(INTEGERS | CsvKind.hugeInteger);
  if (rest === 0 || (rest & ~CsvKind.pointOrGroup) === CsvKind.decimal) return NUMERIC;
  if ((rest & ~CsvKind.commaOrGroup) === CsvKind.commaDecimal) return NUMERIC;
  if (kinds & CsvKind.float && only(CsvKind.float | CsvKind.integer | CsvKind.decimal | CsvKind.pointOrGroup)) {
    return FLOAT8;
  }
  if (only(CsvKind.date)) return DATE;
  if (only(CsvKind.date | CsvKind.timestamp)) return TIMESTAMP;
  return only(CsvKind.timestamptz) ? TIMESTAMPTZ : TEXT;
}

/** `type` is that of this summary merged with any others. */
export function statisticsOf({ min, max, missing, blanks }: Summary, type: SqlType): ColumnStatistics {
  const nullCount = type.name === "text" ? missing : blanks;
  if (min > max) return { nullCount };
  switch (type.name) {
    case "int4":
      return { nullCount, min: Number(min), max: Number(max) };
    case "date":
      return { nullCount, min: Number(min / MICROSECONDS_PER_DAY), max: Number(max / MICROSECONDS_PER_DAY) };
    case "int8":
    case "timestamp":
    case "timestamptz":
      return { nullCount, min, max };
    default:
      return { nullCount, mayHaveNaN: type.name === "float8" };
  }
}
