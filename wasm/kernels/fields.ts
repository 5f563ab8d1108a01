import type { Pointer } from "../heap.ts";

export const FieldReader = {
  boolean: 0,
  int2: 1,
  int4: 2,
  int8: 3,
  float4: 4,
  float8: 5,
  /** Rounds to a given scale. */
  decimal: 6,
  /** Takes the numbers that have the first one's scale. */
  scaled: 7,
  /** Gives numeric's general form. */
  numeric: 8,
  date: 9,
  time: 10,
  timestamp: 11,
  timestamptz: 12,
  string: 13,
  padded: 14,
  uuid: 15,
  bytea: 16,
} as const;
export type FieldReader = (typeof FieldReader)[keyof typeof FieldReader];

/** Positions of the 32-bit fields of `Rules` in src/kernels/fields/rules.zig. */
export const FieldRules = { limit: 0, scale: 1, isText: 2, inUtc: 3, heap: 4 } as const;
export const FIELD_RULES_BYTES = 20;

/** The most digits, and fraction digits, of a decimal that is read. */
export const FIELD_DIGITS_MAX = 18;

/** See src/kernels/fields.zig. */
export interface FieldsKernels {
  fieldsRead(
    reader: FieldReader,
    isBinary: boolean,
    fields: Pointer,
    rows: number,
    rules: Pointer,
    result: Pointer,
    validity: Pointer,
    left: Pointer,
  ): number;
}
