// What objects send each other about a task. All of it is plain data.
import type { SortColumn } from "../../engine/columnar/order.ts";
import type { Environment } from "../../engine/environment.ts";
import type { ErrorFields } from "../../engine/errors.ts";
import type { Task, TaskReport } from "../../engine/exec/task.ts";
import type { Value } from "../../engine/types/value.ts";

/** Consecutive frames of one partition, each after its length as a little-endian u32. */
export interface Piece {
  readonly partition: number;
  readonly bytes: number;
  /** The bytes themselves, or where they are among the query's spill files. */
  readonly source: Uint8Array | { readonly key: string; readonly offset: number };
  /** In a sorted run, the leading sort key of its first row. */
  readonly fence?: Value;
}

/** One stream of an exchange. */
export interface Input {
  readonly pieces: readonly Piece[];
  /** Raised by a task that reads past the pieces, and so only if the rows are needed. */
  readonly error?: ErrorFields;
}

/** A task whose inputs are all there already, so that it waits for no other and can be run again. */
export interface Job extends Pick<Task, "stage" | "index" | "partitions" | "fragments"> {
  /** The streams of each exchange, by operator id. */
  readonly inputs: ReadonlyMap<number, readonly Input[]>;
  /** Set if it yields a sorted run. */
  readonly fenced?: SortColumn;
}

/** A job, and the object that is to run it. */
export interface Assignment {
  readonly job: Job;
  readonly pool: "fragment" | "worker";
  readonly slot: number;
}

/** What the jobs of one query have in common. */
export interface Terms {
  readonly version: number;
  readonly region: string;
  /** Never used twice. The query's spill files are under it. */
  readonly query: string;
  readonly environment: Environment;
  /** A job returns this much of its output itself. More goes to R2. */
  readonly replyBytes: number;
}

/** The rows of one job, or of several in a row. */
export interface Output extends Input {
  readonly rows: number;
}

export interface Outcome extends Output {
  readonly report: TaskReport;
}

export function bytesIn(inputs: readonly Input[]): number {
  return inputs.reduce((sum, { pieces }) => pieces.reduce((more, { bytes }) => more + bytes, sum), 0);
}

/** One output after the other, up to the first error. */
export function concatenated(outputs: readonly Output[]): Output {
  const failed = outputs.findIndex(({ error }) => error !== undefined);
  const reached = failed < 0 ? outputs : outputs.slice(0, failed + 1);
  return {
    pieces: reached.flatMap(({ pieces }) => pieces),
    rows: reached.reduce((sum, { rows }) => sum + rows, 0),
    error: outputs[failed]?.error,
  };
}
