// Shows a file under the columns of its table: in another order, of wider types, or with one value where it has none.
import type { Arena } from "../../wasm/index.ts";
import { Batch } from "../columnar/batch.ts";
import { constantOf } from "../columnar/values.ts";
import type { Vector } from "../columnar/vector.ts";
import { DEFAULT_ENVIRONMENT } from "../environment.ts";
import { callOperation } from "../exec/expr/call.ts";
import { type CallableExpr, callableOf } from "../exec/expr/callable.ts";
import { castTo, constant } from "../plan/build.ts";
import type { ColumnStatistics, Condition, FilterGroups } from "../plan/filter-groups.ts";
import { type Verdict, verdict } from "../plan/verdict.ts";
import { type Field, type SqlType, sameType } from "../types/type.ts";
import type { Value } from "../types/value.ts";
import type { Fragment, FragmentReader, OpenedFile, ScanContext, ScanRequest, Segment, Zone } from "./format.ts";
import { type Remapping, remapped } from "./remapping.ts";

export const ADAPTED = "adapted";

interface Converted {
  readonly position: number;
  /** Takes the place of a cast. */
  readonly remapping?: Remapping;
}

/** Where a table's column comes from: a position in the file, or one value for every row. */
export type ColumnOrigin = number | Converted | { readonly value: Value };

interface Adaptation {
  /** The file's own columns. */
  readonly columns: readonly Field[];
  /** For each of the table's columns. A bare position needs no conversion. */
  readonly origins: readonly ColumnOrigin[];
}

interface AdaptedFragment extends Fragment {
  readonly inner: Fragment;
  readonly adaptation: Adaptation;
}

export function constantStatistics(value: Value, rows: number): ColumnStatistics {
  return value === null ? { nullCount: rows } : { min: value, max: value, nullCount: 0, distinctCount: 1 };
}

/** The filter in the file's terms. Unless it `isWhole`, conditions were left out, so more rows may match it. */
function adaptFilter(
  filter: FilterGroups | null,
  schema: readonly Field[],
  { origins }: Adaptation,
): { filter: FilterGroups | null; isWhole: boolean } {
  if (filter === null) return { filter, isWhole: true };
  const judge = (condition: Condition): Verdict => {
    const origin = origins[condition.column];
    if (typeof origin === "number" || "position" in origin) return "some";
    return verdict([[condition]], schema, () => constantStatistics(origin.value, 1), 1);
  };
  const open = filter
    .filter((group) => group.every((each) => judge(each) !== "none"))
    .map((group) => group.filter((each) => judge(each) === "some"));
  const groups = open.map((group) =>
    group.flatMap((each) => {
      const column = origins[each.column];
      return typeof column === "number" ? [{ ...each, column }] : [];
    }),
  );
  const isWhole = groups.every((group, at) => group.length === open[at].length);
  return { filter: groups.every((group) => group.length > 0) ? groups : null, isWhole };
}

/** `origins` has an entry for each of `columns`. A file that needs no adapting gives its own fragments. */
export function adaptColumns(
  file: OpenedFile,
  columns: readonly Field[],
  origins: readonly ColumnOrigin[],
): OpenedFile {
  const settled = origins.map((origin, at) =>
    typeof origin === "number" && !sameType(columns[at].type, file.columns[origin].type)
      ? { position: origin }
      : origin,
  );
  const adaptation: Adaptation = { columns: file.columns, origins: settled };
  const isSame = settled.length === file.columns.length && settled.every((origin, at) => origin === at);
  const adaptStatistics =
    (part: Pick<Zone, "statistics">, rows: number) =>
    (column: number): ColumnStatistics => {
      const origin = settled[column];
      if (typeof origin === "number") return part.statistics(origin);
      if ("value" in origin) return constantStatistics(origin.value, rows);
      const { nullCount, distinctCount } = part.statistics(origin.position);
      return { nullCount, distinctCount };
    };
  const { zones } = file;
  return {
    columns,
    estimatedRows: file.estimatedRows,
    fragmentCount: file.fragmentCount,
    rowGroupCount: file.rowGroupCount,
    retainedBytes: file.retainedBytes,
    notices: file.notices,
    statistics: adaptStatistics(file, file.estimatedRows),
    zones: zones && (() => zones().map((zone) => ({ ...zone, statistics: adaptStatistics(zone, zone.rows) }))),
    fragments(filter, firstOrdinal, counters) {
      if (isSame) return file.fragments(filter, firstOrdinal, counters);
      return file.fragments(adaptFilter(filter, columns, adaptation).filter, firstOrdinal, counters).map(
        (inner): AdaptedFragment => ({
          format: ADAPTED,
          rows: inner.rows,
          ordinal: inner.ordinal,
          inner,
          adaptation,
        }),
      );
    },
  };
}

