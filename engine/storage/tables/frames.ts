// What is known of a frame without reading it again, and how small ones are joined.
import {
  type Arena,
  isIntegerLane,
  kernels,
  Lane,
  laneWidth,
  OutOfMemoryError,
  withArena,
} from "../../../wasm/index.ts";
import { CompareOp } from "../../../wasm/kernels/compare.ts";
import { concatFrames, decodeFrame } from "../../columnar/qmcb/index.ts";
import { type PlainVector, type Vector, validityOf } from "../../columnar/vector.ts";
import { shareable } from "../../formats/memory.ts";
import { FRAMES_JOINED, JOINED_FRAME_BYTES_MAX } from "../../limits.ts";
import type { ColumnStatistics } from "../../plan/filter-groups.ts";
import type { SqlType } from "../../types/type.ts";
import {
  deletionsOf,
  type FramePart,
  isFrame,
  listDeleted,
  type NewFrame,
  type Part,
  sumOf,
  unknownExtent,
} from "./part.ts";
import { buildRowList, forEachRun } from "./row-list.ts";

export interface ColumnSummary extends ColumnStatistics {
  /** Whether no value is less than the one before; `strictly`, whether none is equal to it either. */
  readonly ascends?: "weakly" | "strictly";
}

const INTEGER_TYPES: Readonly<Record<string, typeof Number | typeof BigInt | undefined>> = {
  int2: Number,
  int4: Number,
  date: Number,
  int8: BigInt,
  timestamp: BigInt,
  timestamptz: BigInt,
};

export function isIntegerType({ name }: SqlType): boolean {
  return name in INTEGER_TYPES;
}

/** Bounds on integers, as statistics. Those of a vector are rounded beyond 2^53, and so are left out there. */
export function boundsOf(vector: Vector, type: SqlType): Pick<ColumnStatistics, "min" | "max"> {
  const datum = INTEGER_TYPES[type.name];
  if (datum === undefined || vector.form === "dictionary" || !isIntegerLane(vector.lane)) return {};
  const { min, max } = vector;
  return Number.isSafeInteger(min) && Number.isSafeInteger(max) ? { min: datum(min), max: datum(max) } : {};
}

function ascent({ lane, data }: PlainVector, rows: number, arena: Arena): ColumnSummary["ascends"] {
  if (rows === 1) return "strictly";
  const mask = arena.lane(Lane.bit, rows);
  const steps = (op: CompareOp): number => {
    kernels.compare(op, false, lane, data, data + laneWidth(lane), false, rows - 1, mask);
    return kernels.maskCount(mask, rows - 1);
  };
  if (steps(CompareOp.gt) > 0) return undefined;
  return steps(CompareOp.eq) > 0 ? "weakly" : "strictly";
}

function summarize(vector: Vector, type: SqlType, rows: number, arena: Arena): ColumnSummary {
  const validity = validityOf(vector);
  if (vector.form === "constant") return { nullCount: validity === 0 ? 0 : rows };
  const nullCount = validity === 0 ? 0 : rows - kernels.maskCount(validity, rows);
  if (vector.form === "dictionary") return { nullCount, distinctCount: vector.dictionary.size };
  if (nullCount === rows || !isIntegerType(type)) return { nullCount };
  return { ...boundsOf(vector, type), nullCount, ascends: nullCount === 0 ? ascent(vector, rows, arena) : undefined };
}

const summaries = new WeakMap<Uint8Array, readonly ColumnSummary[]>();

/** For each of the frame's own columns. Deleted rows count. */
export function summaryOf({ frame, columns, rows }: NewFrame): readonly ColumnSummary[] {
  const known =
    summaries.get(frame) ??
    withArena((arena) => {
      const { batch } = decodeFrame(frame, arena);
      return columns.map(({ type }, at) => summarize(batch.column(at), type, rows, arena));
    });
  summaries.set(frame, known);
  return known;
}

function joined(frames: readonly FramePart[]): FramePart {
  const [head] = frames;
  const rows = sumOf(frames, (part) => part.rows);
  const deleted = buildRowList((list) => {
    for (const part of frames.filter((each) => each.deleted)) {
      forEachRun(listDeleted(part), (start, count) => list.add(part.first - head.first + start, count));
    }
  });
  const frame = shareable(concatFrames(frames.map((part) => part.frame)));
  return {
    ...head,
    frame,
    rows,
    deleted: deletionsOf(rows, deleted),
    newest: head.first + rows - 1,
    extent: unknownExtent(),
  };
}

function tierOf({ rows }: Part): number {
  return Math.floor(Math.log2(rows) / Math.log2(FRAMES_JOINED));
}

/** Joins the last frames once there are enough of like size, which copies a row a few times at most. Ids stay. */
export function joinLastFrames(parts: Part[]): void {
  const last = parts.at(-1);
  if (last === undefined || !isFrame(last)) return;
  const tier = tierOf(last);
  const joins = (part: Part): boolean =>
    isFrame(part) && part.run === last.run && part.frame.length <= JOINED_FRAME_BYTES_MAX && tierOf(part) <= tier;
  const start = parts.findLastIndex((part) => !joins(part)) + 1;
  if (parts.length - start < FRAMES_JOINED) return;
  try {
    parts.splice(start, Infinity, joined(parts.slice(start) as FramePart[]));
  } catch (error) {
    // Joining only makes reading faster.
    if (error instanceof OutOfMemoryError) return;
    throw error;
  }
  joinLastFrames(parts);
}
