//! The binary form of each type. A reader gives null for a value that is unusual, valid or not.

const std = @import("std");
const lib = @import("lib");
const shared = @import("rules.zig");
const Bytes = lib.Bytes;
const Rules = shared.Rules;

pub const string = shared.text;
pub const padded = shared.padded;
pub const bytea = shared.raw;

/// Dates within this many days of 2000 are in the range of every type.
const usual_days = 2_000_000;

inline fn bigEndian(comptime T: type, field: []const u8) ?T {
    return if (field.len == @sizeOf(T)) @byteSwap(lib.load(T, field.ptr)) else null;
}

pub inline fn boolean(field: []const u8, _: *Rules) ?bool {
    return (bigEndian(u8, field) orelse return null) != 0;
}

pub inline fn int2(field: []const u8, _: *Rules) ?i16 {
    return bigEndian(i16, field);
}

pub inline fn int4(field: []const u8, _: *Rules) ?i32 {
    return bigEndian(i32, field);
}

pub inline fn int8(field: []const u8, _: *Rules) ?i64 {
    return bigEndian(i64, field);
}

pub inline fn float4(field: []const u8, _: *Rules) ?f32 {
    const value: f32 = @bitCast(bigEndian(u32, field) orelse return null);
    return if (std.math.isNan(value)) null else value;
}

pub inline fn float8(field: []const u8, _: *Rules) ?f64 {
    const value: f64 = @bitCast(bigEndian(u64, field) orelse return null);
    return if (std.math.isNan(value)) null else value;
}

const Decimal = struct { negative: bool, magnitude: u64, scale: usize };

/// A count of base-10000 digits, the weight of the first, a sign and the display scale, and then the digits.
inline fn shortDecimal(field: []const u8) ?Decimal {
    if (field.len < 8) return null;
    const words = lib.in(u16, field.ptr);
    const count: usize = @byteSwap(words[0]);
    const weight: i32 = @as(i16, @bitCast(@byteSwap(words[1])));
    const sign = @byteSwap(words[2]);
    const scale = @byteSwap(words[3]);
    if (field.len != 8 + 2 * count or sign & ~@as(u16, 0x4000) != 0 or scale > shared.digits_max) return null;
    var magnitude: u64 = 0;
    // The power of ten that the digit counts in the result.
    var exponent = 4 * weight + scale;
    if (exponent > shared.digits_max - 4) return null;
    for (words[4..][0..count]) |word| {
        const digit = @byteSwap(word);
        if (digit > 9999 or exponent <= -4) return null;
        magnitude += if (exponent >= 0) digit * shared.power(@intCast(exponent)) else digit / shared.power(@intCast(-exponent));
        exponent -= 4;
    }
    return .{ .negative = sign != 0, .magnitude = magnitude, .scale = scale };
}

pub inline fn decimal(field: []const u8, rules: *Rules) ?i64 {
    const read = shortDecimal(field) orelse return null;
    return rules.decimal(read.negative, read.magnitude, read.scale);
}

pub inline fn scaled(field: []const u8, rules: *Rules) ?i64 {
    const read = shortDecimal(field) orelse return null;
    return if (rules.sharesScale(read.scale)) rules.decimal(read.negative, read.magnitude, read.scale) else null;
}

/// Takes up to 24 bytes of heap.
pub inline fn numeric(field: []const u8, rules: *Rules) ?Bytes {
    const read = shortDecimal(field) orelse return null;
    const magnitude: i64 = @intCast(read.magnitude);
    return rules.claim(lib.decimal.write(rules.heap, if (read.negative) -magnitude else magnitude, read.scale));
}

pub inline fn date(field: []const u8, _: *Rules) ?i32 {
    const days = bigEndian(i32, field) orelse return null;
    return if (@abs(days) < usual_days) days else null;
}

pub inline fn time(field: []const u8, rules: *Rules) ?i64 {
    const value = bigEndian(i64, field) orelse return null;
    return if (value >= 0 and value < std.time.us_per_day) rules.microseconds(value) else null;
}

pub inline fn timestamp(field: []const u8, rules: *Rules) ?i64 {
    const value = bigEndian(i64, field) orelse return null;
    return if (@abs(value) < usual_days * std.time.us_per_day) rules.microseconds(value) else null;
}

pub const timestamptz = timestamp;

pub inline fn uuid(field: []const u8, _: *Rules) ?Bytes {
    return if (field.len == 16) .of(field) else null;
}
