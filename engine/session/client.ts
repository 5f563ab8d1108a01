import type { Batch } from "../columnar/batch.ts";
import type { Environment } from "../environment.ts";
import type { Field } from "../types/type.ts";
import type { CopyFormat } from "./copy/options.ts";
import type { Portal } from "./portal.ts";

export interface Copy {
  readonly fields: readonly Field[];
  readonly format: CopyFormat;
  readonly environment: Environment;
}

/** The other end of a session, as a running statement sees it. */
export interface Client {
  /** The batch is valid until the promise settles, and no more work is asked for until then. */
  rows(batch: Batch, portal: Portal): Promise<void>;
  copyOut(copy: Copy, batches: AsyncIterable<Batch>): Promise<void>;
  /** The data, cut at any points. Waiting for it ends when `signal` is aborted. */
  copyIn(copy: Copy, signal: AbortSignal): AsyncIterable<Uint8Array>;
}
