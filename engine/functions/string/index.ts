import type { Entry } from "../entry.ts";

export const STRING_FUNCTIONS: readonly Entry[] = [];
