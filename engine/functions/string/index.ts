import type { Entry } from "../entry.ts";
import { CASE_FUNCTIONS } from "./case.ts";
import { STRING_CASTS } from "./casts.ts";
import { LIKE_FUNCTIONS } from "./like.ts";

export const STRING_FUNCTIONS: readonly Entry[] = [...STRING_CASTS, ...CASE_FUNCTIONS, ...LIKE_FUNCTIONS];