/** Each column's position in the file, by name. Those that the file lacks are NULL. */
export function originsByName(file: OpenedFile, columns: readonly Field[]): ColumnOrigin[] {
  const byName = new Map(file.columns.map(({ name }, position) => [name, position]));
  return columns.map(({ name }) => byName.get(name) ?? { value: null });
}

export function adaptFile(file: OpenedFile, columns: readonly Field[]): OpenedFile {
  return adaptColumns(file, columns, originsByName(file, columns));
}

export function castVector(vector: Vector, rows: number, from: SqlType, to: SqlType, arena: Arena): Vector {
  const context = { argumentTypes: [from], resultType: to, environment: DEFAULT_ENVIRONMENT, arena };
  const call = castTo(constant(null, from), to) as CallableExpr;
  return callOperation(callableOf(call, context), context)([vector], rows, arena);
}

function columnOf(batch: Batch, origin: ColumnOrigin, type: SqlType, own: readonly Field[], arena: Arena): Vector {
  if (typeof origin === "number") return batch.column(origin);
  if ("value" in origin) return constantOf(origin.value, type, arena);
  const { position, remapping } = origin;
  return remapping
    ? remapped(batch.column(position), batch.rows, type, remapping, arena)
    : castVector(batch.column(position), batch.rows, own[position].type, type, arena);
}

function positionsOf(origin: ColumnOrigin): number[] {
  if (typeof origin === "number") return [origin];
  return "position" in origin ? [origin.position] : [];
}

/** Reads fragments of one file. */
async function* readFile(
  fragments: readonly AdaptedFragment[],
  read: FragmentReader,
  request: ScanRequest,
  context: ScanContext,
): AsyncIterable<Segment> {
  const { adaptation } = fragments[0];
  const { columns, origins } = adaptation;
  const { filter, isWhole } = adaptFilter(request.filter, request.schema, adaptation);
  const innerRequest: ScanRequest = {
    schema: columns,
    positions: request.positions.flatMap((position) => positionsOf(origins[position])),
    filter,
    limit: isWhole ? request.limit : null,
    retain: request.retain,
  };
  const byOrdinal = new Map(fragments.map((fragment) => [fragment.inner.ordinal, fragment]));
  const inner = fragments.map((fragment) => fragment.inner);
  const arena = context.arena.child();
  const scratch = arena.child();
  for await (const { fragment, start, batch, allMatch } of read(inner, innerRequest, { ...context, arena })) {
    const column = (at: number): Vector => columnOf(batch, origins[at], request.schema[at].type, columns, scratch);
    const outer = byOrdinal.get(fragment.ordinal) as AdaptedFragment;
    yield { fragment: outer, start, batch: new Batch(batch.rows, column), allMatch: allMatch && isWhole };
    scratch.reset();
  }
  arena.release();
}

export function adaptingReader(readerFor: (format: string) => FragmentReader): FragmentReader {
  return async function* (all, request, context) {
    const fragments = all as readonly AdaptedFragment[];
    for (let start = 0, end = 0; start < fragments.length; start = end) {
      while (fragments[end]?.adaptation === fragments[start].adaptation) end++;
      yield* readFile(fragments.slice(start, end), readerFor(fragments[start].inner.format), request, context);
    }
  };
}
