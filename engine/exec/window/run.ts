// Sorts the input, and cuts it into runs of whole partitions that are worked on one at a time.
import { type Arena, kernels, Lane, memory, type Pointer, withArena } from "../../../wasm/index.ts";
import { MaskOp } from "../../../wasm/kernels/mask.ts";
import { Batch } from "../../columnar/batch.ts";
import { ColumnBuilder } from "../../columnar/builder.ts";
import { combineMasks, filledMask, rangeSelection, type Selection } from "../../columnar/mask.ts";
import { comparable } from "../../columnar/order.ts";
import { flatten, gather, plain } from "../../columnar/reshape.ts";
import { sortedRows } from "../../columnar/sort.ts";
import type { PlainVector } from "../../columnar/vector.ts";
import { BATCH_ROWS } from "../../limits.ts";
import type { Expr } from "../../plan/expr.ts";
import type { Window } from "../../plan/logical.ts";
import { definitionOf } from "../../types/registry.ts";
import { BYTEA, type SqlType } from "../../types/type.ts";
import type { Compiler } from "../expr/compiler.ts";

/** Consecutive rows with equal keys. `starts` has a u32 for each segment, and then the number of rows. */
export interface Segments {
  readonly count: number;
  readonly starts: Pointer;
}

/** Whole partitions, in order. Everything made for a run lives in its arena. */
export interface Run {
  readonly batch: Batch;
  readonly rows: number;
  readonly arena: Arena;
  readonly partitions: Segments;
  /** The groups of rows that the ORDER BY cannot tell apart. */
  peers(): Segments;
}

/** An expression over any number of rows. The result is flat, and lasts as long as `arena`. */
export type Operand = (batch: Batch, arena: Arena) => PlainVector;

export function compileOperand(expr: Expr, compiler: Compiler): Operand {
  const evaluate = compiler.compile(expr);
  return (batch, arena) => {
    if (expr.args.length === 0 || batch.rows <= BATCH_ROWS) return flatten(evaluate(batch, arena), batch.rows, arena);
    const column = new ColumnBuilder(definitionOf(expr.type).lane, arena);
    for (let start = 0; start < batch.rows; start += BATCH_ROWS) {
      const rows = Math.min(BATCH_ROWS, batch.rows - start);
      withArena((scratch) => column.append(evaluate(batch.slice(start, rows, scratch), scratch), rows, scratch));
    }
    return column.vector;
  };
}

/** Values that kernels can compare with each other. Numerics of one scale are simply integers. */
export function keysOf(values: PlainVector, type: SqlType, rows: number, arena: Arena): PlainVector {
  return values.lane === Lane.bytes ? comparable(values, type, rows, arena) : values;
}

/** A bit for the first of the selected rows, and for each whose keys differ from those of the one before. */
function changes(keys: readonly PlainVector[], selection: Selection, arena: Arena): Pointer {
  const mask = filledMask(false, selection.rows, arena);
  memory.u8[mask] = 1;
  for (const key of keys) {
    withArena((scratch) => {
      const { lane, data, validity } = plain(gather(key, selection, scratch), selection.rows, scratch);
      kernels.windowChanges(lane, data, validity, selection.rows, mask);
    });
  }
  return mask;
}

export function segmentsOf(mask: Pointer, rows: number, arena: Arena): Segments {
  const starts = arena.lane(Lane.i32, kernels.maskCount(mask, rows) + 1);
  const count = kernels.maskToRows(mask, rows, starts);
  memory.i32[starts / 4 + count] = rows;
  return { count, starts };
}

export function positionsAt(address: Pointer, count: number): Int32Array {
  return memory.i32.subarray(address / 4, address / 4 + count);
}

/** The start of each run, and then the number of rows. A run fits a batch, unless it is one partition. */
function runStarts({ count, starts }: Segments): number[] {
  const bounds = positionsAt(starts, count + 1);
  const found = [0];
  for (let partition = 1; partition < count; partition++) {
    if (bounds[partition + 1] - found[found.length - 1] > BATCH_ROWS) found.push(bounds[partition]);
  }
  return [...found, bounds[count]];
}

/** Each run is valid until the next is asked for. `input` has at least one row. */
export function* sortedRuns(
  input: Batch,
  { partition, order }: Pick<Window, "partition" | "order">,
  compiler: Compiler,
  lasting: Arena,
): Iterable<Run> {
  const sortKeys = [...partition.map((expr) => ({ expr, descending: false, nullsFirst: false })), ...order];
  const keys = sortKeys.map(({ expr }) =>
    keysOf(compileOperand(expr, compiler)(input, lasting), expr.type, input.rows, lasting),
  );
  const columns = sortKeys.map(({ descending, nullsFirst }, index) => ({ descending, nullsFirst, index, type: BYTEA }));
  const sorted =
    keys.length === 0
      ? rangeSelection(0, input.rows, lasting)
      : sortedRows(Batch.of(input.rows, keys), columns, lasting);
  const partitionMask = changes(keys.slice(0, partition.length), sorted, lasting);
  const starts = runStarts(segmentsOf(partitionMask, input.rows, lasting));

  const arena = lasting.child();
  for (let index = 0; index + 1 < starts.length; index++) {
    arena.reset();
    const rows = starts[index + 1] - starts[index];
    const selection = { rows, indices: sorted.indices + starts[index] * 4 };
    const mask = arena.lane(Lane.bit, rows);
    kernels.maskCopy(partitionMask, starts[index], rows, mask, 0);
    let peers: Segments | undefined;
    yield {
      batch: keys.length === 0 ? input : input.select(selection, arena),
      rows,
      arena,
      partitions: segmentsOf(mask, rows, arena),
      peers() {
        const peerMask = (): Pointer =>
          combineMasks(MaskOp.or, mask, changes(keys.slice(partition.length), selection, arena), rows, arena);
        peers ??= segmentsOf(peerMask(), rows, arena);
        return peers;
      },
    };
  }
}
