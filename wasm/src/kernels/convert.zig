//! Conversions to and from floats. A kernel that returns false has met a valid row that it cannot convert.

const std = @import("std");
const lib = @import("lib");
const Lane = lib.Lane;
const Bytes = lib.Bytes;
const decimal = lib.decimal;

noinline fn divideAll(comptime From: type, comptime To: type, values: [*]const u8, divisor: To, rows: usize, result: [*]u8) void {
    const lanes = if (From == i64) 1 else 16 / @sizeOf(To);
    var row: usize = 0;
    while (row < rows) : (row += lanes) {
        const block: @Vector(lanes, From) = lib.in(From, values)[row..][0..lanes].*;
        const floats: @Vector(lanes, To) = @floatFromInt(block);
        lib.out(To, result)[row..][0..lanes].* = if (divisor == 1) floats else floats / @as(@Vector(lanes, To), @splat(divisor));
    }
}

/// `value / divisor` for i32 or i64 values. Correctly rounded if the divisor is 1, or both are exact in the lane `to`.
export fn integersToFloats(from: Lane, values: [*]const u8, divisor: f64, rows: usize, to: Lane, result: [*]u8) void {
    switch (from) {
        inline .i32, .i64 => |known_from| switch (to) {
            inline .f32, .f64 => |known| divideAll(known_from.Type(), known.Type(), values, @floatCast(divisor), rows, result),
            else => unreachable,
        },
        else => unreachable,
    }
}

/// For floats that are whole already.
export fn floatsToIntegers(from: Lane, values: [*]const u8, validity: lib.Validity, rows: usize, result: lib.Out(i64)) bool {
    switch (from) {
        inline .f32, .f64 => |known| for (lib.in(known.Type(), values)[0..rows], result, 0..) |value, *to, row| {
            if (@abs(value) < 0x1p63) to.* = @intFromFloat(value) else if (lib.isValid(validity, row)) return false;
        },
        else => unreachable,
    }
    return true;
}

export fn floatsWiden(values: lib.In(@Vector(2, f32)), rows: usize, result: lib.Out(@Vector(2, f64))) void {
    for (values[0 .. (rows + 1) / 2], result) |pair, *to| to.* = @floatCast(pair);
}

/// False on overflow and underflow.
export fn floatsNarrow(values: lib.In(f64), validity: lib.Validity, rows: usize, result: lib.Out(f32)) bool {
    for (values[0..rows], result, 0..) |value, *to, row| {
        to.* = @floatCast(value);
        if ((to.* == 0 or std.math.isInf(to.*)) and to.* != value and lib.isValid(validity, row)) return false;
    }
    return true;
}

/// False for an infinity, and on overflow and underflow.
export fn decimalsToFloats(texts: lib.In(Bytes), validity: lib.Validity, rows: usize, to: Lane, result: [*]u8) bool {
    switch (to) {
        inline .f32, .f64 => |known| for (texts[0..rows], lib.out(known.Type(), result), 0..) |text, *value, row| {
            if (!lib.isValid(validity, row)) continue;
            value.* = std.fmt.parseFloat(known.Type(), text.slice()) catch return false;
            // It takes 45 zeros to underflow.
            if (std.math.isInf(value.*) or (value.* == 0 and text.len > 45)) return false;
        },
        else => unreachable,
    }
    return true;
}

/// The greatest scale at which a significand times 5^scale fits 128 bits.
const scale_max = 31;

/// `magnitude * 10^scale`, rounded half to even, for a magnitude and a result below 2^52.
inline fn scaledExactly(magnitude: f64, scale: usize) u64 {
    const bits: u64 = @bitCast(magnitude);
    const significand = bits & ((1 << 52) - 1) | 1 << 52;
    const product = (decimal.powers[scale] >> @intCast(scale)) * significand;
    const shift: u7 = @intCast(1075 - (bits >> 52) - scale);
    const odd = (product >> shift) & 1;
    return @intCast((product + (@as(u128, 1) << (shift - 1)) - 1 + odd) >> shift);
}

inline fn writeSignificant(to: [*]u8, value: f64, digits: usize) ?usize {
    if (value == 0) return decimal.write(to, @as(i64, 0), 0);
    const limit: u64 = @truncate(decimal.powers[digits]);
    if (!(@abs(value) < @as(f64, @floatFromInt(limit)))) return null;
    const exponent = @as(i32, @intCast(@as(u64, @bitCast(@abs(value))) >> 52)) - 1022;
    // Starts from a scale that may be one too small, since 1233/4096 is just below log10(2).
    var scale: usize = @intCast(@max(@as(i32, @intCast(digits)) - 1 - (exponent * 1233 >> 12), 0));
    if (scale >= scale_max) return null;
    var coefficient = scaledExactly(@abs(value), scale);
    if (coefficient <= limit / 10) {
        scale += 1;
        coefficient = @min(scaledExactly(@abs(value), scale), limit);
    }
    inline for (.{ 8, 4, 2, 1 }) |zeros| if (scale >= zeros and coefficient % @as(u64, decimal.powers[zeros]) == 0) {
        coefficient /= @as(u64, decimal.powers[zeros]);
        scale -= zeros;
    };
    const signed: i64 = @intCast(coefficient);
    return decimal.write(to, if (value < 0) -signed else signed, scale);
}

/// Spells values in at most 15 significant `digits`, without trailing zeros. `heap` has 36 bytes a row.
/// False for a value that is not finite, is very small, or has more digits than that before its point.
export fn floatsToDecimals(values: lib.In(f64), validity: lib.Validity, rows: usize, digits: usize, heap: [*]u8, texts: lib.Out(Bytes)) bool {
    var to = heap;
    for (values[0..rows], texts, 0..) |value, *text, row| {
        text.* = .of(to[0..if (lib.isValid(validity, row)) writeSignificant(to, value, digits) orelse return false else 0]);
        to += text.len;
    }
    return true;
}

/// A byte of 0 or 1 for each bit.
export fn bitsToIntegers(mask: [*]const u8, rows: usize, result: lib.Out(u64)) void {
    for (mask[0 .. (rows + 7) / 8], result) |byte, *to| {
        const spread = @as(u64, byte) * 0x0101010101010101 & 0x8040201008040201;
        to.* = (spread + 0x7f7f7f7f7f7f7f7f) >> 7 & 0x0101010101010101;
    }
}
