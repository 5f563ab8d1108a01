import { withArena } from "../../../wasm/index.ts";
import { decodeFrame } from "../../columnar/qmcb/index.ts";
import { readValues } from "../../columnar/values.ts";
import type { WriteTarget, WrittenFile } from "../../formats/written.ts";
import { WRITER_BYTES_MAX, WRITER_BYTES_MIN } from "../../limits.ts";
import type { Expr } from "../../plan/expr.ts";
import { type LogicalPlan, type RowRules, WRITE_COLUMNS } from "../../plan/logical.ts";
import { FLOAT8, TEXT } from "../../types/type.ts";
import { type QueryOptions, startQuery } from "../query.ts";
import type { Frames, TaskRunner } from "../task.ts";

export interface WriteManner {
  /** Over the input's columns. Rows with different values go to different files. */
  readonly partition?: Expr;
  readonly rules?: RowRules;
}

/** Writers take a third of what is free, and leave the rest to the operators that feed them. */
export function writerBytes({ budget, slots }: TaskRunner): number {
  return Math.max(WRITER_BYTES_MIN, Math.min(WRITER_BYTES_MAX, budget.freeBytes / (3 * slots)));
}

/** The files that the result of a Write tells of, in the order of their rows. */
async function filesIn(frames: Frames): Promise<WrittenFile[]> {
  const found: { readonly file: WrittenFile; readonly position: number }[] = [];
  for await (const frame of frames) {
    withArena((arena) => {
      const { batch } = decodeFrame(frame, arena);
      const positions = readValues(batch.column(1), FLOAT8, batch.rows) as number[];
      for (const [row, text] of readValues(batch.column(0), TEXT, batch.rows).entries()) {
        found.push({ file: JSON.parse(text as string), position: positions[row] });
      }
    });
  }
  return found.sort((a, b) => a.position - b.position).map(({ file }) => file);
}

/**
 * Runs an optimized plan, whose first columns are the target's, and writes its rows on the worker threads.
 * Unless they are partitioned, the files have the order of the rows. If it fails, the files that it has made are left under the target's prefix.
 */
export async function writeFiles(
  input: LogicalPlan,
  target: WriteTarget,
  { partition, rules }: WriteManner,
  options: QueryOptions,
): Promise<WrittenFile[]> {
  const plan: LogicalPlan = {
    kind: "write",
    input,
    target: { ...target, memoryBytes: target.memoryBytes ?? writerBytes(options.runner) },
    partition: partition ?? null,
    rules: rules ?? null,
    columns: WRITE_COLUMNS,
  };
  return filesIn((await startQuery(plan, options)).frames);
}
