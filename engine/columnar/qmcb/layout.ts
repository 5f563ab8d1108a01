// QMCB, the columnar frame that crosses threads and machines. docs/qmcb.md gives the layout.
import { Lane } from "../../../wasm/index.ts";

export const MAGIC = 0x42434d51;
export const HEADER_BYTES = 10;

export const Tag = {
  f64: 0,
  i64: 1,
  utf8: 2,
  bool: 3,
  f32vec: 4,
  null: 5,
  i32: 6,
  f32: 7,
  i128: 8,
  i16: 9,
  i8: 10,
  dictionary: 11,
  scaled: 12,
} as const;

export const TAG_BY_LANE: Readonly<Record<Lane, number>> = {
  [Lane.bit]: Tag.bool,
  [Lane.i8]: Tag.i8,
  [Lane.i16]: Tag.i16,
  [Lane.i32]: Tag.i32,
  [Lane.i64]: Tag.i64,
  [Lane.i128]: Tag.i128,
  [Lane.f32]: Tag.f32,
  [Lane.f64]: Tag.f64,
  [Lane.bytes]: Tag.utf8,
};

export const LANE_BY_TAG = new Map(Object.values(Lane).map((lane) => [TAG_BY_LANE[lane], lane]));

/**
 * The two payloads that a vector's lane does not imply: a column of no type, all NULL,
 * and F32VEC, whose rows are values of the bytes lane that hold `dimension` floats each.
 */
export type Shape = "null" | { readonly dimension: number } | undefined;
