// What the fields of a column are like, and the statistics that follow from it.
import { type Arena, kernels, memory, type Pointer } from "../../../wasm/index.ts";
import { CsvKind } from "../../../wasm/kernels/csv.ts";
import type { ColumnStatistics } from "../../plan/filter-groups.ts";
import type { SqlType } from "../../types/type.ts";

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

/** A Summary in the making. */
export class Tally {
  private readonly address: Pointer;

  constructor(arena: Arena) {
    this.address = arena.allocate(32);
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
    return { min, max, kinds, missing, blanks };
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

/** `type` is that of this summary merged with any others. */
export function statisticsOf({ min, max, kinds, missing, blanks }: Summary, type: SqlType): ColumnStatistics {
  const nullCount = type.name === "text" ? missing : blanks;
  if (min > max || kinds & CsvKind.localDate) return { nullCount };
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
