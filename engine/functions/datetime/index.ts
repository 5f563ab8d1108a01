import type { Entry } from "../entry.ts";
import { TIME_ZONE_FUNCTIONS } from "./at-time-zone.ts";
import { BIN_FUNCTIONS } from "./bin.ts";
import { BUCKET_FUNCTIONS } from "./bucket.ts";
import { CAST_FUNCTIONS } from "./casts.ts";
import { CLOCK_FUNCTIONS } from "./clock.ts";
import { EXTRACT_FUNCTIONS } from "./extract/index.ts";
import { FORMAT_FUNCTIONS } from "./format/index.ts";
import { INTERVAL_FUNCTIONS } from "./intervals.ts";
import { MAKE_FUNCTIONS } from "./make.ts";
import { OPERATORS } from "./operators.ts";
import { OVERLAP_FUNCTIONS } from "./overlaps.ts";
import { SERIES_FUNCTIONS } from "./series.ts";
import { SLEEP_FUNCTIONS } from "./sleep.ts";
import { TRUNCATE_FUNCTIONS } from "./truncate.ts";

export const DATETIME_FUNCTIONS: readonly Entry[] = [
  ...CAST_FUNCTIONS,
  ...OPERATORS,
  ...CLOCK_FUNCTIONS,
  ...EXTRACT_FUNCTIONS,
  ...TRUNCATE_FUNCTIONS,
  ...BIN_FUNCTIONS,
  ...BUCKET_FUNCTIONS,
  ...TIME_ZONE_FUNCTIONS,
  ...INTERVAL_FUNCTIONS,
  ...OVERLAP_FUNCTIONS,
  ...MAKE_FUNCTIONS,
  ...SERIES_FUNCTIONS,
  ...FORMAT_FUNCTIONS,
  ...SLEEP_FUNCTIONS,
];
