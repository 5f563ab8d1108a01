import type { AggregateFunction } from "./aggregate.ts";
import type { Cast, ScalarFunction } from "./scalar.ts";
import type { SetFunction } from "./set.ts";
import type { WindowFunction } from "./window/index.ts";

export type SqlFunction = ScalarFunction | SetFunction | AggregateFunction | WindowFunction;

/** What a family of functions hands to the registry. */
export type Entry = SqlFunction | Cast;
