/** The physical forms of a value. Mirrors `Lane` in src/lib/lib.zig. */
export const Lane = {
  /** One bit a row, least significant first. */
  bit: 0,
  i8: 1,
  i16: 2,
  i32: 3,
  i64: 4,
  i128: 5,
  f32: 6,
  f64: 7,
  /** A u32 address and a u32 length. */
  bytes: 8,
} as const;
export type Lane = (typeof Lane)[keyof typeof Lane];

const WIDTHS = [1 / 8, 1, 2, 4, 8, 16, 4, 8, 8];

/** Bytes a row. */
export function laneWidth(lane: Lane): number {
  return WIDTHS[lane];
}

/** The size of a buffer for `rows` values. Kernels write whole blocks of 64 rows. */
export function laneBytes(lane: Lane, rows: number): number {
  return Math.ceil(rows / 64) * 64 * WIDTHS[lane];
}

export function isIntegerLane(lane: Lane): boolean {
  return lane >= Lane.i8 && lane <= Lane.i128;
}
