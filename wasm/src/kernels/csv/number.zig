//! The spellings of numbers that CSV columns are typed by.

const std = @import("std");
const lib = @import("lib");
const Kind = @import("kind.zig").Kind;

/// Longer runs of digits are hardly amounts.
const len_max = 1000;
/// A double holds every integer of this many digits.
const exact_digits_max = 15;
/// From this many digits on, an integer with a plus sign is taken for a telephone number.
const phone_digits_min = 8;

/// `[sign] digits [. digits]`, as far as the text has that form. A comma may stand for the point.
pub const Plain = struct {
    negative: bool,
    whole: []const u8,
    fraction: []const u8,
    has_point: bool,
    has_comma: bool,
    /// Of all the digits, wrapped at 64 bits.
    magnitude: u64,
    rest: []const u8,

    /// `text` is not empty.
    pub inline fn read(text: []const u8) Plain {
        var magnitude: u64 = 0;
        const unsigned = text[@intFromBool(text[0] == '-' or text[0] == '+')..];
        const whole = readDigits(unsigned, &magnitude);
        const next = if (whole.len < unsigned.len) unsigned[whole.len] else 0;
        const has_point = next == '.' or next == ',';
        const tail = unsigned[whole.len + @intFromBool(has_point) ..];
        const fraction = if (has_point) readDigits(tail, &magnitude) else tail[0..0];
        return .{
            .negative = text[0] == '-',
            .whole = whole,
            .fraction = fraction,
            .has_point = has_point,
            .has_comma = next == ',',
            .magnitude = magnitude,
            .rest = tail[fraction.len..],
        };
    }

    /// Without the point. Right if it fits.
    pub inline fn scaled(self: Plain) i64 {
        return @bitCast(if (self.negative) 0 -% self.magnitude else self.magnitude);
    }

    /// Writes Postgres's text form, which is at most one byte longer than what was read, and returns its length.
    pub fn spell(self: Plain, to: [*]u8) usize {
        const is_zero = self.magnitude == 0 and std.mem.allEqual(u8, self.whole, '0') and std.mem.allEqual(u8, self.fraction, '0');
        to[0] = '-';
        var len: usize = @intFromBool(self.negative and !is_zero);
        len += append(to + len, if (self.whole.len == 0) "0" else self.whole);
        if (self.fraction.len == 0) return len;
        to[len] = '.';
        return len + 1 + append(to + len + 1, self.fraction);
    }
};

/// The commonest numbers, read without a loop: after any minus sign, at most eight bytes that are digits,
/// the first no needless zero, and perhaps a point between two of them.
pub const Short = struct {
    scaled: i64,
    whole_len: usize,
    scale: usize,

    const ones = 0x0101010101010101;

    pub inline fn read(field: lib.Bytes) ?Short {
        if (field.len == 0) return null;
        const negative = field.ptr()[0] == '-';
        const len = field.len - @intFromBool(negative);
        if (len -% 1 >= 8) return null;
        const word = lib.load(u64, field.ptr() + @intFromBool(negative)) ^ '0' * ones;
        // With the last digit in the highest byte, and zeros before the first.
        var digits = word << @intCast(64 - 8 * len);
        const others = (digits | (digits +% (0x80 - 10) * ones)) & 0x80 * ones;
        var whole_len = len;
        var scale: usize = 0;
        if (others != 0) {
            const point: u6 = @intCast(@ctz(others) - 7);
            scale = 7 - point / 8;
            whole_len = len - scale - 1;
            if (others & (others - 1) != 0 or (digits >> point) & 0xff != ('.' ^ '0') or scale == 0 or whole_len == 0) return null;
            const below = (@as(u64, 1) << point) - 1;
            digits = ((digits & below) << 8) | (digits & (~below << 8));
        }
        if (word & 0xff == 0 and whole_len > 1) return null;
        const pairs = (digits *% 10 +% (digits >> 8)) & 0x00ff00ff00ff00ff;
        const quads = (pairs *% 100 +% (pairs >> 16)) & 0x0000ffff0000ffff;
        const magnitude: i64 = @intCast((quads *% 10000 +% (quads >> 32)) & 0xffffffff);
        return .{ .scaled = if (negative) -magnitude else magnitude, .whole_len = whole_len, .scale = scale };
    }

    pub inline fn kind(self: Short) Kind {
        if (self.scale == 0) return .integer;
        return if (self.scale == 3 and self.whole_len <= 3 and @abs(self.scaled) >= 1000) .point_or_group else .decimal;
    }
};

inline fn append(to: [*]u8, digits: []const u8) usize {
    lib.copyOver(to, digits.ptr, digits.len);
    return digits.len;
}

inline fn readDigits(text: []const u8, value: *u64) []const u8 {
    var len: usize = 0;
    while (len < text.len and text[len] -% '0' <= 9) : (len += 1) value.* = value.* *% 10 +% (text[len] - '0');
    return text[0..len];
}

/// Null if `text`, which is not empty, is no number, or would lose something as one.
pub inline fn classify(text: []const u8, plain: Plain) ?Kind {
    if (plain.whole.len + plain.fraction.len == 0) return if (!plain.has_point and isNonFinite(plain.rest)) .float else null;
    if (text.len > len_max or (plain.whole.len > 1 and plain.whole[0] == '0')) return null;
    const may_group = plain.fraction.len == 3 and plain.whole.len -% 1 < 3 and plain.whole[0] != '0';
    if (plain.has_comma) {
        if (plain.whole.len == 0 or plain.fraction.len == 0 or plain.rest.len > 0) return null;
        return if (may_group) .comma_or_group else .comma_decimal;
    }
    if (plain.rest.len > 0) return if (plain.rest[0] | 0x20 == 'e' and fitsDouble(text, plain)) .float else null;
    if (plain.has_point) return if (may_group) .point_or_group else .decimal;
    if (text[0] == '+' and plain.whole.len >= phone_digits_min) return null;
    if (plain.whole.len <= exact_digits_max) return .integer;
    const fits = plain.whole.len <= 19 and plain.magnitude <= @as(u64, std.math.maxInt(i64)) + @intFromBool(plain.negative);
    return if (fits) .long_integer else .huge_integer;
}

fn isNonFinite(word: []const u8) bool {
    for ([_][]const u8{ "nan", "inf", "infinity" }) |name| if (std.ascii.eqlIgnoreCase(word, name)) return true;
    return false;
}

/// Whether the rest is an exponent, with which the number neither overflows nor vanishes.
fn fitsDouble(text: []const u8, mantissa: Plain) bool {
    if (mantissa.rest.len < 2) return false;
    const exponent: Plain = .read(mantissa.rest[1..]);
    if (exponent.whole.len == 0 or exponent.has_point or exponent.rest.len > 0) return false;
    if (exponent.whole.len <= 2 and text.len < 100) return true;
    const value = readFloat(text);
    return std.math.isFinite(value) and (value != 0 or mantissa.magnitude == 0);
}

/// For text that `classify` accepts.
pub fn readFloat(text: []const u8) f64 {
    const value = std.fmt.parseFloat(f64, text) catch unreachable;
    return if (std.math.isNan(value)) std.math.nan(f64) else value;
}
