// A column gets the first type that holds every kind of value in it.
import { JsonKind } from "../../../wasm/kernels/records.ts";
import {
  BOOL,
  DATE,
  FLOAT8,
  INT4,
  INT8,
  JSONB,
  NUMERIC,
  type SqlType,
  TEXT,
  TIMESTAMP,
  TIMESTAMPTZ,
} from "../../types/type.ts";

const { absent, boolean, int4, int8, longNumber, decimal, float, date, timestamp, timestamptz, string } = JsonKind;

const HOLDERS: readonly (readonly [SqlType, readonly number[]])[] = [
  [TEXT, []],
  [BOOL, [boolean]],
  [INT4, [int4]],
  [INT8, [int4, int8]],
  [NUMERIC, [int4, int8, longNumber, decimal]],
  [FLOAT8, [int4, decimal, float]],
  [NUMERIC, [int4, int8, longNumber, decimal, float]],
  [DATE, [date]],
  [TIMESTAMP, [date, timestamp]],
  [TIMESTAMPTZ, [timestamptz]],
  [TEXT, [boolean, int4, int8, longNumber, decimal, float, date, timestamp, timestamptz, string]],
];

export const ONLY_NULLS = 1 << absent;

/** `kinds` has a bit for each JsonKind. */
export function typeOfKinds(kinds: number): SqlType {
  const holds = (held: readonly number[]): boolean =>
    held.reduce((left, kind) => left & ~(1 << kind), kinds & ~ONLY_NULLS) === 0;
  return HOLDERS.find(([, held]) => holds(held))?.[0] ?? JSONB;
}
