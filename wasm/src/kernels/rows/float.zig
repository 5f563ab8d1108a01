//! Floats in the fewest digits that read back the same, by Raffaello Giulietti's Schubfach method.
//!
//! Postgres never takes digits that lie exactly halfway to a neighbouring float, so the rounding interval is open.

const std = @import("std");
const lib = @import("lib");
const literal = @import("literal.zig");

const power_min = -292;
const power_max = 324;

/// The first 128 bits of each power of ten, rounded up, as 32-bit limbs from the least significant.
const powers = blk: {
    @setEvalBranchQuota(10_000);
    var table: [power_max - power_min + 1][4]u32 = undefined;
    var power: comptime_int = 1;
    for (0..power_max + 1) |n| {
        table[n + -power_min] = leadingBits(power, 1, log2OfPowerOfTen(n));
        if (n <= -power_min) table[-power_min - n] = leadingBits(1, power, log2OfPowerOfTen(-@as(i32, n)));
        power *= 10;
    }
    break :blk table;
};

fn leadingBits(comptime numerator: comptime_int, comptime denominator: comptime_int, comptime log2: i32) [4]u32 {
    const dividend = numerator << @max(127 - log2, 0);
    const divisor = denominator << @max(log2 - 127, 0);
    return @bitCast(@as(u128, (dividend + divisor - 1) / divisor));
}

/// Rounded down.
inline fn log2OfPowerOfTen(exponent: i32) i32 {
    return (exponent * 1741647) >> 19;
}

/// `power * factor / 2^128`, with the lowest bit set if anything was cut off.
fn scaled(power: *const [4]u32, factor: u64) u64 {
    var limbs: [6]u64 = @splat(0);
    inline for (.{ factor & 0xffffffff, factor >> 32 }, 0..) |half, shift| {
        var carry: u64 = 0;
        inline for (0..4) |index| {
            const sum = half * power[index] + limbs[shift + index] + carry;
            limbs[shift + index] = sum & 0xffffffff;
            carry = sum >> 32;
        }
        limbs[shift + 4] = carry;
    }
    // The power is too large by less than one, which is all that the lowest 64 bits of an exact product hold.
    return limbs[5] << 32 | limbs[4] | @intFromBool(limbs[3] << 32 | limbs[2] > 1);
}

/// `digits * 10^exponent`.
const Decimal = struct { digits: u64, exponent: i32 };

/// For `significand * 2^exponent`. At the start of a binade the float below is half as far away as the one above.
fn shortest(significand: u64, exponent: i32, starts_binade: bool) Decimal {
    const unit = (exponent * 1262611 - @as(i32, if (starts_binade) 524031 else 0)) >> 22;
    const power = &powers[@intCast(-unit - power_min)];
    const shift: u6 = @intCast(exponent + log2OfPowerOfTen(-unit) + 1);
    // These count quarters of 10^unit.
    const low = scaled(power, (4 * significand - 2 + @intFromBool(starts_binade)) << shift);
    const value = scaled(power, (4 * significand) << shift);
    const high = scaled(power, (4 * significand + 2) << shift);

    const below = value / 4;
    const tens = below / 10;
    if (tens > 0 and low < tens * 40) return .{ .digits = tens, .exponent = unit + 1 };
    if (tens > 0 and tens * 40 + 40 < high) return .{ .digits = tens + 1, .exponent = unit + 1 };
    const above_inside = below * 4 + 4 < high;
    const below_inside = low < below * 4;
    const above_nearer = value + (below & 1) > below * 4 + 2;
    return .{ .digits = below + @intFromBool(above_inside and (above_nearer or !below_inside)), .exponent = unit };
}

fn withoutTrailingZeros(decimal: Decimal) Decimal {
    var rest = decimal;
    inline for (.{ 8, 2, 1 }) |zeros| {
        const power: u64 = lib.decimal.powers[zeros];
        while (rest.digits % power == 0) rest = .{ .digits = rest.digits / power, .exponent = rest.exponent + zeros };
    }
    return rest;
}

/// Plain notation if the first digit's exponent is from -4 to below `plain_end`, as C's %g chooses.
fn spell(to: [*]u8, decimal: Decimal, plain_end: i32) usize {
    const count = lib.decimal.digitCount(decimal.digits);
    const leading = decimal.exponent + @as(i32, @intCast(count)) - 1;
    const plain = leading >= -4 and leading < plain_end;
    const zeros: u64 = if (plain) @intCast(lib.decimal.powers[@intCast(@max(decimal.exponent, 0))]) else 1;
    const length = lib.decimal.write(to, decimal.digits * zeros, if (plain) @intCast(@max(-decimal.exponent, 0)) else count - 1);
    if (plain) return length;
    to[length..][0..2].* = .{ 'e', if (leading < 0) '-' else '+' };
    const width: usize = if (@abs(leading) < 100) 2 else 3;
    lib.decimal.writeDigits(to + length + 2, @abs(leading), width);
    return length + 2 + width;
}

/// Returns the length, at most 24.
pub fn write(comptime T: type, to: [*]u8, value: T) usize {
    if (std.math.isNan(value)) return literal.write(to, "NaN");
    to[0] = '-';
    const sign: usize = @intFromBool(std.math.signbit(value));
    if (value == 0) return sign + literal.write(to + sign, "0");
    if (std.math.isInf(value)) return sign + literal.write(to + sign, "Infinity");

    const fraction_bits = std.math.floatFractionalBits(T);
    const bits: u64 = @as(@Int(.unsigned, @bitSizeOf(T)), @bitCast(@abs(value)));
    const fraction = bits & ((1 << fraction_bits) - 1);
    const biased: i32 = @intCast(bits >> fraction_bits);
    const significand = fraction | @as(u64, @intFromBool(biased > 0)) << fraction_bits;
    const exponent = @as(i32, @max(biased, 1)) - std.math.floatExponentMax(T) - fraction_bits;
    const decimal = withoutTrailingZeros(shortest(significand, exponent, fraction == 0 and biased > 1));
    return sign + spell(to + sign, decimal, if (T == f32) 6 else 15);
}
