//! What the number kernels share: operands that may be constant, and rounding.

const lib = @import("lib");

/// Hands out `count` rows at a time. A constant is spread into `spare` and read from there, so one loop serves both.
pub fn Blocks(comptime T: type, comptime count: usize) type {
    return struct {
        at: [*]const u8,
        step: usize,

        pub const Spare = [count]T;

        pub inline fn init(values: [*]const u8, constant: bool, spare: *Spare) @This() {
            if (!constant) return .{ .at = values, .step = @sizeOf(Spare) };
            spare.* = @splat(lib.load(T, values));
            return .{ .at = @ptrCast(spare), .step = 0 };
        }

        pub inline fn next(self: *@This()) lib.In(T) {
            defer self.at += self.step;
            return lib.in(T, self.at);
        }
    };
}

/// `nearest` takes halves away from zero.
pub const Rounding = enum(u32) {
    nearest,
    trunc,
    floor,
    ceil,

    /// The least remainder that moves a quotient's magnitude up by one.
    pub inline fn threshold(self: Rounding, divisor: anytype, negative: bool) @TypeOf(divisor) {
        return switch (self) {
            .nearest => divisor - divisor / 2,
            .trunc => divisor,
            .floor => if (negative) 1 else divisor,
            .ceil => if (negative) divisor else 1,
        };
    }
};

/// 128-bit division is a slow call, which most values have no need of.
pub inline fn quotient(dividend: anytype, divisor: @TypeOf(dividend)) @TypeOf(dividend) {
    if (@TypeOf(dividend) == u128 and (dividend | divisor) >> 64 == 0) {
        return @as(u64, @truncate(dividend)) / @as(u64, @truncate(divisor));
    }
    return dividend / divisor;
}
