//! Sine, cosine and arctangent to about 68 bits, from a table and a short series.

const std = @import("std");
const Pair = @import("pair.zig");

pub const pi: Pair = .constant(std.math.pi);
const steps = 128;

/// The sines and cosines of 0 to a little past π/4.
const sines = blk: {
    @setEvalBranchQuota(100_000);
    var table: [103][2]Pair = undefined;
    for (&table, 0..) |*entry, index| {
        var totals: [2]f128 = .{ 0, 1 };
        var term: f128 = 1;
        for (1..32) |n| {
            term *= @as(f128, index) / (steps * n);
            totals[1 - n % 2] += if (n % 4 < 2) term else -term;
        }
        entry.* = .{ .constant(totals[0]), .constant(totals[1]) };
    }
    break :blk table;
};

/// The arctangents of 0 to 1, by Euler's series.
const angles = blk: {
    @setEvalBranchQuota(100_000);
    var table: [steps + 1]Pair = undefined;
    for (&table, 0..) |*entry, index| {
        const x = @as(f128, index) / steps;
        var term = x / (1 + x * x);
        var total = term;
        for (1..112) |n| {
            term *= x * x / (1 + x * x) * (2 * n) / (2 * n + 1);
            total += term;
        }
        entry.* = .constant(total);
    }
    break :blk table;
};

/// `sin(x + quarters * π/2)`, for |x| below 2^30.
pub fn sine(x: Pair, quarters: i32) Pair {
    const turns = @floor(x.high * (2.0 / std.math.pi) + 0.5);
    const pi_rest = -0x1.f1976b7ed8fbcp-109;
    const whole = Pair.product(turns, pi.high / 2);
    const reduced = Pair.sum(x.high - whole.high, -whole.low).minus(.product(turns, pi.low / 2)).plus(.of(x.low - turns * pi_rest / 2));
    const quadrant = (@as(i32, @intFromFloat(turns)) + quarters) & 3;

    const index = @floor(@abs(reduced.high) * steps + 0.5);
    const r = (if (reduced.high < 0) reduced.negated() else reduced).minus(.of(index / steps));
    const square = r.high * r.high;
    const sine_tail = r.high * square * Pair.polynomial(square, &.{ -1.0 / 6.0, 1.0 / 120.0, -1.0 / 5040.0 });
    const cosine_tail = square * Pair.polynomial(square, &.{ -1.0 / 2.0, 1.0 / 24.0, -1.0 / 720.0 });
    const known_sine, const known_cosine = sines[@intFromFloat(index)];
    const odd = quadrant & 1 == 1;
    const value = if (odd) known_cosine else known_sine;
    const slope = if (odd) known_sine.negated() else known_cosine;
    const result = value.plus(slope.times(r)).plus(.of(value.high * cosine_tail + slope.high * sine_tail));
    return if ((quadrant >= 2) != (!odd and reduced.high < 0)) result.negated() else result;
}

/// The angle, from 0 to π, of a point that is not the origin and has no negative `y`.
pub fn angle(y: Pair, x: Pair) Pair {
    if (x.high < 0) return pi.minus(angle(y, x.negated()));
    if (y.high > x.high) return pi.scaled(0.5).minus(angle(x, y));
    const slope = y.over(x);
    const index = @floor(slope.high * steps + 0.5);
    const r = slope.minus(.of(index / steps)).over(slope.times(.of(index / steps)).plus(.of(1)));
    const square = r.high * r.high;
    const tail = r.high * square * Pair.polynomial(square, &.{ -1.0 / 3.0, 1.0 / 5.0, -1.0 / 7.0, 1.0 / 9.0 });
    return angles[@intFromFloat(index)].plus(.{ .high = r.high, .low = r.low + tail });
}
