// The join of rows that no hash can part: those of one key, or of a join without keys. Each memoryful of the right
// rows meets all the left ones. What depends on every block, such as having no match, is kept as a bit for each left row.
import { type Arena, kernels, Lane, type Pointer } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import { filledMask, invertMask } from "../../columnar/mask.ts";
import { flattenAs, flatValidity, slice } from "../../columnar/reshape.ts";
import { flatVector, nullVector, type PlainVector } from "../../columnar/vector.ts";
import type { JoinType } from "../../plan/logical.ts";
import type { JoinOperator } from "../../plan/physical.ts";
import { INT4 } from "../../types/type.ts";
import { lanesOf } from "../buffer.ts";
import type { TaskContext } from "../context.ts";
import { nullRows, trueRows } from "../expr/compare.ts";
import { numbered } from "../operators/simple.ts";
import type { Load } from "../spill/loads.ts";
import type { Spool } from "../spill/spool.ts";
import { type Builder, builderFor } from "./in-memory.ts";
import { markOf } from "./mark.ts";
import { severalRows } from "./probe.ts";

export type BlockJoin = (left: Spool, blocks: AsyncIterable<Load>, arena: Arena) => AsyncIterable<Batch>;

/** What each block does for the joins that must remember left rows. The others do with each block what they do. */
const FOR_EACH_BLOCK: Partial<Record<JoinType, JoinType>> = {
  left: "inner",
  single: "inner",
  full: "right",
  semi: "semi",
  anti: "semi",
  mark: "mark",
};

/** The same join, of a left input that has one more column. */
export function withRowNumbers(operator: JoinOperator): JoinOperator {
  const { left, columns } = operator;
  const width = left.columns.length;
  // No column of a plan has a negative id.
  const number = { id: -1 - width, name: "row", type: INT4 };
  return {
    ...operator,
    left: { ...left, columns: [...left.columns, number] },
    columns: [...columns.slice(0, width), number, ...columns.slice(width)],
  };
}

/** Makes a row of `withRowNumbers(operator)` one of `operator`. */
export function withoutRowNumbers({ left }: JoinOperator, batch: Batch): Batch {
  return batch.beside(left.columns.length, (index) => batch.column(left.columns.length + 1 + index));
}

async function* eachBlock(
  build: Builder,
  left: (arena: Arena) => AsyncIterable<Batch>,
  blocks: AsyncIterable<Load>,
): AsyncGenerator<Batch> {
  for await (const block of blocks) {
    if (block.all.rows > 0) yield* build(block)(() => left(block.arena), block.arena);
    block.arena.release();
  }
}

/** Sets in `mask` the left rows that the batch's rows in `among` came from, and returns how many those are. */
function note(mask: Pointer, numbers: Batch, among: Pointer, scratch: Arena): number {
  const some = numbers.where(among, scratch);
  if (some.rows > 0) kernels.maskSetRows(flattenAs(some.column(0), Lane.i32, some.rows, scratch).data, some.rows, mask);
  return some.rows;
}

/** The left rows that have had a pair or a true mark, and those that have had a NULL mark. */
interface Outcomes {
  readonly matched: Pointer;
  readonly unknown: Pointer;
}

async function* byOutcome(
  operator: JoinOperator,
  left: Spool,
  outcomes: Outcomes,
  arena: Arena,
): AsyncGenerator<Batch> {
  const { type } = operator;
  const width = operator.left.columns.length;
  const nulls = lanesOf(operator.right.columns).map((lane) => nullVector(lane, arena));
  const scratch = arena.child();
  let first = 0;
  for await (const batch of left.read(arena)) {
    const { rows } = batch;
    scratch.reset();
    const [matched, unknown] = [outcomes.matched, outcomes.unknown].map(
      (mask) => (slice(flatVector(Lane.bit, mask), first, rows, scratch) as PlainVector).data,
    );
    first += rows;
    if (type === "mark") yield batch.beside(width, () => markOf(matched, unknown, rows, scratch));
    else if (type === "semi") yield batch.where(matched, scratch);
    else yield batch.where(invertMask(matched, rows, scratch), scratch).beside(width, (index) => nulls[index]);
  }
}

export function blockJoin(operator: JoinOperator, context: TaskContext): BlockJoin {
  const { type } = operator;
  const blockType = FOR_EACH_BLOCK[type];
  if (blockType === undefined) {
    const build = builderFor(operator, context);
    return (left, blocks) => eachBlock(build, (arena) => left.read(arena), blocks);
  }
  const build = builderFor({ ...withRowNumbers(operator), type: blockType }, context);
  const width = operator.left.columns.length;
  return async function* (left, blocks, arena) {
    const [matched, unknown] = [filledMask(false, left.rows, arena), filledMask(false, left.rows, arena)];
    const scratch = arena.child();
    let pairs = 0;
    for await (const batch of eachBlock(build, (from) => numbered(left.read(from), width, from.child()), blocks)) {
      const { rows } = batch;
      await context.pause();
      if (rows === 0) continue;
      scratch.reset();
      const numbers = batch.pick([width]);
      if (type === "mark") {
        note(matched, numbers, trueRows(batch.column(width + 1), rows, scratch), scratch);
        note(unknown, numbers, nullRows(batch.column(width + 1), rows, scratch), scratch);
        continue;
      }
      pairs += note(matched, numbers, flatValidity(numbers.column(0), rows, scratch), scratch);
      if (type === "single" && pairs > kernels.maskCount(matched, left.rows)) throw severalRows();
      if (blockType !== "semi") yield withoutRowNumbers(operator, batch);
    }
    yield* byOutcome(operator, left, { matched, unknown }, arena);
  };
}
