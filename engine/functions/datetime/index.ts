import type { Entry } from "../entry.ts";

export const DATETIME_FUNCTIONS: readonly Entry[] = [];
