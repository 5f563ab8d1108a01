import type { Arena } from "../../../wasm/index.ts";
import type { Batch } from "../../columnar/batch.ts";
import type { Vector } from "../../columnar/vector.ts";

/** A compiled expression. The result lasts as long as the batch and `scratch` do. */
export type Evaluator = (batch: Batch, scratch: Arena) => Vector;

/** An operation on evaluated operands. */
export type Operation = (args: readonly Vector[], rows: number, scratch: Arena) => Vector;

export interface Operand {
  readonly evaluate: Evaluator;
  /** It must see only the rows that reach it. */
  readonly canFail: boolean;
  /** So quick that picking out its rows would cost more than running it on all. */
  readonly cheap: boolean;
}
