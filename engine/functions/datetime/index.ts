import type { Entry } from "../entry.ts";
import { CAST_FUNCTIONS } from "./casts.ts";
import { CLOCK_FUNCTIONS } from "./clock.ts";
import { EXTRACT_FUNCTIONS } from "./extract/index.ts";
import { OPERATORS } from "./operators.ts";
import { TRUNCATE_FUNCTIONS } from "./truncate.ts";

export const DATETIME_FUNCTIONS: readonly Entry[] = [
  ...CAST_FUNCTIONS,
  ...OPERATORS,
  ...CLOCK_FUNCTIONS,
  ...EXTRACT_FUNCTIONS,
  ...TRUNCATE_FUNCTIONS,
];
