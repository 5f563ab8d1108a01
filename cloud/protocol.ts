// What the Worker and its clients agree on. docs/cloud.md describes the exchange.
import type { ErrorFields } from "../engine/errors.ts";

/** The first part of every path. A change that an older client would misread takes the next. */
export const EXCHANGE_VERSION = "v1";

/** Cloudflare's location hints. Each has a QueryDO of its own. */
export const REGIONS = ["wnam", "enam", "sam", "weur", "eeur", "apac", "oc", "afr", "me"] as const;
export type Region = (typeof REGIONS)[number];

/** A caller may choose the region with it. The Worker sets it on what it passes to a QueryDO. */
export const REGION_HEADER = "colonnade-region";

/** The body of every response whose status is not 2xx. */
export interface Refusal {
  readonly error: ErrorFields;
}
