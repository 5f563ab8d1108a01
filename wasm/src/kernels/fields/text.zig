//! The usual spellings of each type. A reader gives null for any other, valid or not.

const std = @import("std");
const lib = @import("lib");
const moment = @import("../csv/moment.zig");
const number = @import("../csv/number.zig");
const shared = @import("rules.zig");
const Bytes = lib.Bytes;
const Rules = shared.Rules;

pub const string = shared.text;
pub const padded = shared.padded;

pub inline fn boolean(field: []const u8, _: *Rules) ?bool {
    inline for (.{ "t", "true", "1" }) |word| if (std.ascii.eqlIgnoreCase(field, word)) return true;
    inline for (.{ "f", "false", "0" }) |word| if (std.ascii.eqlIgnoreCase(field, word)) return false;
    return null;
}

/// `[sign] digits [. digits]`, and then anything.
inline fn plainStart(field: []const u8) ?number.Plain {
    if (field.len == 0) return null;
    const plain: number.Plain = .read(field);
    return if (plain.has_comma or plain.whole.len + plain.fraction.len == 0) null else plain;
}

const Decimal = struct { negative: bool, magnitude: u64, scale: usize };

inline fn shortDecimal(field: []const u8) ?Decimal {
    if (number.Short.read(.of(field))) |short| return .{ .negative = short.scaled < 0, .magnitude = @abs(short.scaled), .scale = short.scale };
    const plain = plainStart(field) orelse return null;
    if (plain.rest.len > 0 or plain.whole.len + plain.fraction.len > shared.digits_max) return null;
    return .{ .negative = plain.negative, .magnitude = plain.magnitude, .scale = plain.fraction.len };
}

pub inline fn int8(field: []const u8, _: *Rules) ?i64 {
    if (number.Short.read(.of(field))) |short| return if (short.scale == 0) short.scaled else null;
    const plain = plainStart(field) orelse return null;
    const fits = plain.whole.len <= shared.digits_max + 1 and plain.magnitude <= std.math.maxInt(i64);
    return if (fits and !plain.has_point and plain.rest.len == 0) plain.scaled() else null;
}

pub inline fn int4(field: []const u8, rules: *Rules) ?i32 {
    return std.math.cast(i32, int8(field, rules) orelse return null);
}

pub inline fn int2(field: []const u8, rules: *Rules) ?i16 {
    return std.math.cast(i16, int8(field, rules) orelse return null);
}

pub inline fn decimal(field: []const u8, rules: *Rules) ?i64 {
    const read = shortDecimal(field) orelse return null;
    return rules.decimal(read.negative, read.magnitude, read.scale);
}

pub inline fn scaled(field: []const u8, rules: *Rules) ?i64 {
    const read = shortDecimal(field) orelse return null;
    return if (rules.sharesScale(read.scale)) rules.decimal(read.negative, read.magnitude, read.scale) else null;
}

/// Far below the limits of numeric.
const numeric_len_max = 1000;

/// Takes up to a byte of heap more than the field has.
pub inline fn numeric(field: []const u8, rules: *Rules) ?Bytes {
    const plain = plainStart(field) orelse return null;
    if (plain.rest.len > 0 or field.len > numeric_len_max or (plain.whole.len > 1 and plain.whole[0] == '0')) return null;
    return rules.claim(plain.spell(rules.heap));
}

inline fn float(comptime T: type, field: []const u8) ?T {
    const plain = plainStart(field) orelse return null;
    const digits = plain.whole.len + plain.fraction.len;
    if (plain.rest.len > 0) {
        const exponent = plainStart(plain.rest[1..]) orelse return null;
        if (plain.rest[0] | 0x20 != 'e' or exponent.has_point or exponent.rest.len > 0) return null;
    } else if (digits <= if (T == f32) 7 else 15) {
        // Both operands are exact, so the quotient is rounded once.
        const magnitude = @as(T, @floatFromInt(plain.magnitude)) / @as(T, @floatFromInt(shared.power(plain.fraction.len)));
        return if (plain.negative) -magnitude else magnitude;
    }
    const value = std.fmt.parseFloat(T, field) catch return null;
    return if (std.math.isNormal(value)) value else null;
}

pub inline fn float4(field: []const u8, _: *Rules) ?f32 {
    return float(f32, field);
}

pub inline fn float8(field: []const u8, _: *Rules) ?f64 {
    return float(f64, field);
}

pub inline fn date(field: []const u8, _: *Rules) ?i32 {
    return if (field.len == 10) (moment.read(field) orelse return null).days else null;
}

pub inline fn time(field: []const u8, rules: *Rules) ?i64 {
    var rest = field;
    const microseconds = moment.readClock(&rest) orelse return null;
    return if (rest.len == 0) rules.microseconds(microseconds) else null;
}

pub inline fn timestamp(field: []const u8, rules: *Rules) ?i64 {
    const read = moment.read(field) orelse return null;
    return if (read.kind != .timestamptz) rules.microseconds(read.timestamp()) else null;
}

pub inline fn timestamptz(field: []const u8, rules: *Rules) ?i64 {
    const read = moment.read(field) orelse return null;
    return if (read.kind == .timestamptz or rules.in_utc != 0) rules.microseconds(read.timestamp()) else null;
}

pub inline fn uuid(field: []const u8, rules: *Rules) ?Bytes {
    if (field.len != 36) return null;
    inline for (.{ 8, 13, 18, 23 }) |at| if (field[at] != '-') return null;
    const digits = field[0..8].* ++ field[9..13].* ++ field[14..18].* ++ field[19..23].* ++ field[24..36].*;
    return hex(&digits, rules);
}

pub inline fn bytea(field: []const u8, rules: *Rules) ?Bytes {
    return if (shared.raw(field, rules) != null and std.mem.startsWith(u8, field, "\\x")) hex(field[2..], rules) else null;
}

fn hex(digits: []const u8, rules: *Rules) ?Bytes {
    const bytes = std.fmt.hexToBytes(rules.heap[0 .. digits.len / 2], digits) catch return null;
    return rules.claim(bytes.len);
}
