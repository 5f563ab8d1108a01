//! Byte arrays, as views of the page that holds them.

const std = @import("std");
const lib = @import("lib");
const bits = @import("bits.zig");
const Bytes = lib.Bytes;
const Error = bits.Error;

pub fn prefixed(input: []const u8, result: []align(1) Bytes) Error!void {
    var source: bits.Source = .{ .rest = input };
    for (result) |*value| value.* = .of(try source.take(try source.int(u32)));
}

pub fn sliced(input: []const u8, lengths: lib.In(u32), result: []align(1) Bytes) Error!void {
    var source: bits.Source = .{ .rest = input };
    for (result, lengths) |*value, len| value.* = .of(try source.take(len));
}

pub fn joinedLength(prefixes: lib.In(u32), suffixes: []align(1) const Bytes, width: usize) Error!u64 {
    var total: u64 = 0;
    var len: usize = 0;
    for (suffixes, prefixes) |suffix, prefix| {
        if (prefix > len) return error.Corrupt;
        len = prefix + suffix.len;
        if (width != 0 and len != width) return error.Corrupt;
        total += len;
    }
    return total;
}

pub fn join(prefixes: lib.In(u32), values: []align(1) Bytes, heap: [*]u8) void {
    var previous = heap;
    var to = heap;
    for (values, prefixes) |*value, prefix| {
        lib.copyOver(to, previous, prefix);
        lib.copyOver(to + prefix, value.ptr(), value.len);
        value.* = .of(to[0 .. prefix + value.len]);
        previous = to;
        to += value.len;
    }
}

/// Whether Postgres could hold the bytes as text.
pub inline fn isText(value: Bytes) bool {
    var at: usize = 0;
    while (at < value.len) : (at += 16) {
        // As signed bytes, NUL and all that is not ASCII are below 1.
        const unusual: u16 = @bitCast(lib.load(@Vector(16, i8), value.ptr() + at) < @as(@Vector(16, i8), @splat(1)));
        if (unusual != 0 and at + @ctz(unusual) < value.len) return isWideText(value.slice()[at..]);
    }
    return true;
}

fn isWideText(bytes: []const u8) bool {
    return std.unicode.utf8ValidateSlice(bytes) and std.mem.findScalar(u8, bytes, 0) == null;
}
