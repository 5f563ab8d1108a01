import type { Arena, Pointer } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import type { Vector } from "../../columnar/vector.ts";
import type { JoinKey, JoinOperator } from "../../plan/physical.ts";
import type { TaskContext } from "../context.ts";
import { JoinIndex } from "./join-index.ts";
import type { Probe } from "./matcher.ts";

/** A build side, indexed by some keys. */
export interface JoinTable {
  /** The keys of every build row. */
  readonly keys: readonly Vector[];
  readonly index: JoinIndex;
  /** Only for the rows set in `wanted`, unless that is 0. */
  probe(batch: Batch, scratch: Arena, wanted?: Pointer): Probe;
}

/** Indexes the rows of `all` that are set in `included`, unless that is 0. */
export type TableMaker = (all: Batch, arena: Arena, included?: Pointer) => JoinTable;

export function tableMaker({ left, right }: JoinOperator, keys: readonly JoinKey[], context: TaskContext): TableMaker {
  const [leftCompiler, rightCompiler] = [context.compilerFor(left.columns), context.compilerFor(right.columns)];
  const leftKeys = keys.map((key) => leftCompiler.compile(key.left));
  const rightKeys = keys.map((key) => rightCompiler.compile(key.right));
  return (all, arena, included = 0) => {
    // With no build rows no key is evaluated, so none can fail.
    const vectors = all.rows === 0 ? [] : rightKeys.map((key) => key(all, arena));
    const index = new JoinIndex(keys, vectors, all.rows, included, context.host.spill.quota.freeBytes / 2, arena);
    return {
      keys: vectors,
      index,
      probe(batch, scratch, wanted = 0) {
        const probed = all.rows === 0 ? [] : leftKeys.map((key) => key(batch, scratch));
        return { batch, firstMatches: index.firstMatches(probed, batch.rows, wanted, scratch), next: index.next };
      },
    };
  };
}
