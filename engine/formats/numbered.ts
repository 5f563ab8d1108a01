// Shows a fragment of an own table without its deleted rows, and with each row's id as one more column.
import { type Arena, kernels, Lane } from "../../wasm/index.ts";
import { Batch } from "../columnar/batch.ts";
import { flatVector, type Vector } from "../columnar/vector.ts";
import type { FilterGroups } from "../plan/filter-groups.ts";
import { dropRows } from "./deleted-rows.ts";
import type { Fragment, FragmentReader, ScanContext, ScanRequest, Segment } from "./format.ts";

export const NUMBERED = "numbered";

export interface NumberedFragment extends Fragment {
  /** Has the same ordinal. */
  readonly inner: Fragment;
  /** The id of its first row. */
  readonly firstId: number;
  /** A set bit for each deleted row of the file, in which the fragment begins at row `start`. */
  readonly deleted?: { readonly bits: Uint8Array; readonly start: number };
}

/** The filter without its conditions on one column. It is the same object if it has none. */
export function withoutColumn(filter: FilterGroups | null, position: number): FilterGroups | null {
  if (!filter?.some((group) => group.some(({ column }) => column === position))) return filter;
  const groups = filter.map((group) => group.filter(({ column }) => column !== position));
  return groups.every((group) => group.length > 0) ? groups : null;
}

function idsFrom(first: number, rows: number, arena: Arena): Vector {
  const data = arena.lane(Lane.i64, rows);
  kernels.sequence(Lane.i64, BigInt(first), 1n, rows, data);
  return flatVector(Lane.i64, data, 0, first, first + rows - 1);
}

async function* readAlike(
  fragments: readonly NumberedFragment[],
  read: FragmentReader,
  request: ScanRequest,
  context: ScanContext,
): AsyncIterable<Segment> {
  const width = request.schema.length - 1;
  const filter = withoutColumn(request.filter, width);
  const isWhole = filter === request.filter;
  const innerRequest: ScanRequest = {
    schema: request.schema.slice(0, width),
    positions: request.positions.filter((position) => position < width),
    filter,
    limit: isWhole && !fragments.some(({ deleted }) => deleted) ? request.limit : null,
    retain: request.retain,
  };
  const byOrdinal = new Map(fragments.map((fragment) => [fragment.ordinal, fragment]));
  const inner = fragments.map((fragment) => fragment.inner);
  const arena = context.arena.child();
  const scratch = arena.child();
  for await (const segment of read(inner, innerRequest, { ...context, arena })) {
    const fragment = byOrdinal.get(segment.fragment.ordinal) as NumberedFragment;
    const { start = 0, batch: own } = segment;
    const { firstId, deleted } = fragment;
    const all = new Batch(own.rows, (at) =>
      at < width ? own.column(at) : idsFrom(firstId + start, own.rows, scratch),
    );
    const batch = deleted ? dropRows(deleted.bits, all, deleted.start + start, scratch) : all;
    if (batch.rows > 0) yield { fragment, batch, allMatch: segment.allMatch && isWhole };
    scratch.reset();
  }
  arena.release();
}

export function numberingReader(readerFor: (format: string) => FragmentReader): FragmentReader {
  return async function* (all, request, context) {
    const fragments = all as readonly NumberedFragment[];
    for (let start = 0, end = 0; start < fragments.length; start = end) {
      const { format } = fragments[start].inner;
      while (fragments[end]?.inner.format === format) end++;
      yield* readAlike(fragments.slice(start, end), readerFor(format), request, context);
    }
  };
}
