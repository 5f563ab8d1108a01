import { type Arena, kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { Batch } from "../../columnar/batch.ts";
import { flattenAs } from "../../columnar/reshape.ts";
import { sortedRows } from "../../columnar/sort.ts";
import type { PlainVector } from "../../columnar/vector.ts";
import type { AsOf } from "../../plan/logical.ts";
import type { JoinOperator } from "../../plan/physical.ts";
import { INT8 } from "../../types/type.ts";
import type { TaskContext } from "../context.ts";
import type { JoinTable, TableMaker } from "./table.ts";

/** The build rows of each key, in the order of their times. */
class Timelines {
  private readonly flip: bigint;
  private readonly strict: boolean;
  private readonly keys: Pointer;
  private readonly ends: Pointer;
  private readonly hints: Pointer;
  private readonly times: Pointer;
  private readonly rows: Pointer;

  /** `heads` has the first row with each row's key, and is used up. */
  constructor(op: AsOf["op"], heads: Pointer, times: PlainVector, rows: number, arena: Arena) {
    const descending = op.startsWith("<");
    this.flip = descending ? -1n : 0n;
    this.strict = !op.endsWith("=");
    this.keys = heads;
    this.times = arena.lane(Lane.i64, rows);
    this.rows = arena.lane(Lane.i32, rows);
    const scratch = arena.child();
    const starts = scratch.zeroed(rows * 4);
    const count = kernels.nearestNumber(heads, rows, starts);
    this.ends = arena.lane(Lane.i32, count);
    this.hints = arena.zeroed(count * 4);
    const layOut = (order: Pointer): void => {
      memory.u8.copyWithin(this.ends, starts, starts + count * 4);
      kernels.nearestLayOut(heads, times.data, this.flip, order, rows, this.ends, this.times, this.rows);
    };
    layOut(0);
    if (!kernels.nearestIsSorted(this.times, this.ends, count)) {
      const order = [{ index: 0, type: INT8, descending, nullsFirst: false }];
      layOut(sortedRows(Batch.of(rows, [times]), order, scratch).indices);
    }
    scratch.release();
  }

  /** Replaces the first row of each key by the nearest. */
  find(heads: Pointer, times: PlainVector, count: number): void {
    const { flip, strict, keys, ends, hints } = this;
    kernels.nearestFind(heads, times.data, flip, strict, count, keys, ends, hints, this.times, this.rows);
  }
}

/** Tables that offer a left row one candidate: of the build rows with its keys, the nearest in time. */
export function nearestTables(
  makeTable: TableMaker,
  operator: JoinOperator,
  asOf: AsOf,
  context: TaskContext,
): TableMaker {
  const [leftTime, rightTime] = (["left", "right"] as const).map((side) => {
    const evaluate = context.compilerFor(operator[side].columns).compile(asOf[side]);
    return (batch: Batch, arena: Arena): PlainVector => flattenAs(evaluate(batch, arena), Lane.i64, batch.rows, arena);
  });
  return (all, arena): JoinTable => {
    if (all.rows === 0) return makeTable(all, arena);
    const times = rightTime(all, arena);
    const table = makeTable(all, arena, times.validity);
    const heads = table.index.firstMatches(table.keys, all.rows, times.validity, arena);
    const timelines = new Timelines(asOf.op, heads, times, all.rows, arena);
    return {
      ...table,
      probe(batch, scratch) {
        const own = leftTime(batch, scratch);
        const { firstMatches } = table.probe(batch, scratch, own.validity);
        timelines.find(firstMatches, own, batch.rows);
        return { batch, firstMatches, next: 0 };
      },
    };
  };
}
