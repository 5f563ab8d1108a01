// Shows a file under the columns of its table, where the file has them in another order or of a narrower type.
import type { Arena } from "../../wasm/index.ts";
import { Batch } from "../columnar/batch.ts";
import type { Vector } from "../columnar/vector.ts";
import { DEFAULT_ENVIRONMENT } from "../environment.ts";
import { callOperation } from "../exec/expr/call.ts";
import { type CallableExpr, callableOf } from "../exec/expr/callable.ts";
import { castTo, constant } from "../plan/build.ts";
import type { FilterGroups } from "../plan/filter-groups.ts";
import { type Field, type SqlType, sameType } from "../types/type.ts";
import type { Fragment, FragmentReader, OpenedFile, ScanContext, ScanRequest, Segment } from "./format.ts";

export const ADAPTED = "adapted";

interface Adaptation {
  /** The file's own columns. */
  readonly columns: readonly Field[];
  /** For each of the table's columns, its position in the file. */
  readonly positions: readonly number[];
  /** For each of the table's columns, whether the file's values must be converted. */
  readonly converted: readonly boolean[];
}

interface AdaptedFragment extends Fragment {
  readonly inner: Fragment;
  readonly adaptation: Adaptation;
}

/** The filter in the file's terms. Conditions on converted columns are left out, so more rows may match it. */
function adaptFilter(filter: FilterGroups | null, { positions, converted }: Adaptation): FilterGroups | null {
  const groups = filter?.map((group) =>
    group.filter(({ column }) => !converted[column]).map((each) => ({ ...each, column: positions[each.column] })),
  );
  return groups?.every((group) => group.length > 0) ? groups : null;
}

/** `columns` has the names of the file's columns. */
export function adaptFile(file: OpenedFile, columns: readonly Field[]): OpenedFile {
  const byName = new Map(file.columns.map(({ name }, position) => [name, position]));
  const positions = columns.map(({ name }) => byName.get(name) as number);
  const converted = columns.map(({ type }, column) => !sameType(type, file.columns[positions[column]].type));
  const adaptation: Adaptation = { columns: file.columns, positions, converted };
  return {
    columns,
    estimatedRows: file.estimatedRows,
    fragmentCount: file.fragmentCount,
    rowGroupCount: file.rowGroupCount,
    retainedBytes: file.retainedBytes,
    statistics(column) {
      const own = file.statistics(positions[column]);
      return converted[column] ? { nullCount: own.nullCount, distinctCount: own.distinctCount } : own;
    },
    fragments: (filter, firstOrdinal, counters) =>
      file.fragments(adaptFilter(filter, adaptation), firstOrdinal, counters).map(
        (inner): AdaptedFragment => ({
          format: ADAPTED,
          rows: inner.rows,
          ordinal: inner.ordinal,
          inner,
          adaptation,
        }),
      ),
  };
}

function convert(vector: Vector, rows: number, from: SqlType, to: SqlType, arena: Arena): Vector {
  const context = { argumentTypes: [from], resultType: to, environment: DEFAULT_ENVIRONMENT, arena };
  const cast = castTo(constant(null, from), to) as CallableExpr;
  return callOperation(callableOf(cast, context), context)([vector], rows, arena);
}

/** Reads fragments of one file. */
async function* readFile(
  fragments: readonly AdaptedFragment[],
  read: FragmentReader,
  request: ScanRequest,
  context: ScanContext,
): AsyncIterable<Segment> {
  const { adaptation } = fragments[0];
  const { columns, positions, converted } = adaptation;
  const filterIsWhole = !request.filter?.some((group) => group.some(({ column }) => converted[column]));
  const innerRequest: ScanRequest = {
    schema: columns,
    positions: request.positions.map((position) => positions[position]),
    filter: adaptFilter(request.filter, adaptation),
    limit: filterIsWhole ? request.limit : null,
    retain: request.retain,
  };
  const byOrdinal = new Map(fragments.map((fragment) => [fragment.ordinal, fragment]));
  const inner = fragments.map((fragment) => fragment.inner);
  const arena = context.arena.child();
  const scratch = arena.child();
  for await (const { fragment, batch, allMatch } of read(inner, innerRequest, { ...context, arena })) {
    const column = (index: number): Vector => {
      const vector = batch.column(positions[index]);
      if (!converted[index]) return vector;
      return convert(vector, batch.rows, columns[positions[index]].type, request.schema[index].type, scratch);
    };
    const outer = byOrdinal.get(fragment.ordinal) as AdaptedFragment;
    yield { fragment: outer, batch: new Batch(batch.rows, column), allMatch: allMatch && filterIsWhole };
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
