import { SqlState } from "../../errors.ts";
import { readSpan } from "../../functions/series/units.ts";
import { spanOf } from "../../types/datetime/interval.ts";
import type { Interval } from "../../types/value.ts";
import { errorAt, relocated } from "../error.ts";
import type { Span } from "../extensions/syntax.ts";

/** The interval that a span such as `15m` stands for. */
export function bindSpan({ text, location }: Span): Interval {
  try {
    return readSpan(text);
  } catch (error) {
    throw relocated(error, location);
  }
}

/** One that is the same length at any time, as microseconds. */
export function bindFixedSpan(span: Span, construct: string): Interval {
  const interval = bindSpan(span);
  if (interval.months === 0) return { months: 0, days: 0, microseconds: spanOf(interval) };
  throw errorAt(span.location, SqlState.invalidParameterValue, `${construct} cannot be given in months or years`);
}
