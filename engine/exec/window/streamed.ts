// Window calls over one partition that is not in memory. Each call reads the spilled rows for itself.
import { type Arena, Lane, memory } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { valueReader, vectorOf } from "../../columnar/values.ts";
import { flatVector, type Vector } from "../../columnar/vector.ts";
import type { Environment } from "../../environment.ts";
import { functionByKey } from "../../functions/registry.ts";
import type { WindowCall } from "../../plan/expr.ts";
import { INT4 } from "../../types/type.ts";
import { Compiler } from "../expr/compiler.ts";
import { cumulativeCall } from "./cumulative.ts";
import { badTileCount } from "./functions.ts";
import type { KeyedWindow } from "./keyed.ts";
import type { LargePartition, Peers } from "./large-partition.ts";
import { nearbyCall } from "./nearby.ts";

/** One of the partition's batches. */
export interface Stretch {
  readonly batch: Batch;
  /** Which one it is. */
  readonly index: number;
  /** How many rows come before it. */
  readonly offset: number;
  readonly peers: Peers;
  readonly scratch: Arena;
}

/** Gives a call's results for each stretch in turn. */
export type StreamedCall = (stretch: Stretch) => Vector | Promise<Vector>;

export interface Streaming {
  readonly partition: LargePartition;
  readonly window: KeyedWindow;
  readonly compiler: Compiler;
  readonly environment: Environment;
}

type Rank = (stretch: Stretch, row: number, total: number) => number;

const RANKS: Readonly<Partial<Record<string, readonly [typeof Lane.i32 | typeof Lane.f64, Rank]>>> = {
  row_number: [Lane.i32, ({ offset }, row) => offset + row + 1],
  rank: [Lane.i32, ({ peers }, row) => peers.starts[row] + 1],
  dense_rank: [Lane.i32, ({ peers }, row) => peers.counts[row]],
  percent_rank: [Lane.f64, ({ peers }, row, total) => (total > 1 ? peers.starts[row] / (total - 1) : 0)],
  cume_dist: [Lane.f64, ({ peers }, row, total) => peers.ends[row] / total],
};

function ranked(lane: Lane, rank: Rank, stretch: Stretch, total: number): Vector {
  const { batch, scratch } = stretch;
  const data = scratch.lane(lane, batch.rows);
  const results = lane === Lane.f64 ? memory.f64.subarray(data / 8) : memory.i32.subarray(data / 4);
  for (let row = 0; row < batch.rows; row++) results[row] = rank(stretch, row, total);
  return flatVector(lane, data);
}

/** As in Postgres, the count is that of the first row that has one, and the tiles start there. */
function tiles({ args }: WindowCall, { partition, compiler }: Streaming): StreamedCall {
  const evaluate = compiler.compile(args[0]);
  const total = partition.spool.rows;
  let found: { readonly count: number; readonly first: number } | undefined;
  return ({ batch, offset, scratch }) => {
    const read = valueReader(evaluate(batch, scratch), INT4);
    const results = Array.from({ length: batch.rows }, (_, row) => {
      if (found === undefined && read(row) !== null) found = { count: read(row) as number, first: offset + row };
      if (found === undefined) return null;
      if (found.count <= 0) throw badTileCount();
      const position = offset + row - found.first;
      const [size, larger] = [Math.floor(total / found.count), total % found.count];
      const inLarger = larger * (size + 1);
      return 1 + Math.floor(position < inLarger ? position / (size + 1) : larger + (position - inLarger) / size);
    });
    return vectorOf(results, INT4, scratch);
  };
}

function streamedCall(call: WindowCall, streaming: Streaming): StreamedCall {
  const { name, kind } = functionByKey(call.function, "window", "aggregate");
  const rank = kind === "window" ? RANKS[name] : undefined;
  if (rank !== undefined) return (stretch) => ranked(...rank, stretch, streaming.partition.spool.rows);
  if (name === "ntile") return tiles(call, streaming);
  return cumulativeCall(call, streaming) ?? nearbyCall(call, streaming);
}

/** Yields the window's columns and the calls', and then releases the partition. */
export async function* streamWindows(
  partition: LargePartition,
  window: KeyedWindow,
  environment: Environment,
): AsyncGenerator<Batch> {
  const { spool, arena } = partition;
  const compiler = new Compiler(window.columns, environment, arena);
  const calls = window.calls.map(({ call }) => streamedCall(call, { partition, window, compiler, environment }));
  const peersOf = partition.peerFinder();
  const scratch = arena.child();
  let index = 0;
  for await (const batch of spool.read(arena, { readers: calls.length + 1 })) {
    scratch.reset();
    const stretch = { batch, index, offset: spool.starts[index], peers: peersOf(batch, scratch), scratch };
    const results: Vector[] = [];
    for (const call of calls) results.push(await call(stretch));
    yield batch.beside(window.columns.length, (at) => results[at]);
    index++;
  }
  arena.release();
}
