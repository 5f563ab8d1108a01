//! Decimal digits of scaled integers, in Postgres's plain notation.

const std = @import("std");

const pairs = blk: {
    var table: [100][2]u8 = undefined;
    for (&table, 0..) |*pair, n| pair.* = .{ '0' + n / 10, '0' + n % 10 };
    break :blk table;
};

/// 10^0 to 10^38.
pub const powers = blk: {
    var table: [39]u128 = undefined;
    for (&table, 0..) |*power, n| power.* = std.math.pow(u128, 10, n);
    break :blk table;
};

pub inline fn digitCount(value: u64) usize {
    const guess = (64 - @as(usize, @clz(value | 1))) * 1233 >> 12;
    return guess + @intFromBool(value | 1 >= @as(u64, @truncate(powers[guess])));
}

/// Writes exactly `count` digits, with leading zeros.
pub inline fn writeDigits(to: [*]u8, value: u64, count: usize) void {
    var rest = value;
    var at = count;
    while (rest > std.math.maxInt(u32) and at >= 2) : (rest /= 100) {
        at -= 2;
        to[at..][0..2].* = pairs[@intCast(rest % 100)];
    }
    var small: u32 = @truncate(rest);
    while (at >= 2) : (small /= 100) {
        at -= 2;
        to[at..][0..2].* = pairs[small % 100];
    }
    if (at == 1) to[0] = '0' + @as(u8, @intCast(small % 10));
}

/// Writes at least `count_min` digits and returns how many.
inline fn writeNarrow(to: [*]u8, value: u64, count_min: usize) usize {
    const count = @max(digitCount(value), count_min);
    writeDigits(to, value, count);
    return count;
}

fn writeWide(to: [*]u8, value: u128, count_min: usize) usize {
    if (value <= std.math.maxInt(u64)) return writeNarrow(to, @intCast(value), count_min);
    const high = value / powers[19];
    const count = writeWide(to, high, count_min -| 19);
    writeDigits(to + count, @intCast(value - high * powers[19]), 19);
    return count + 19;
}

/// Writes `value / 10^scale` with `scale` fraction digits and returns the length, at most `max(39, scale + 1) + 2`.
pub inline fn write(to: [*]u8, value: anytype, scale: usize) usize {
    to[0] = '-';
    const sign = @intFromBool(value < 0);
    const digits = to + sign;
    const count = if (@bitSizeOf(@TypeOf(value)) > 64)
        writeWide(digits, @abs(value), scale + 1)
    else
        writeNarrow(digits, @abs(value), scale + 1);
    if (scale == 0) return sign + count;
    var carried: u8 = '.';
    for (digits[count - scale .. count + 1]) |*digit| std.mem.swap(u8, digit, &carried);
    return sign + count + 1;
}

pub const Scaled = struct { value: i128, scale: u32 };

/// Reads what `write` writes. Null for anything else, such as NaN, and for more than 38 significant digits.
pub fn read(text: []const u8) ?Scaled {
    if (text.len == 0) return null;
    const negative = text[0] == '-';
    const digits = text[@intFromBool(negative)..];
    const magnitude = (if (digits.len <= 18) readDigits(u64, digits) else readDigits(u128, digits)) orelse return null;
    return .{ .value = if (negative) -magnitude.value else magnitude.value, .scale = magnitude.scale };
}

inline fn readDigits(comptime T: type, digits: []const u8) ?Scaled {
    var value: T = 0;
    var scale: u32 = 0;
    for (digits, 1..) |char, seen| {
        if (char == '.') {
            scale = digits.len - seen;
        } else {
            if (char -% '0' > 9 or (T == u128 and value >= powers[37])) return null;
            value = value * 10 + (char - '0');
        }
    }
    return .{ .value = @intCast(value), .scale = scale };
}
