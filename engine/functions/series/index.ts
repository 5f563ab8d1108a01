import type { Entry } from "../entry.ts";
import { ARITHMETIC_FUNCTIONS } from "./arithmetic.ts";
import { BUCKET_FUNCTIONS } from "./buckets.ts";
import { ZONE_FUNCTIONS } from "./zones.ts";

export const TIME_SERIES_FUNCTIONS: readonly Entry[] = [
  ...ARITHMETIC_FUNCTIONS,
  ...BUCKET_FUNCTIONS,
  ...ZONE_FUNCTIONS,
];
