import type { Entry } from "../entry.ts";
import { CHOICES } from "./choose.ts";
import { COUNTS } from "./count.ts";
import { ENDS } from "./ends.ts";
import { SUMS } from "./sum.ts";

export const AGGREGATE_FUNCTIONS: readonly Entry[] = [...COUNTS, ...SUMS, ...CHOICES, ...ENDS];
