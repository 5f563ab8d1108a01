import { memory } from "../../../wasm/index.ts";
import { filledMask } from "../../columnar/mask.ts";
import type { Environment } from "../../environment.ts";
import { SqlError, SqlState } from "../../errors.ts";
import type { SampleOperator } from "../../plan/physical.ts";
import { evaluateConstant } from "../constant.ts";
import type { Run, TaskContext } from "../context.ts";

function chanceOf({ percent }: SampleOperator, environment: Environment): number {
  const value = evaluateConstant(percent, environment) as number | null;
  if (value === null) throw new SqlError(SqlState.invalidTablesampleArgument, "TABLESAMPLE parameter cannot be null");
  if (value >= 0 && value <= 100) return value / 100;
  throw new SqlError(SqlState.invalidTablesampleArgument, "sample percentage must be between 0 and 100");
}

function seedOf({ seed }: SampleOperator, environment: Environment): number {
  const value = seed === null ? Math.random() : (evaluateConstant(seed, environment) as number | null);
  if (value === null) {
    throw new SqlError(SqlState.invalidTablesampleRepeat, "TABLESAMPLE REPEATABLE parameter cannot be null");
  }
  const [low, high] = new Int32Array(Float64Array.of(value).buffer);
  return scramble(low) ^ high;
}

/** Spreads every bit of a 32-bit integer over all of the result's. */
function scramble(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return (twice ^ (twice >>> 16)) >>> 0;
}

export function sample(operator: SampleOperator, context: TaskContext): Run {
  const source = context.open(operator.input);
  const { environment, index } = context.task;
  return async function* (scratch) {
    const threshold = chanceOf(operator, environment) * 2 ** 32;
    let state = scramble(scramble(seedOf(operator, environment)) + index);
    for await (const batch of source()) {
      scratch.reset();
      const kept = filledMask(false, batch.rows, scratch);
      for (let row = 0; row < batch.rows; row++) {
        state = (state + 0x9e3779b9) | 0;
        if (scramble(state) < threshold) memory.u8[kept + (row >> 3)] |= 1 << (row & 7);
      }
      yield batch.where(kept, scratch);
    }
  };
}
