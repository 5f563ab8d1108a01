import { Arena, Lane, memory } from "../../../wasm/index.ts";
import { BatchBuilder } from "../../columnar/builder.ts";
import { decodeFrames, encodeFrame } from "../../columnar/qmcb/index.ts";
import { numberReader } from "../../columnar/values.ts";
import { lanesOf } from "../../exec/buffer.ts";
import type { TaskRunner } from "../../exec/task.ts";
import { INLINE_ROWS_MAX } from "../../limits.ts";
import type { TableLayout } from "./layout.ts";
import { searchSpans } from "./move.ts";
import { isFrame, type Part, sumOf } from "./part.ts";
import { allFragments, everyPosition, runOn, scanOf } from "./tasks.ts";

/** The rows with these ids, which `parts` must have, in this order. */
export async function fetchRows(
  layout: TableLayout,
  parts: readonly Part[],
  ids: readonly number[],
  runner: TaskRunner,
): Promise<Uint8Array> {
  const holders = [...new Set(ids.map((id) => parts[searchSpans(parts, id)]))].sort((a, b) => a.first - b.first);
  const spans = allFragments(holders, layout).map((each) => ({ first: each.firstId, rows: each.rows, each }));
  const fragments = [...new Set(ids.map((id) => spans[searchSpans(spans, id)].each))].sort(
    (a, b) => a.ordinal - b.ordinal,
  );
  const width = layout.columns.length;
  const scan = scanOf(layout, everyPosition(layout), [[{ column: width, op: "in", value: ids.map(BigInt) }]]);
  const inline = holders.every(isFrame) && sumOf(holders, ({ rows }) => rows) <= INLINE_ROWS_MAX;
  const arena = new Arena();
  try {
    const found = new BatchBuilder(lanesOf(scan.columns), arena);
    for await (const batch of decodeFrames(runOn(scan, fragments, { runner, inline }), arena))
      found.append(batch, arena);
    const idAt = numberReader(found.vectors[width]);
    const places = new Map(Array.from({ length: found.rows }, (_, row) => [idAt(row), row]));
    const indices = arena.lane(Lane.i32, ids.length);
    for (const [at, id] of ids.entries()) memory.i32[indices / 4 + at] = places.get(id) as number;
    const names = layout.columns.map(({ name }) => name);
    return encodeFrame(names, found.batch.select({ rows: ids.length, indices }, arena));
  } finally {
    arena.release();
  }
}
