import type { Entry } from "../entry.ts";

export const JSON_FUNCTIONS: readonly Entry[] = [];
