//! Window functions over rows that are already sorted. Rows are numbered by u32 positions.

comptime {
    _ = @import("window/frames.zig");
    _ = @import("window/positions.zig");
    _ = @import("window/aggregates.zig");
}
