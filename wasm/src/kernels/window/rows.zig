//! How the window kernels see their rows.

const std = @import("std");
const lib = @import("lib");

/// The position of a row that does not exist.
pub const none = std.math.maxInt(u32);

/// The first row of each partition, or of each group of peers, and then the number of rows.
pub const Starts = lib.In(u32);

/// For each row, a range of rows that includes its start and not its end.
/// A frame is one span, or up to three in order if it excludes rows.
pub const Span = extern struct { starts: lib.In(u32), ends: lib.In(u32) };

/// Orders values as Postgres does: NaN is the greatest float, and the zeros are equal.
pub inline fn order(comptime lane: lib.Lane, left: [*]const u8, left_row: usize, right: [*]const u8, right_row: usize) std.math.Order {
    if (lane == .bit) return std.math.order(@intFromBool(lib.bit(left, left_row)), @intFromBool(lib.bit(right, right_row)));
    const a = lib.in(lane.Type(), left)[left_row];
    const b = lib.in(lane.Type(), right)[right_row];
    if (lane == .bytes) return a.order(b);
    if (a != a or b != b) return std.math.order(@intFromBool(a != a), @intFromBool(b != b));
    return if (a < b) .lt else if (a > b) .gt else .eq;
}
