//! Exponential and logarithm to about 70 bits, from a table and a short series.

const std = @import("std");
const Pair = @import("pair.zig");

const steps = 128;

const powers_of_two = blk: {
    @setEvalBranchQuota(100_000);
    var table: [steps]Pair = undefined;
    for (&table, 0..) |*entry, index| {
        var term: f128 = 1;
        var total: f128 = 1;
        for (1..32) |n| {
            term *= @as(f128, std.math.ln2) * index / (steps * n);
            total += term;
        }
        entry.* = .constant(total);
    }
    break :blk table;
};

/// The logarithms of 0.75 to 1.5.
const logarithms = blk: {
    @setEvalBranchQuota(100_000);
    var table: [steps * 3 / 4 + 1]Pair = undefined;
    for (&table, steps * 3 / 4..) |*entry, index| {
        const ratio = (@as(f128, index) - steps) / (index + steps);
        var power = 2 * ratio;
        var total: f128 = 0;
        for (0..26) |n| {
            total += power / (2 * n + 1);
            power *= ratio * ratio;
        }
        entry.* = .constant(total);
    }
    break :blk table;
};

/// ln 2 in a part of 32 bits, whose multiples are exact, and the rest.
const ln2_top = 0x1.62e42feep-1;
const ln2_rest: f64 = std.math.ln2 - ln2_top;

inline fn twoTo(exponent: i32) f64 {
    return @bitCast(@as(u64, @intCast(exponent + 1023)) << 52);
}

/// `e^x * factor`, rounded once, for a factor of moderate size.
pub inline fn expTimes(x: Pair, factor: ?Pair) f64 {
    if (@abs(x.high) > 800) return if (x.high > 0) std.math.inf(f64) else 0;
    const count = @floor(x.high * (steps * std.math.log2e) + 0.5);
    const r = Pair.sum(x.high - count * (ln2_top / @as(f64, steps)), x.low - count * (ln2_rest / steps));
    const tail = r.high * r.high * Pair.polynomial(r.high, &.{ 1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0 });
    const near_one = Pair.ordered(1, r.high);
    const index: i32 = @intFromFloat(count);
    var result = powers_of_two[@intCast(index & (steps - 1))].times(.ordered(near_one.high, near_one.low + r.low + tail));
    if (factor) |known| result = result.times(known);
    const exponent = @divFloor(index, steps);
    if (exponent < -1000) {
        // Adding 1 rounds at the place where a subnormal ends.
        result = result.scaled(twoTo(exponent + 1022));
        const one = std.math.copysign(@as(f64, 1), result.high);
        return (if (@abs(result.high) < 1) result.plus(.of(one)).high - one else result.high) * 0x1p-1022;
    }
    return result.high * twoTo(exponent >> 1) * twoTo(exponent - (exponent >> 1));
}

/// For a positive, finite value.
pub inline fn log(x: f64) Pair {
    const subnormal = x < 0x1p-1022;
    const bits: i64 = @bitCast(if (subnormal) x * 0x1p64 else x);
    const shift = (bits - @as(i64, @bitCast(@as(f64, 0.75)))) >> 52;
    const mantissa: f64 = @bitCast(bits - (shift << 52));
    const exponent: f64 = @floatFromInt(if (subnormal) shift - 64 else shift);
    const index = @floor(mantissa * steps + 0.5);
    const ratio = Pair.of(mantissa - index / steps).over(.sum(mantissa, index / steps));
    const square = ratio.high * ratio.high;
    const tail = ratio.high * square * Pair.polynomial(square, &.{ 1.0 / 3.0, 1.0 / 5.0, 1.0 / 7.0, 1.0 / 9.0 });
    const whole = Pair{ .high = exponent * ln2_top, .low = exponent * ln2_rest };
    const known = whole.plus(logarithms[@as(usize, @intFromFloat(index)) - steps * 3 / 4]);
    return known.plus(.{ .high = 2 * ratio.high, .low = 2 * (ratio.low + tail) });
}

pub fn logOfPair(x: Pair) Pair {
    return log(x.high).plus(.of(x.low / x.high));
}
