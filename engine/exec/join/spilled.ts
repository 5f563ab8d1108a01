// A join whose build side does not fit. Both inputs are spilled by the hash of their keys, and each pair of
// partitions is joined alone: in memory, by partitioning again, or in blocks if no hash can part its rows.
import type { Arena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { type JoinOperator, type Operator, operatorsUnder } from "../../plan/physical.ts";
import { INT4 } from "../../types/type.ts";
import { lanesOf } from "../buffer.ts";
import type { TaskContext } from "../context.ts";
import { jointValidity } from "../expr/call.ts";
import { numbered } from "../operators/simple.ts";
import { sorted } from "../operators/sort.ts";
import { type Load, loads, peek } from "../spill/loads.ts";
import { type Cut, canPart, cutAfter, FIRST_CUT, type PartitionKeys, Partitions } from "../spill/partitions.ts";
import type { Spiller } from "../spill/spiller.ts";
import { readAll, rowsIn, type Spool } from "../spill/spool.ts";
import { type BlockJoin, blockJoin, withoutRowNumbers, withRowNumbers } from "./blocks.ts";
import { type Builder, builderFor, buildLoading, type Prober } from "./in-memory.ts";
import { nearestBlockJoin } from "./nearest-blocks.ts";

/** Spills the right input, for as long as `arena` lasts. */
export type SpillingBuilder = (right: AsyncIterable<Load>, arena: Arena) => Promise<Prober>;

/** A mark's equalities part rows as keys do, except that a row with a NULL in them must meet all the other side. */
function keysOf(operator: JoinOperator, side: "left" | "right", context: TaskContext): PartitionKeys {
  const { keys, markKeys } = operator;
  const all = [...keys, ...(markKeys ?? [])];
  const compiler = context.compilerFor(operator[side].columns);
  const evaluators = all.map((key) => compiler.compile(key[side]));
  return {
    types: all.map((key) => key.right.type),
    of: (batch, scratch) => evaluators.map((evaluate) => evaluate(batch, scratch)),
    dealt: (vectors, rows, scratch) => jointValidity(vectors.slice(keys.length), rows, scratch),
  };
}

class PartitionedJoin {
  private readonly operator: JoinOperator;
  private readonly spiller: Spiller;
  private readonly keys: Readonly<Record<"left" | "right", PartitionKeys>>;
  private readonly build: Builder;
  private readonly inBlocks: BlockJoin;
  readonly firstCut: Cut;

  constructor(operator: JoinOperator, spiller: Spiller, context: TaskContext) {
    this.operator = operator;
    this.spiller = spiller;
    this.keys = { left: keysOf(operator, "left", context), right: keysOf(operator, "right", context) };
    this.build = builderFor(operator, context);
    this.inBlocks = operator.asOf
      ? nearestBlockJoin(operator, operator.asOf, spiller, context)
      : blockJoin(operator, context);
    this.firstCut = this.keys.left.types.length === 0 ? { ...FIRST_CUT, count: 1 } : FIRST_CUT;
  }

  partitions(side: "left" | "right", cut: Cut, arena: Arena): Partitions {
    return new Partitions(lanesOf(this.operator[side].columns), this.keys[side], cut, this.spiller, arena);
  }

  /** `right` is finished, and was made by `cut`. */
  async *join(leftRows: AsyncIterable<Batch>, right: Partitions, cut: Cut, arena: Arena): AsyncGenerator<Batch> {
    const left = this.partitions("left", cut, arena);
    for await (const batch of leftRows) await left.add(batch);
    await left.finish();
    const everyRight = [...right.spools, right.strays];
    for (const [at, spool] of left.spools.entries()) {
      const rights = [right.spools[at], right.strays];
      yield* this.joinPair(spool, rights, canPart(cut, rowsIn(rights), rowsIn(everyRight)) ? cut : undefined, arena);
    }
    if (left.strays.rows > 0) yield* this.joinPair(left.strays, everyRight, undefined, arena);
  }

  private canYield(leftRows: number, rightRows: number): boolean {
    const { type } = this.operator;
    if (leftRows === 0) return rightRows > 0 && ["right", "full", "rightAnti"].includes(type);
    return rightRows > 0 || ["left", "asof", "full", "single", "anti", "mark"].includes(type);
  }

  /** Without `cut`, the pair is not partitioned again. */
  private async *joinPair(
    left: Spool,
    rights: readonly Spool[],
    cut: Cut | undefined,
    parent: Arena,
  ): AsyncGenerator<Batch> {
    if (!this.canYield(left.rows, rowsIn(rights))) return;
    const arena = parent.child();
    const blocks = loads(readAll(rights, arena), { ...buildLoading(this.operator), again: true }, this.spiller, arena);
    const { first, every } = await peek(blocks);
    if (first.isWhole) {
      yield* this.build(first)(() => left.read(arena), arena);
    } else if (cut === undefined) {
      yield* this.inBlocks(left, every, arena);
    } else {
      const finer = cutAfter(cut, rowsIn(rights), first.all.rows);
      const right = this.partitions("right", finer, arena);
      await right.fill(every);
      yield* this.join(left.read(arena), right, finer, arena);
    }
    arena.release();
  }
}

function sorts(operator: Operator): boolean {
  return (
    ["sort", "topN", "window"].includes(operator.kind) ||
    (operator.kind === "exchange" && operator.delivery === "merge")
  );
}

/** Partitions lose the order of the left rows. It is put back for a time series, and where a sort below made it. */
export function spilledJoin(planned: JoinOperator, spiller: Spiller, context: TaskContext): SpillingBuilder {
  const { type, left } = planned;
  const keepsOrder =
    type === "asof" || (type !== "rightSemi" && type !== "rightAnti" && operatorsUnder(left).some(sorts));
  const operator = { ...(keepsOrder ? withRowNumbers(planned) : planned), filteringKeys: [] };
  const joiner = new PartitionedJoin(operator, spiller, context);
  const width = left.columns.length;

  async function* inOrder(rows: AsyncIterable<Batch>, right: Partitions, arena: Arena): AsyncGenerator<Batch> {
    const joined = joiner.join(numbered(rows, width, arena.child()), right, joiner.firstCut, arena);
    const order = [{ index: width, type: INT4, descending: false, nullsFirst: false }];
    for await (const batch of sorted(joined, operator.columns, order, spiller, arena))
      yield withoutRowNumbers(planned, batch);
  }

  return async (rightLoads, lasting) => {
    const right = joiner.partitions("right", joiner.firstCut, lasting);
    await right.fill(rightLoads);
    return (source, arena) =>
      keepsOrder ? inOrder(source(), right, arena) : joiner.join(source(), right, joiner.firstCut, arena);
  };
}
