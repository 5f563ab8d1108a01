import type { Entry } from "../entry.ts";

export const AGGREGATE_FUNCTIONS: readonly Entry[] = [];
