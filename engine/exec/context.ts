import type { Arena } from "../../wasm/index.ts";
import type { Batch } from "../columnar/batch.ts";
import type { Column } from "../plan/expr.ts";
import type { Operator } from "../plan/physical.ts";
import type { Compiler } from "./expr/compiler.ts";
import type { KeyFilter } from "./join/key-filter.ts";
import type { Spiller } from "./spill/spiller.ts";
import type { Frames, Task, TaskHost, TaskReport } from "./task.ts";

/** A compiled operator. It yields no empty batch. A recursion calls it once a round, and anything else once. */
export type Source = () => AsyncIterable<Batch>;

/** A Source, given an arena for the state of one run. */
export type Run = (arena: Arena) => AsyncIterable<Batch>;

/** What the operators of one task share. */
export interface TaskContext {
  readonly task: Task;
  readonly host: TaskHost;
  readonly inputs: readonly Frames[];
  /** Lasts for the task. */
  readonly arena: Arena;
  readonly report: TaskReport;
  /** By join id, then by key. A join sets them before it opens its left input. */
  readonly keyFilters: Map<number, ReadonlyMap<number, KeyFilter>>;
  /** The rows that each recursion's last round added. */
  readonly rounds: Map<number, Batch>;
  open(operator: Operator): Source;
  compilerFor(columns: readonly Column[]): Compiler;
  spillerFor(operator: Operator): Spiller;
  /** Every loop that makes batches awaits this. It throws once the task is stopped. */
  pause(rowsMade?: number): Promise<void> | undefined;
  /** Says that the rows from here on come from part `index` of the leaf operator's input. */
  reach(leaf: Operator, index: number): Promise<void>;
  /** In a parallel stage, a number that grows with each part reached, and orders the parts of all its tasks. */
  position(): number;
}
