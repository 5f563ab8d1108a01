import type { Batch } from "../columnar/batch.ts";
import type { Portal } from "./portal.ts";

/** The other end of a session, as a running statement sees it. */
export interface Client {
  /** The batch is valid until the promise settles, and no more work is asked for until then. */
  rows(batch: Batch, portal: Portal): Promise<void>;
}
