//! What the readers of both forms are told of a column, and the checks that they share.

const std = @import("std");
const lib = @import("lib");
const utf8 = @import("../csv/utf8.zig");
const Bytes = lib.Bytes;

/// The most digits that an i64 is sure to hold.
pub const digits_max = 18;
/// A longer value is left to the caller, which knows the limit on sizes.
const value_bytes_max = 1 << 20;

/// Mirrors `FieldRules` in wasm/kernels/fields.ts.
pub const Rules = extern struct {
    /// Digits of a decimal, characters of a string, or the microseconds that a time must be a multiple of.
    limit: u32,
    /// Of a decimal. If negative, the first value settles it.
    scale: i32,
    /// Whether the fields are known to be valid text.
    is_text: u32,
    /// Whether a timestamp without a zone is in UTC.
    in_utc: u32,
    /// Takes the contents of new values.
    heap: [*]u8,

    pub inline fn claim(rules: *Rules, len: usize) Bytes {
        defer rules.heap += len;
        return .of(rules.heap[0..len]);
    }

    /// `magnitude` has `scale` fraction digits, and rounds half away from zero to those of the column.
    pub inline fn decimal(rules: *const Rules, negative: bool, magnitude: u64, scale: usize) ?i64 {
        const wanted: usize = @intCast(rules.scale);
        var scaled = magnitude;
        if (scale > wanted) {
            const unit = power(scale - wanted);
            scaled = (magnitude + unit / 2) / unit;
        } else if (scale < wanted) {
            if (magnitude >= power(digits_max - (wanted - scale))) return null;
            scaled *= power(wanted - scale);
        }
        if (scaled >= power(rules.limit)) return null;
        return if (negative) -@as(i64, @intCast(scaled)) else @intCast(scaled);
    }

    /// Whether a number with this scale can be a scaled integer beside the column's others.
    pub inline fn sharesScale(rules: *Rules, scale: usize) bool {
        if (rules.scale < 0) rules.scale = @intCast(scale);
        return rules.scale == scale;
    }

    /// Rounding is left to the caller.
    pub inline fn microseconds(rules: *const Rules, value: i64) ?i64 {
        return if (rules.limit == 1 or @rem(value, @as(i64, rules.limit)) == 0) value else null;
    }

    inline fn isSound(rules: *const Rules, field: []const u8) bool {
        return field.len <= value_bytes_max and (rules.is_text != 0 or utf8.validLength(field) == field.len);
    }
};

const powers = blk: {
    var table: [digits_max + 1]u64 = undefined;
    for (&table, 0..) |*entry, exponent| entry.* = lib.decimal.powers[exponent];
    break :blk table;
};

pub inline fn power(exponent: usize) u64 {
    return powers[exponent];
}

inline fn characters(field: []const u8) usize {
    const Block = @Vector(16, i8);
    var count = field.len;
    var at: usize = 0;
    while (at < field.len) : (at += 16) {
        const continuing: u16 = @bitCast(lib.load(Block, field.ptr + at) < @as(Block, @splat(-64)));
        if (continuing != 0) count -= @popCount(continuing & (@as(u32, 1) << @min(field.len - at, 16)) - 1);
    }
    return count;
}

pub inline fn text(field: []const u8, rules: *Rules) ?Bytes {
    return if (rules.isSound(field) and (field.len <= rules.limit or characters(field) <= rules.limit)) .of(field) else null;
}

/// Takes up to `limit` bytes of heap more than the field has.
pub inline fn padded(field: []const u8, rules: *Rules) ?Bytes {
    if (!rules.isSound(field)) return null;
    const count = characters(field);
    if (count >= rules.limit) return if (count == rules.limit) .of(field) else null;
    const len = field.len + rules.limit - count;
    lib.copyOver(rules.heap, field.ptr, field.len);
    var at = field.len;
    while (at < len) : (at += 16) lib.store(@Vector(16, u8), rules.heap + at, @splat(' '));
    return rules.claim(len);
}

pub inline fn raw(field: []const u8, _: *Rules) ?Bytes {
    return if (field.len <= value_bytes_max) .of(field) else null;
}
