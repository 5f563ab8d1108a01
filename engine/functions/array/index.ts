import type { Entry } from "../entry.ts";

export const ARRAY_FUNCTIONS: readonly Entry[] = [];
