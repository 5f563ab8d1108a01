import type { Batch } from "../columnar/batch.ts";
import type { Copy } from "../formats/copy/input.ts";
import type { Portal } from "./portal.ts";

export type { Copy };

/** The other end of a session, as a running statement sees it. */
export interface Client {
  /** The batch is valid until the promise settles, and no more work is asked for until then. */
  rows(batch: Batch, portal: Portal): Promise<void>;
  copyOut(copy: Copy, batches: AsyncIterable<Batch>): Promise<void>;
  /** The data, cut at any points. Waiting for it ends when `signal` is aborted. */
  copyIn(copy: Copy, signal: AbortSignal): AsyncIterable<Uint8Array>;
}
