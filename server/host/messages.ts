// What the thread that owns the sockets and a worker say to each other. `task` is a number that the pool picks.
import { type ErrorFields, SqlError, toSqlError } from "../../engine/errors.ts";
import type { Task, TaskOutput, TaskReport } from "../../engine/exec/task.ts";
import type { Job } from "../../engine/formats/jobs.ts";
import { STREAM_WINDOW_BYTES } from "../../engine/limits.ts";
import type { ThreadSetup } from "./task-host.ts";

export interface WorkerSetup extends ThreadSetup {
  readonly module: WebAssembly.Module;
}

export interface Failure extends ErrorFields {
  /** For the log, when the error is a bug. */
  readonly stack?: string;
}

export function failureOf(thrown: unknown): Failure {
  const { fields, cause } = toSqlError(thrown);
  return { ...fields, stack: cause instanceof Error ? cause.stack : undefined };
}

/** Sent by a thread that is short of memory, and passed on to every worker, which then trims its cache. */
export const MAKE_ROOM = "makeRoom";

export function errorOf({ stack, ...fields }: Failure): SqlError {
  return Object.assign(SqlError.from(fields), stack && { cause: Object.assign(new Error(fields.message), { stack }) });
}

export type ToWorker = { readonly task: number } & (
  | { readonly kind: "start"; readonly work: Task; readonly inputs: number }
  | { readonly kind: "input"; readonly input: number; readonly frame: Uint8Array }
  | { readonly kind: "inputEnd"; readonly input: number; readonly failure: Failure | null }
  | { readonly kind: "outputRead"; readonly bytes: number }
  | { readonly kind: "stop" }
  | { readonly kind: "job"; readonly job: Job }
);

export type FromWorker = { readonly task: number } & (
  | { readonly kind: "output"; readonly output: TaskOutput }
  | { readonly kind: "inputRead"; readonly input: number; readonly bytes: number }
  | {
      readonly kind: "end";
      readonly report: TaskReport;
      readonly failure: Failure | null;
      readonly residentBytes: number;
    }
);

/** The answer to a job. */
export interface JobEnd {
  readonly kind: "jobEnd";
  readonly task: number;
  readonly result?: unknown;
  readonly failure?: Failure;
}

/** Tells a sender what was read, but only once that adds up to a good part of its window: most streams end before. */
export function receipts(send: (bytes: number) => void): (bytes: number) => void {
  let unreported = 0;
  return (bytes) => {
    unreported += bytes;
    if (unreported < STREAM_WINDOW_BYTES / 4) return;
    send(unreported);
    unreported = 0;
  };
}
