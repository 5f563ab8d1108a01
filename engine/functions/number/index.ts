import type { Entry } from "../entry.ts";
import { NUMBER_CASTS } from "./casts.ts";
import { FLOAT_OPERATORS } from "./float-operators.ts";
import { INTEGER_OPERATORS } from "./integer-operators.ts";
import { NUMERIC_OPERATORS } from "./numeric-operators.ts";

export const NUMBER_FUNCTIONS: readonly Entry[] = [
  ...NUMBER_CASTS,
  ...INTEGER_OPERATORS,
  ...FLOAT_OPERATORS,
  ...NUMERIC_OPERATORS,
];
