//! The encodings of the native format, which docs/native-format.md describes. No value is NULL.
//! Decoders stay within their buffers on any input.

const std = @import("std");
const lib = @import("lib");
const packing = @import("native/packing.zig");
const Lane = lib.Lane;

/// XXH32, whose steps are all reversible: a change within any one word always changes it.
export fn nativeChecksum(bytes: [*]const u8, len: usize) i32 {
    return @bitCast(std.hash.XxHash32.hash(0, bytes[0..len]));
}

/// Returns the packed size. With a null `output` it only measures.
export fn nativePack(lane: Lane, values: [*]const u8, rows: usize, output: ?[*]u8) usize {
    return switch (lane) {
        inline .i8, .i16, .i32, .i64, .i128 => |known| packing.pack(known.Type(), lib.in(known.Type(), values)[0..rows], output),
        else => unreachable,
    };
}

/// Returns the bytes used, or -1.
export fn nativeUnpack(lane: Lane, input: [*]const u8, len: usize, rows: usize, result: [*]u8) i32 {
    return switch (lane) {
        inline .i8, .i16, .i32, .i64, .i128 => |known| @intCast(packing.unpack(known.Type(), input[0..len], rows, lib.out(known.Type(), result)) orelse return -1),
        else => unreachable,
    };
}

/// Each value less the one before, wrapping: one fewer than `rows`.
export fn nativeDifferences(lane: Lane, noalias values: [*]const u8, rows: usize, noalias result: [*]u8) void {
    switch (lane) {
        inline .i8, .i16, .i32, .i64, .i128 => |known| {
            const typed = lib.in(known.Type(), values);
            for (lib.out(known.Type(), result), typed[0 .. rows - 1], typed[1..rows]) |*step, before, value| step.* = value -% before;
        },
        else => unreachable,
    }
}

/// Running sums, wrapping, after `first`: one more than there are steps.
export fn nativeAccumulate(lane: Lane, first: [*]const u8, steps: [*]const u8, rows: usize, result: [*]u8) void {
    switch (lane) {
        inline .i8, .i16, .i32, .i64, .i128 => |known| {
            var sum = lib.load(known.Type(), first);
            for (lib.out(known.Type(), result)[0..rows], lib.in(known.Type(), steps)) |*value, step| {
                value.* = sum;
                sum +%= step;
            }
        },
        else => unreachable,
    }
}

/// If the values have a common factor above 1, writes it as one value, and the quotients.
export fn nativeFactorOut(lane: Lane, values: [*]const u8, rows: usize, factor: [*]u8, quotients: [*]u8) bool {
    switch (lane) {
        inline .i8, .i16, .i32, .i64 => |known| {
            const T = known.Type();
            const typed = lib.in(T, values)[0..rows];
            var common: @Int(.unsigned, @bitSizeOf(T)) = 0;
            for (typed) |value| {
                var rest = @abs(value);
                if (common != 0) rest %= common;
                if (rest != 0) common = std.math.gcd(common, rest);
                if (common == 1) return false;
            }
            const divisor = std.math.cast(T, common) orelse return false;
            if (divisor == 0) return false;
            lib.store(T, factor, divisor);
            for (typed, lib.out(T, quotients)) |value, *result| result.* = @divTrunc(value, divisor);
            return true;
        },
        else => return false,
    }
}

/// In place.
export fn nativeMultiply(lane: Lane, values: [*]u8, rows: usize, factor: [*]const u8) void {
    switch (lane) {
        inline .i8, .i16, .i32, .i64, .i128 => |known| {
            const by = lib.load(known.Type(), factor);
            for (lib.out(known.Type(), values)[0..rows]) |*value| value.* *%= by;
        },
        else => unreachable,
    }
}

/// Repeats each value. False unless the lengths add up to `rows`.
export fn nativeExpandRuns(lane: Lane, values: [*]const u8, lengths: lib.In(u32), runs: usize, rows: usize, result: [*]u8) bool {
    var row: usize = 0;
    switch (lane) {
        inline .i8, .i16, .i32, .i64, .i128 => |known| for (lib.in(known.Type(), values), lengths[0..runs]) |value, len| {
            if (len > rows - row) return false;
            const width = @sizeOf(known.Type());
            const block: [16 / width]known.Type() = @splat(value);
            var done: usize = 0;
            while (done < len) : (done += block.len) lib.store(@TypeOf(block), result + (row + done) * width, block);
            row += len;
        },
        else => unreachable,
    }
    return row == rows;
}

/// All are exact as doubles.
const powers_of_ten = blk: {
    var table: [19]f64 = undefined;
    for (&table, 0..) |*power, exponent| power.* = @floatFromInt(std.math.pow(u64, 10, exponent));
    break :blk table;
};

inline fn quotient(comptime T: type, integer: i64, power: f64) T {
    return @floatCast(@as(f64, @floatFromInt(integer)) / power);
}

/// The integer that gives `value` again, bit for bit, when divided by `power`.
inline fn scaled(comptime T: type, value: T, power: f64) ?i64 {
    const product = @floor(value * power + 0.5);
    if (!(@abs(product) < 1 << 52)) return null;
    const integer: i64 = @intFromFloat(product);
    const Bits = @Int(.unsigned, @bitSizeOf(T));
    return if (@as(Bits, @bitCast(quotient(T, integer, power))) == @as(Bits, @bitCast(value))) integer else null;
}

/// Writes floats as integers over a power of ten, and returns the least exponent that suits them all, or -1.
export fn nativeToDecimals(lane: Lane, values: [*]const u8, rows: usize, result: lib.Out(i64)) i32 {
    switch (lane) {
        inline .f32, .f64 => |known| next: for (powers_of_ten, 0..) |power, exponent| {
            for (lib.in(known.Type(), values)[0..rows], result) |value, *integer| integer.* = scaled(known.Type(), value, power) orelse continue :next;
            return @intCast(exponent);
        },
        else => unreachable,
    }
    return -1;
}

/// False for an exponent that `nativeToDecimals` never returns.
export fn nativeFromDecimals(lane: Lane, integers: lib.In(i64), rows: usize, exponent: usize, result: [*]u8) bool {
    if (exponent >= powers_of_ten.len) return false;
    switch (lane) {
        inline .f32, .f64 => |known| for (integers[0..rows], lib.out(known.Type(), result)) |integer, *value| {
            value.* = quotient(known.Type(), integer, powers_of_ten[exponent]);
        },
        else => unreachable,
    }
    return true;
}

/// Writes the values end to end, and their lengths.
export fn nativeJoinBytes(values: lib.In(lib.Bytes), rows: usize, lengths: lib.Out(u32), contents: [*]u8) void {
    var to = contents;
    for (values[0..rows], lengths) |value, *len| {
        len.* = value.len;
        lib.copyOver(to, value.ptr(), value.len);
        to += value.len;
    }
}

/// False unless the lengths add up to `total`.
export fn nativeSplitBytes(lengths: lib.In(u32), rows: usize, contents: u32, total: usize, result: lib.Out(lib.Bytes)) bool {
    var at: u64 = 0;
    for (lengths[0..rows], result) |len, *value| {
        value.* = .{ .address = @truncate(contents + at), .len = len };
        at += len;
    }
    return at == total;
}
