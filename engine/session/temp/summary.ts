// The statistics that cost nothing to keep, since decoding a frame measures its integers anyway.
import { isIntegerLane, kernels } from "../../../wasm/index.ts";
import { type Vector, validityOf } from "../../columnar/vector.ts";
import type { ColumnStatistics } from "../../plan/filter-groups.ts";
import type { SqlType } from "../../types/type.ts";

export interface ColumnSummary {
  readonly nullCount: number;
  /** Of the values in integer lanes. */
  readonly min: number;
  readonly max: number;
}

export const EMPTY_SUMMARY: ColumnSummary = { nullCount: 0, min: Infinity, max: -Infinity };

/** `vector` is flat or a dictionary. */
export function summarize(summary: ColumnSummary, vector: Vector, rows: number): ColumnSummary {
  const validity = validityOf(vector);
  const nulls = validity === 0 ? 0 : rows - kernels.maskCount(validity, rows);
  const nullCount = summary.nullCount + nulls;
  if (nulls === rows || vector.form === "dictionary" || !isIntegerLane(vector.lane)) return { ...summary, nullCount };
  return { nullCount, min: Math.min(summary.min, vector.min), max: Math.max(summary.max, vector.max) };
}

export function statisticsOf({ nullCount, min, max }: ColumnSummary, { name }: SqlType): ColumnStatistics {
  if (!Number.isSafeInteger(min) || !Number.isSafeInteger(max)) return { nullCount };
  if (["int2", "int4", "date"].includes(name)) return { nullCount, min, max };
  if (["int8", "timestamp", "timestamptz"].includes(name)) return { nullCount, min: BigInt(min), max: BigInt(max) };
  return { nullCount };
}
