import type { Entry } from "../entry.ts";

export const NUMBER_FUNCTIONS: readonly Entry[] = [];
