//! What every kernel family shares: the physical lanes, bit masks and byte strings.
//!
//! Conventions of all kernels:
//! - The caller owns every buffer; nothing is allocated or kept.
//! - Buffers need no alignment. Outputs have room for `rows` rounded up to a multiple of 64.
//! - Reading a little past an input is harmless: the heap never hands out the last page of memory.
//! - Mask bits past `rows` mean nothing, and a null `validity` means that no row is NULL.
//! - A loop that exists once for each lane or operator is `noinline`. V8 optimizes a function whole once any part of it
//!   is hot, and a first query would wait for all the variants that it does not use.

const std = @import("std");

pub const calendar = @import("calendar.zig");
pub const decimal = @import("decimal.zig");

/// Mirrors `Lane` in wasm/lane.ts.
pub const Lane = enum(u32) {
    bit,
    i8,
    i16,
    i32,
    i64,
    i128,
    f32,
    f64,
    bytes,

    pub fn Type(comptime lane: Lane) type {
        return switch (lane) {
            .bit => u1,
            .i8 => i8,
            .i16 => i16,
            .i32 => i32,
            .i64 => i64,
            .i128 => i128,
            .f32 => f32,
            .f64 => f64,
            .bytes => Bytes,
        };
    }
};

pub fn In(comptime T: type) type {
    return [*]align(1) const T;
}

pub fn Out(comptime T: type) type {
    return [*]align(1) T;
}

/// Views an untyped input as values of `T`.
pub inline fn in(comptime T: type, data: [*]const u8) In(T) {
    return @ptrCast(data);
}

/// Views an untyped output as values of `T`.
pub inline fn out(comptime T: type, data: [*]u8) Out(T) {
    return @ptrCast(data);
}

/// One value of the bytes lane. An empty value may have any address.
pub const Bytes = extern struct {
    address: u32,
    len: u32,

    pub const empty: Bytes = .{ .address = 0, .len = 0 };

    pub inline fn of(bytes: []const u8) Bytes {
        return .{ .address = @intFromPtr(bytes.ptr), .len = bytes.len };
    }

    pub inline fn ptr(self: Bytes) [*]const u8 {
        @setRuntimeSafety(false);
        return @ptrFromInt(self.address);
    }

    pub inline fn slice(self: Bytes) []const u8 {
        return self.ptr()[0..self.len];
    }

    pub inline fn equals(a: Bytes, b: Bytes) bool {
        return a.len == b.len and mismatch(a.ptr(), b.ptr(), a.len) >= a.len;
    }

    pub inline fn order(a: Bytes, b: Bytes) std.math.Order {
        const shared = @min(a.len, b.len);
        const at = mismatch(a.ptr(), b.ptr(), shared);
        return if (at >= shared) std.math.order(a.len, b.len) else std.math.order(a.ptr()[at], b.ptr()[at]);
    }
};

/// The first position where the two differ, or at least `len` if none does.
inline fn mismatch(a: [*]const u8, b: [*]const u8, len: usize) usize {
    var at: usize = 0;
    while (at < len) : (at += 8) {
        const difference = load(u64, a + at) ^ load(u64, b + at);
        if (difference != 0) return at + @ctz(difference) / 8;
    }
    return len;
}

pub inline fn load(comptime T: type, from: [*]const u8) T {
    return in(T, from)[0];
}

pub inline fn store(comptime T: type, to: [*]u8, value: T) void {
    out(T, to)[0] = value;
}

/// Copies in 16-byte steps, so it may write up to 15 bytes past `len`.
/// `@memcpy` calls out of WASM, which costs more than a short copy does.
pub inline fn copyOver(to: [*]u8, from: [*]const u8, len: usize) void {
    if (len > 256) return @memcpy(to[0..len], from[0..len]);
    var at: usize = 0;
    while (at < len) : (at += 16) store(@Vector(16, u8), to + at, load(@Vector(16, u8), from + at));
}

pub const Validity = ?[*]const u8;

pub inline fn bit(mask: [*]const u8, row: usize) bool {
    return (mask[row >> 3] >> @truncate(row)) & 1 != 0;
}

pub inline fn setBit(mask: [*]u8, row: usize, value: bool) void {
    const shift: u3 = @truncate(row);
    mask[row >> 3] = (mask[row >> 3] & ~(@as(u8, 1) << shift)) | (@as(u8, @intFromBool(value)) << shift);
}

pub inline fn isValid(validity: Validity, row: usize) bool {
    return if (validity) |mask| bit(mask, row) else true;
}

/// The number of 64-bit mask words that cover `rows`.
pub inline fn words(rows: usize) usize {
    return (rows + 63) / 64;
}

/// Word `index` of a mask, with the bits past `rows` cleared.
pub inline fn maskWord(mask: Validity, index: usize, rows: usize) u64 {
    const word = if (mask) |bits| in(u64, bits)[index] else std.math.maxInt(u64);
    const left = rows - index * 64;
    return if (left >= 64) word else word & ((@as(u64, 1) << @intCast(left)) - 1);
}
