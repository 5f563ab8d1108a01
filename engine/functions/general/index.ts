import type { Entry } from "../entry.ts";

export const GENERAL_FUNCTIONS: readonly Entry[] = [];
