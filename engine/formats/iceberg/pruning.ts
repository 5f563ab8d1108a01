// Which manifests and files a filter rules out, by their partitions and bounds.
import type { ColumnStatistics, Condition, FilterGroups } from "../../plan/filter-groups.ts";
import { verdict } from "../../plan/verdict.ts";
import { compareValues } from "../../types/registry.ts";
import type { Field } from "../../types/type.ts";
import type { Datum, Value } from "../../types/value.ts";
import { asBinary, asCount, asInt, type Plain } from "../members.ts";
import type { Entry, FieldSummary, Manifest } from "./manifests.ts";
import type { Metadata, PartitionField } from "./metadata.ts";
import { columnsOf, type IcebergField, sqlTypeOf } from "./schema.ts";
import { bucketOf, isPeriod, parameterOf, periodRange, type Range, truncatedRange } from "./transforms.ts";
import { boundOf, integerOf, storedValue } from "./values.ts";

/** The values of one partition field over some files: numbers for periods and buckets, else of the column's type. */
interface Extent {
  readonly low: Datum | undefined;
  readonly high: Datum | undefined;
  /** As of one row that stands for any: 0, 1 or unknown. */
  readonly nullCount: number | undefined;
  readonly mayHaveNaN: boolean;
}

function isNumbered(transform: string): boolean {
  return isPeriod(transform) || parameterOf(transform, "bucket") !== undefined;
}

/** Every transform but `void` gives NULL for NULL alone. Of one that is unknown, nothing can be said. */
function isKnown(transform: string): boolean {
  return transform === "identity" || isNumbered(transform) || parameterOf(transform, "truncate") !== undefined;
}

function extentOfValue(stored: Plain, { transform }: PartitionField, { type }: IcebergField): Extent {
  if (stored === null) return { low: undefined, high: undefined, nullCount: 1, mayHaveNaN: false };
  const value = isNumbered(transform) ? asInt(stored) : (storedValue(stored, type) ?? undefined);
  return { low: value, high: value, nullCount: 0, mayHaveNaN: false };
}

function extentOfSummary(summary: FieldSummary, { transform }: PartitionField, { type }: IcebergField): Extent {
  const [low, high] = [summary.lower, summary.upper].map((bytes) =>
    isNumbered(transform) ? bytes && asInt(integerOf(bytes) ?? null) : boundOf(bytes, type),
  );
  const { name } = sqlTypeOf(type);
  const mayHaveNaN = summary.mayHaveNaN && name.startsWith("float");
  const nullCount = summary.hasNull ? undefined : 0;
  // Java orders UUIDs as signed numbers.
  const isOrdered = name !== "uuid" || isNumbered(transform);
  return { low: isOrdered ? low : undefined, high: isOrdered ? high : undefined, nullCount, mayHaveNaN };
}

function sourceRange({ low, high }: Extent, transform: string, { type }: Field): Range {
  if (low === undefined || high === undefined) return {};
  if (transform === "identity") return { min: low, max: high };
  const width = parameterOf(transform, "truncate");
  if (width !== undefined) return truncatedRange(width, low, high, type);
  return periodRange(transform, low as number, high as number, type);
}

/** What a file's entry says of a column. */
export function entryStatistics(entry: Entry, { id, type }: IcebergField): ColumnStatistics {
  if (type.kind !== "primitive") return {};
  const sqlType = sqlTypeOf(type);
  const nullCount = asCount(entry.nullCounts?.get(id) ?? null);
  const [min, max] = [entry.lowerBounds, entry.upperBounds].map((all) => boundOf(asBinary(all?.get(id) ?? null), type));
  if (min === undefined || max === undefined || compareValues(min, max, sqlType) > 0) return { nullCount };
  return { min, max, nullCount, mayHaveNaN: sqlType.name.startsWith("float") && entry.nanCounts?.get(id) !== 0 };
}

export class Pruner {
  private readonly filter: FilterGroups | null;
  private readonly fields: readonly IcebergField[];
  private readonly columns: readonly Field[];
  private readonly specs: Metadata["specs"];
  /** By a condition and a number of buckets, those that its values fall in. */
  private readonly buckets = new Map<Condition, Map<number, (number | undefined)[]>>();

  constructor(filter: FilterGroups | null, fields: readonly IcebergField[], { specs }: Metadata) {
    this.filter = filter;
    this.fields = fields;
    this.columns = columnsOf(fields);
    this.specs = specs;
  }

  keepsManifest({ specId, summaries }: Manifest): boolean {
    return this.keeps((condition) => this.partitionAllows(condition, specId, summaries, extentOfSummary));
  }

  keepsFile(entry: Entry): boolean {
    return this.keeps(
      (condition) =>
        this.partitionAllows(condition, entry.specId, entry.partition, extentOfValue) &&
        this.allows(condition, entryStatistics(entry, this.fields[condition.column]), entry.rows),
    );
  }

  private keeps(allows: (condition: Condition) => boolean): boolean {
    return this.filter?.some((group) => group.every(allows)) ?? true;
  }

  private allows(condition: Condition, statistics: ColumnStatistics, rows: number): boolean {
    return verdict([[condition]], this.columns, () => statistics, rows) !== "none";
  }

  /** `values` has one for each field of the spec. */
  private partitionAllows<T>(
    condition: Condition,
    specId: number | undefined,
    values: readonly T[],
    extentOf: (value: T, field: PartitionField, source: IcebergField) => Extent,
  ): boolean {
    const spec = this.specs.get(specId ?? -1) ?? [];
    const source = this.fields[condition.column];
    if (spec.length !== values.length) return true;
    return spec.every((field, at) => {
      if (field.sourceId !== source.id || !isKnown(field.transform)) return true;
      const extent = extentOf(values[at], field, source);
      const { nullCount, mayHaveNaN } = extent;
      const range = sourceRange(extent, field.transform, this.columns[condition.column]);
      return (
        this.allows(condition, { ...range, nullCount, mayHaveNaN }, 1) && this.bucketAllows(condition, field, extent)
      );
    });
  }

  private bucketAllows(condition: Condition, { transform }: PartitionField, { low, high }: Extent): boolean {
    const count = parameterOf(transform, "bucket");
    if (count === undefined || typeof low !== "number" || typeof high !== "number") return true;
    if (condition.op !== "eq" && condition.op !== "in") return true;
    const known = this.buckets.get(condition) ?? new Map<number, (number | undefined)[]>();
    this.buckets.set(condition, known);
    if (!known.has(count)) {
      const values = (condition.op === "in" ? condition.value : [condition.value]) as readonly Value[];
      const { type } = this.columns[condition.column];
      known.set(count, [...new Set(values.flatMap((value) => (value === null ? [] : [bucketOf(value, type, count)])))]);
    }
    return known.get(count)?.some((bucket) => bucket === undefined || (bucket >= low && bucket <= high)) ?? true;
  }
}
