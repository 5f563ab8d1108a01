import type { Entry } from "../entry.ts";
import { BIT_AGGREGATES } from "./aggregates/bits.ts";
import { EXACT_STATISTICS } from "./aggregates/exact-statistics.ts";
import { FLOAT_STATISTICS } from "./aggregates/float-statistics.ts";
import { PERCENTILES } from "./aggregates/percentiles.ts";
import { NUMBER_CASTS } from "./casts.ts";
import { EXACT_MATH } from "./exact-math.ts";
import { FLOAT_MATH } from "./float-math.ts";
import { FLOAT_OPERATORS } from "./float-operators.ts";
import { NUMBER_FORMATTING } from "./format/index.ts";
import { INTEGER_OPERATORS } from "./integer-operators.ts";
import { NUMERIC_MATH } from "./numeric-math.ts";
import { NUMERIC_OPERATORS } from "./numeric-operators.ts";
import { RANDOM_FUNCTIONS } from "./random.ts";
import { ROUNDED_QUOTIENTS } from "./rounded-quotient.ts";
import { NUMBER_SERIES } from "./series.ts";
import { TRIGONOMETRY } from "./trigonometry.ts";
import { WIDTH_BUCKET } from "./width-bucket.ts";

export const NUMBER_FUNCTIONS: readonly Entry[] = [
  ...NUMBER_CASTS,
  ...INTEGER_OPERATORS,
  ...FLOAT_OPERATORS,
  ...NUMERIC_OPERATORS,
  ...ROUNDED_QUOTIENTS,
  ...FLOAT_MATH,
  ...TRIGONOMETRY,
  ...NUMERIC_MATH,
  ...EXACT_MATH,
  ...WIDTH_BUCKET,
  ...NUMBER_SERIES,
  ...NUMBER_FORMATTING,
  ...RANDOM_FUNCTIONS,
  ...BIT_AGGREGATES,
  ...EXACT_STATISTICS,
  ...FLOAT_STATISTICS,
  ...PERCENTILES,
];
