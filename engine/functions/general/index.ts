import type { Entry } from "../entry.ts";
import { COMPARISON_FUNCTIONS } from "./comparison.ts";
import { SESSION_FUNCTIONS } from "./session.ts";
import { TYPE_FUNCTIONS } from "./types.ts";

export const GENERAL_FUNCTIONS: readonly Entry[] = [...COMPARISON_FUNCTIONS, ...SESSION_FUNCTIONS, ...TYPE_FUNCTIONS];
