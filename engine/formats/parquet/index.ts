// Parquet: docs/parquet.md describes the types, the skipping and the limits.
import { Batch } from "../../columnar/batch.ts";
import { slice } from "../../columnar/reshape.ts";
import type { Vector } from "../../columnar/vector.ts";
import { PARQUET_FRAGMENT_BYTES_MAX, PARQUET_FRAGMENT_ROWS_MAX } from "../../limits.ts";
import { readAhead } from "../../storage/ranges.ts";
import type { FileFormat, Fragment, ScanContext, ScanRequest, Segment } from "../format.ts";
import { footerOf, shapeOf } from "./footer.ts";
import { type FragmentSize, PARQUET, ParquetFile, type ParquetFragment } from "./fragments.ts";
import { LoadPlanner } from "./loads.ts";

async function* read(
  fragments: readonly Fragment[],
  request: ScanRequest,
  context: ScanContext,
): AsyncGenerator<Segment> {
  const loads = new LoadPlanner(request, context).plan(fragments as readonly ParquetFragment[]);
  const scratch = context.arena.child();
  for await (const { fragment, stretches, sources } of readAhead(loads, request.limit === null ? 1 : 0)) {
    for (const { start, end, allMatch } of stretches) {
      const columnAt = (position: number): Vector => {
        const source = sources.get(position);
        if (source === undefined) throw new Error(`column ${position} is not in the scan's request`);
        return slice(source.vector, start - source.part.rows.start, end - start, scratch);
      };
      yield { fragment, start: start - fragment.firstRow, batch: new Batch(end - start, columnAt), allMatch };
      scratch.reset();
    }
  }
}

export function parquetFormatOf(fragmentSize: FragmentSize): FileFormat {
  return {
    name: PARQUET,
    extensions: [".parquet", ".parq", ".pq"],
    open: async (store, object) => new ParquetFile(await footerOf(store, object), fragmentSize),
    shape: shapeOf,
    read,
  };
}

export const parquetFormat = parquetFormatOf({ rows: PARQUET_FRAGMENT_ROWS_MAX, bytes: PARQUET_FRAGMENT_BYTES_MAX });
