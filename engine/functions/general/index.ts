import type { Entry } from "../entry.ts";
import { LOCK_FUNCTIONS } from "./advisory-locks.ts";
import { COMPARISON_FUNCTIONS } from "./comparison.ts";
import { ENUM_FUNCTIONS } from "./enums.ts";
import { ROW_COUNT_FUNCTIONS } from "./row-count.ts";
import { SEQUENCE_FUNCTIONS } from "./sequences.ts";
import { SESSION_FUNCTIONS } from "./session.ts";
import { SIGNAL_FUNCTIONS } from "./signals.ts";
import { TYPE_FUNCTIONS } from "./types.ts";

export const GENERAL_FUNCTIONS: readonly Entry[] = [
  ...ROW_COUNT_FUNCTIONS,
  ...COMPARISON_FUNCTIONS,
  ...ENUM_FUNCTIONS,
  ...LOCK_FUNCTIONS,
  ...SEQUENCE_FUNCTIONS,
  ...SESSION_FUNCTIONS,
  ...SIGNAL_FUNCTIONS,
  ...TYPE_FUNCTIONS,
];
