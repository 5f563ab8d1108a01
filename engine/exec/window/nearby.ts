// Streams a call by loading the rows around each stretch, as many as its frames reach, and running it on those.
import { type Arena, Lane, memory } from "../../../wasm/index.ts";
import { BatchBuilder } from "../../columnar/builder.ts";
import { flattenAs, slice } from "../../columnar/reshape.ts";
import { measured, type PlainVector, type Vector } from "../../columnar/vector.ts";
import { functionByKey } from "../../functions/registry.ts";
import type { WindowCall } from "../../plan/expr.ts";
import { lanesOf } from "../buffer.ts";
import { compileFrame } from "./frames.ts";
import { compileCall, sharedFrames } from "./index.ts";
import { positionsAt, type Run, segmentsOf } from "./run.ts";
import type { StreamedCall, Streaming, Stretch } from "./streamed.ts";

/** Whether the rows from `first` to `last` of a run need no row before the run, and none after it. */
type Reach = (run: Run, first: number, last: number, stretch: Stretch) => { before: boolean; after: boolean };

/** The batches from `first` up to `end`, as if they were the whole partition. */
async function loadRun({ partition, window }: Streaming, first: number, end: number, arena: Arena): Promise<Run> {
  const builder = new BatchBuilder([...lanesOf(window.columns), Lane.bit], arena);
  for await (const batch of partition.spool.read(arena, { first, end })) builder.append(batch, arena);
  const { batch, rows } = builder;
  const newPeers = (batch.column(window.columns.length) as PlainVector).data;
  memory.u8[newPeers] |= 1;
  const peers = segmentsOf(newPeers, rows, arena);
  const starts = arena.allocate(8);
  memory.i32.set([0, rows], starts / 4);
  return { batch, rows, arena, partitions: { count: 1, starts }, peers: () => peers };
}

/** For `lag`, with a sign of -1, and `lead`. */
function shiftReach({ args }: WindowCall, sign: number, { compiler }: Streaming): Reach {
  const distances = args[1] && compiler.compile(args[1]);
  return ({ rows }, first, last, { batch, scratch }) => {
    const { min, max } = distances
      ? measured(flattenAs(distances(batch, scratch), Lane.i32, batch.rows, scratch), batch.rows, scratch)
      : { min: 1, max: 1 };
    const steps = [min * sign, max * sign];
    return { before: first + Math.min(...steps) >= 0, after: last + Math.max(...steps) < rows };
  };
}

export function nearbyCall(call: WindowCall, streaming: Streaming): StreamedCall {
  const { partition, window, compiler, environment } = streaming;
  const framesOf = sharedFrames((frame) => compileFrame(frame, { order: window.order, compiler, environment }))(
    call.frame,
  );
  const compute = compileCall(call, framesOf, compiler);
  // A frame that stops short of the run's edge has found its true bound, and bounds never go back.
  const frameReach: Reach = (run, first, last) => {
    const { spans } = framesOf(run);
    const [starts, ends] = [spans[0].starts, spans[spans.length - 1].ends].map((bounds) =>
      positionsAt(bounds, run.rows),
    );
    return { before: starts[first] > 0, after: ends[last] < run.rows };
  };
  const sign = { lag: -1, lead: 1 }[functionByKey(call.function, "window", "aggregate").name];
  const reach = sign === undefined ? frameReach : shiftReach(call, sign, streaming);
  const { starts } = partition.spool;
  /** In batches. */
  const margin = { before: 0, after: 0 };
  /** The results so far are those of a run, and hold up to the batch `end`. */
  let known: { arena: Arena; results: Vector; offset: number; end: number } | undefined;

  async function load(stretch: Stretch): Promise<NonNullable<typeof known>> {
    const { index, offset } = stretch;
    for (;;) {
      // Taking as many batches as the margins keeps the work in proportion to the rows, however wide the frames are.
      const end = Math.min(index + (sign === undefined ? Math.max(1, margin.before + margin.after) : 1), starts.length);
      const [from, to] = [Math.max(index - margin.before, 0), Math.min(end + margin.after, starts.length)];
      const arena = partition.arena.child();
      const run = await loadRun(streaming, from, to, arena);
      const last = (starts[end] ?? partition.spool.rows) - 1;
      const { before, after } = reach(run, offset - starts[from], last - starts[from], stretch);
      const [lacksBefore, lacksAfter] = [!before && from > 0, !after && to < starts.length];
      if (!lacksBefore && !lacksAfter) return { arena, results: compute(run), offset: starts[from], end };
      if (lacksBefore) margin.before = 2 * margin.before + 1;
      if (lacksAfter) margin.after = 2 * margin.after + 1;
      arena.release();
    }
  }

  return async (stretch) => {
    if (known === undefined || stretch.index >= known.end) {
      known?.arena.release();
      known = await load(stretch);
    }
    return slice(known.results, stretch.offset - known.offset, stretch.batch.rows, stretch.scratch);
  };
}
