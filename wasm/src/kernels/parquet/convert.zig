//! From Parquet's physical values to the engine's. Every conversion keeps the order of its values,
//! so it serves the bounds in statistics too.

const std = @import("std");
const lib = @import("lib");
const Bytes = lib.Bytes;

const Error = error{OutOfRange};

/// Mirrors `Conversion` in wasm/kernels/parquet.ts. Each names a function below.
pub const Conversion = enum(u32) {
    unsigned32,
    unsigned64,
    half,
    decimal64,
    decimal128,
    date,
    timeMillis,
    timeMicros,
    timeNanos,
    timestampMillis,
    timestampMicros,
    timestampNanos,
    int96,
};

pub fn all(comptime one: anytype, values: [*]const u8, count: usize, result: [*]u8) Error!void {
    const signature = @typeInfo(@TypeOf(one)).@"fn";
    const To = @typeInfo(signature.return_type.?).error_union.payload;
    for (lib.in(signature.params[0].type.?, values)[0..count], lib.out(To, result)) |value, *to| to.* = try one(value);
}

pub inline fn unsigned32(value: u32) Error!i64 {
    return value;
}

pub inline fn unsigned64(value: u64) Error!i128 {
    return value;
}

pub inline fn half(value: Bytes) Error!f32 {
    const raw: u32 = lib.load(u16, value.ptr());
    const shifted = (raw & 0x7fff) << 13;
    // The product moves the exponent to f32's bias, which also normalises subnormals.
    const magnitude: u32 = if (raw & 0x7c00 == 0x7c00) shifted | 0x7f800000 else @bitCast(@as(f32, @bitCast(shifted)) * 0x1p112);
    return @bitCast(magnitude | (raw & 0x8000) << 16);
}

/// Big-endian two's complement of any length.
inline fn decimal(comptime T: type, value: Bytes) Error!T {
    if (value.len == 0) return 0;
    const len: usize = @min(value.len, @sizeOf(T));
    const extension = value.slice()[0 .. value.len - len];
    const number = @byteSwap(lib.load(T, value.ptr() + extension.len)) >> @intCast(8 * (@sizeOf(T) - len));
    for (extension) |byte| if (byte != @as(u8, if (number < 0) 0xff else 0)) return error.OutOfRange;
    return number;
}

pub inline fn decimal64(value: Bytes) Error!i64 {
    return decimal(i64, value);
}

pub inline fn decimal128(value: Bytes) Error!i128 {
    const number = try decimal(i128, value);
    return if (@abs(number) < lib.decimal.powers[38]) number else error.OutOfRange;
}

pub const micros_per_day = 86_400_000_000;
/// 2000-01-01, from which the engine counts, in days since 1970 and as a Julian day.
pub const unix_day_2000 = 10_957;
const julian_day_2000 = 2_451_545;
/// Postgres's dates and timestamps start at Julian day 0 and end before these days.
const date_end_day = 2_145_031_949;
const timestamp_end_day = 106_751_983;

/// Writers store the infinities as the greatest integer and as its negation, or the least.
inline fn infinity(value: anytype) Error!@TypeOf(value) {
    const T = @TypeOf(value);
    if (@abs(value) < std.math.maxInt(T)) return error.OutOfRange;
    return if (value > 0) std.math.maxInt(T) else std.math.minInt(T);
}

inline fn within(value: anytype, comptime first: comptime_int, comptime end: comptime_int) bool {
    return value >= first and value < end;
}

pub inline fn date(days: i32) Error!i32 {
    if (!within(days, unix_day_2000 - julian_day_2000, unix_day_2000 + date_end_day)) return infinity(days);
    return days - unix_day_2000;
}

pub inline fn timeMillis(millis: i32) Error!i64 {
    return timeMicros(@as(i64, millis) * 1000);
}

pub inline fn timeMicros(micros: i64) Error!i64 {
    return if (within(micros, 0, micros_per_day + 1)) micros else error.OutOfRange;
}

pub inline fn timeNanos(nanos: i64) Error!i64 {
    return timeMicros(@divFloor(nanos, 1000));
}

inline fn timestamp(value: i64, comptime unit_micros: comptime_int) Error!i64 {
    const per_day = micros_per_day / unit_micros;
    const end = @min((unix_day_2000 + timestamp_end_day) * per_day, std.math.maxInt(i64));
    if (!within(value, (unix_day_2000 - julian_day_2000) * per_day, end)) return infinity(value);
    return (value - unix_day_2000 * per_day) * unit_micros;
}

pub inline fn timestampMillis(millis: i64) Error!i64 {
    return timestamp(millis, 1000);
}

pub inline fn timestampMicros(micros: i64) Error!i64 {
    return timestamp(micros, 1);
}

pub inline fn timestampNanos(nanos: i64) Error!i64 {
    return timestamp(@divFloor(nanos, 1000), 1);
}

/// Nanoseconds, then a Julian day. Spark's sum wraps for the last few thousand years, and wrapping undoes that.
pub inline fn int96(value: Bytes) Error!i64 {
    const days = @as(i64, lib.load(i32, value.ptr() + 8)) - julian_day_2000;
    const micros = days *% micros_per_day +% @divFloor(lib.load(i64, value.ptr()), 1000);
    return if (within(micros, -julian_day_2000 * micros_per_day, timestamp_end_day * micros_per_day)) micros else error.OutOfRange;
}
