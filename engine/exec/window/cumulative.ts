// Streams the calls whose frames all begin with the partition: one reducer takes the rows as the frames' end moves on.
import type { Arena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { constantOf, type Reader, valueReader, vectorOf } from "../../columnar/values.ts";
import { bitAt } from "../../columnar/vector.ts";
import type { Reducer } from "../../functions/aggregate.ts";
import { functionByKey } from "../../functions/registry.ts";
import type { WindowCall, WindowFrame } from "../../plan/expr.ts";
import type { Value } from "../../types/value.ts";
import { keptBytes } from "../aggregate/reducing.ts";
import { evaluateConstant } from "../constant.ts";
import { rowsPassing } from "../expr/logic.ts";
import { guarded } from "./index.ts";
import type { StreamedCall, Streaming, Stretch } from "./streamed.ts";

/** Where a row's frame ends in the partition. */
type FrameEnd = (stretch: Stretch, row: number) => number;

function frameEnd(
  { unit, start, end, exclude }: WindowFrame,
  { partition, environment }: Streaming,
): FrameEnd | undefined {
  const total = partition.spool.rows;
  if (start.kind !== "unbounded" || exclude !== "none") return undefined;
  if (end.kind === "unbounded") return () => total;
  if (unit !== "rows") return end.kind === "current" ? ({ peers }, row) => peers.ends[row] : undefined;
  const distance = "offset" in end ? Number(evaluateConstant(end.offset, environment)) : 0;
  const step = end.kind === "preceding" ? -distance : distance;
  return ({ offset }, row) => Math.min(offset + row + 1 + step, total);
}

/** Keeps the value of the row with this number, or of the last. */
function picker(wanted: number | "last"): Reducer {
  let seen = 0;
  let picked: Value = null;
  return {
    add(value) {
      if (++seen === wanted || wanted === "last") picked = value instanceof Uint8Array ? value.slice() : value;
    },
    result: () => picked,
  };
}

interface Reduction {
  readonly reducer: Reducer;
  readonly strict: boolean;
  readonly keepsValues?: boolean;
}

function reductionOf(call: WindowCall, { compiler }: Streaming): Reduction | undefined {
  const called = functionByKey(call.function, "window", "aggregate");
  if (called.kind === "aggregate") {
    const reducer = called.reducer(compiler.contextFor(call.args, call.type));
    return { reducer, strict: called.strict !== false, keepsValues: called.keepsValues };
  }
  const [, ordinal] = call.args;
  const nth = called.name === "nth_value" && ordinal.kind === "constant" ? Number(ordinal.value) : 0;
  const wanted = called.name === "first_value" ? 1 : called.name === "last_value" ? "last" : nth;
  return wanted === "last" || wanted > 0 ? { reducer: picker(wanted), strict: false } : undefined;
}

/** Gives a reducer the partition's rows, as far as it is asked to. */
class Feeder {
  private readonly reduction: Reduction;
  private readonly batches: AsyncIterator<Batch>;
  private readonly open: (batch: Batch, scratch: Arena) => { readers: Reader<Value>[]; passing: number };
  private readonly scratch: Arena;
  private current = { readers: [] as Reader<Value>[], passing: 0 };
  private first = 0;
  /** Where the rows that have been read end. */
  end = 0;
  fed = 0;

  constructor({ args, filter }: WindowCall, reduction: Reduction, { partition, window, compiler }: Streaming) {
    const { spool, arena } = partition;
    const operands = args.map((arg) => compiler.compile(guarded(arg, filter)));
    const conditions = filter === null ? [] : compiler.conditions(filter);
    this.reduction = reduction;
    this.batches = spool.read(arena, { readers: window.calls.length + 1 });
    this.scratch = arena.child();
    this.open = (batch, scratch) => {
      const vectors = operands.map((operand) => operand(batch, scratch));
      if (reduction.keepsValues) arena.charge(keptBytes(vectors, batch.rows, scratch));
      const readers = vectors.map((vector, at) => valueReader(vector, args[at].type));
      return { readers, passing: rowsPassing(conditions, batch, scratch) };
    };
  }

  /** Feeds what has been read, and reads the next batch. */
  async readOn(): Promise<void> {
    this.feedUpTo(this.end);
    const batch: Batch = (await this.batches.next()).value;
    this.scratch.reset();
    this.current = this.open(batch, this.scratch);
    this.first = this.end;
    this.end += batch.rows;
  }

  feedUpTo(end: number): void {
    const { reducer, strict } = this.reduction;
    const { readers, passing } = this.current;
    for (; this.fed < end; this.fed++) {
      const row = this.fed - this.first;
      if (passing !== 0 && !bitAt(passing, row)) continue;
      const values = readers.map((read) => read(row));
      if (!strict || !values.includes(null)) reducer.add(...values);
    }
  }
}

/** Undefined if the call is not of this kind. */
export function cumulativeCall(call: WindowCall, streaming: Streaming): StreamedCall | undefined {
  const endOf = frameEnd(call.frame, streaming);
  const reduction = endOf && reductionOf(call, streaming);
  if (endOf === undefined || reduction === undefined) return undefined;
  const feeder = new Feeder(call, reduction, streaming);
  let result = reduction.reducer.result([]);
  return async (stretch) => {
    const { batch, scratch } = stretch;
    const results: Value[] = [];
    for (let row = 0; row < batch.rows; row++) {
      const end = endOf(stretch, row);
      if (end > feeder.fed) {
        while (end > feeder.end) await feeder.readOn();
        feeder.feedUpTo(end);
        scratch.checkpoint();
        result = reduction.reducer.result([]);
      }
      results.push(result);
    }
    const isConstant = results.every((each) => Object.is(each, result));
    return isConstant ? constantOf(result, call.type, scratch) : vectorOf(results, call.type, scratch);
  };
}
