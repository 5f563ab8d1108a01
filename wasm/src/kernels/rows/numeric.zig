//! Numeric's binary form: a count of base-10000 digits, the weight of the first, a sign, the scale, then the digits.

const std = @import("std");
const lib = @import("lib");

const Sign = enum(u16) { plus = 0, minus = 0x4000, nan = 0xc000, infinity = 0xd000, minus_infinity = 0xf000 };

const header_words = 4;
/// Postgres reads the scale of an infinity out of its sign bits.
const infinity_scale = 32;

inline fn putWord(to: [*]u8, index: usize, word: u16) void {
    lib.out(u16, to)[index] = @byteSwap(word);
}

fn finish(to: [*]u8, count: usize, weight: i32, sign: Sign, scale: usize) usize {
    putWord(to, 0, @intCast(count));
    putWord(to, 1, @bitCast(@as(i16, @intCast(weight))));
    putWord(to, 2, @intFromEnum(sign));
    putWord(to, 3, @intCast(scale));
    return 2 * (header_words + count);
}

/// From the text form. Returns the length, at most 12 more than half the text's.
pub fn writeBinary(to: [*]u8, text: []const u8) usize {
    const negative = text[0] == '-';
    const digits = text[@intFromBool(negative)..];
    if (digits[0] == 'N') return finish(to, 0, 0, .nan, 0);
    if (digits[0] == 'I') return finish(to, 0, 0, if (negative) .minus_infinity else .infinity, infinity_scale);

    const whole = std.mem.indexOfScalar(u8, digits, '.') orelse digits.len;
    var weight: i32 = @intCast((whole - 1) / 4);
    var count: usize = 0;
    var significant: usize = 0;
    var at: usize = 0;
    var width = (whole - 1) % 4 + 1;
    while (at < digits.len) : (width = 4) {
        if (at == whole) at += 1;
        var group: u16 = 0;
        for (at..at + width) |index| group = group * 10 + if (index < digits.len) digits[index] - '0' else 0;
        at += width;
        if (group == 0 and count == 0) {
            weight -= 1;
            continue;
        }
        putWord(to, header_words + count, group);
        count += 1;
        if (group != 0) significant = count;
    }
    return finish(to, significant, if (count == 0) 0 else weight, if (negative) .minus else .plus, digits.len -| (whole + 1));
}
