//! Decimals whose scale differs from row to row, which are kept as text.
//! A kernel that returns false has met a value that is not finite or has more than 38 digits.

const std = @import("std");
const lib = @import("lib");
const operand = @import("number/operand.zig");
const Bytes = lib.Bytes;
const decimal = lib.decimal;
const Scaled = decimal.Scaled;

/// A key's first byte. Mirrors `Head` in engine/types/number/numeric-forms.ts, where the keys are described.
const head = struct {
    const zero = 0x80;
    const tiny = 0x81;
    const unit = 0xbe;
    const huge = 0xfb;
    const infinity = 0xfc;
    const nan = 0xfd;
};

inline fn writeMagnitudeKey(to: [*]u8, text: []const u8) usize {
    to[0] = if (text[0] == 'N') head.nan else if (text[0] == 'I') head.infinity else head.zero;
    if (to[0] != head.zero) return 1;
    var first: usize = 0;
    while (first < text.len and text[first] <= '0') first += 1;
    if (first == text.len) return 1;
    var end = text.len;
    while (text[end - 1] <= '0') end -= 1;
    var point: usize = 0;
    while (point < text.len and text[point] != '.') point += 1;

    const exponent = @as(i32, @intCast(point + @intFromBool(first > point))) - @as(i32, @intCast(first));
    to[0] = @intCast(std.math.clamp(head.unit + exponent, head.tiny, head.huge));
    var len: usize = 1;
    if (to[0] == head.tiny or to[0] == head.huge) {
        std.mem.writeInt(u24, to[1..4], @intCast(exponent + (1 << 23)), .big);
        len = 4;
    }
    var starts_pair = true;
    for (text[first..end]) |char| {
        if (char == '.') continue;
        if (starts_pair) to[len] = 1 + 10 * (char - '0') else to[len - 1] += char - '0';
        len += @intFromBool(starts_pair);
        starts_pair = !starts_pair;
    }
    return len;
}

/// Keys that are equal and ordered as the values are. `heap` has each text's length and 5 bytes more.
export fn numericKeys(texts: lib.In(Bytes), validity: lib.Validity, rows: usize, heap: [*]u8, keys: lib.Out(Bytes)) void {
    var to = heap;
    for (texts[0..rows], keys, 0..) |text, *key, row| {
        key.* = .empty;
        if (!lib.isValid(validity, row) or text.len == 0) continue;
        const negative = text.ptr()[0] == '-';
        var len = writeMagnitudeKey(to, text.slice()[@intFromBool(negative)..]);
        if (negative) {
            to[len] = 0;
            len += 1;
            for (to[0..len]) |*byte| byte.* = ~byte.*;
        }
        key.* = .of(to[0..len]);
        to += len;
    }
}

/// The greatest scale of the valid rows; or -1 if they must be `uniform` and are not.
export fn numericScale(texts: lib.In(Bytes), validity: lib.Validity, rows: usize, uniform: bool) i32 {
    var greatest: ?usize = null;
    for (texts[0..rows], 0..) |text, row| {
        if (!lib.isValid(validity, row)) continue;
        const scale = if (std.mem.findScalar(u8, text.slice(), '.')) |point| text.len - 1 - point else 0;
        if (uniform and scale != greatest orelse scale) return -1;
        greatest = @max(scale, greatest orelse 0);
    }
    return @intCast(greatest orelse 0);
}

inline fn power(exponent: usize) i128 {
    return @intCast(decimal.powers[exponent]);
}

inline fn raised(value: i128, digits: usize) ?i128 {
    if (digits == 0) return value;
    return if (digits > 38 or @abs(value) >= decimal.powers[38 - digits]) null else value * power(digits);
}

/// Rounds on the digits themselves, so that those dropped may be any number and nothing is divided.
inline fn readRounded(text: []const u8, scale: usize, rounding: operand.Rounding) ?i128 {
    const point = std.mem.findScalar(u8, text, '.') orelse text.len;
    const end = @min(text.len, point + 1 + scale);
    const kept = decimal.read(text[0..end]) orelse return null;
    const value = raised(kept.value, scale - kept.scale) orelse return null;
    if (end == text.len) return value;
    const negative = text[0] == '-';
    // The dropped digits as tenths, where anything above zero counts as at least one.
    const tenths: u8 = if (text[end] != '0') text[end] - '0' else @intFromBool(!std.mem.allEqual(u8, text[end..], '0'));
    if (tenths < rounding.threshold(@as(u8, 10), negative)) return value;
    return if (negative) value - 1 else value + 1;
}

/// Reads the valid rows as integers of one scale.
export fn numericRead(texts: lib.In(Bytes), validity: lib.Validity, rows: usize, scale: usize, rounding: operand.Rounding, result: lib.Out(i128)) bool {
    for (texts[0..rows], result, 0..) |text, *to, row| {
        to.* = if (lib.isValid(validity, row)) readRounded(text.slice(), scale, rounding) orelse return false else 0;
    }
    return true;
}

/// An operand: text, or i128 of one scale. `step` is 0 for a constant, else 1.
const Source = extern struct {
    lane: lib.Lane,
    data: [*]const u8,
    scale: u32,
    step: u32,

    inline fn at(self: Source, row: usize) ?Scaled {
        if (self.lane == .i128) return .{ .value = lib.in(i128, self.data)[row * self.step], .scale = self.scale };
        const value = decimal.read(lib.in(Bytes, self.data)[row * self.step].slice()) orelse return null;
        return if (value.scale > 38) null else value;
    }
};

inline fn digitCount(magnitude: u128) usize {
    const guess = (128 - @as(usize, @clz(magnitude | 1))) * 1233 >> 12;
    return guess + @intFromBool(magnitude | 1 >= decimal.powers[guess]);
}

/// The first group of four digits, counted from the point, that is not zero; and the power of 10000 it stands for.
inline fn leadingGroup(number: Scaled) struct { group: u32, weight: i32 } {
    const magnitude = @abs(number.value);
    if (magnitude == 0) return .{ .group = 0, .weight = 0 };
    const count = digitCount(magnitude);
    const exponent = @as(i32, @intCast(count)) - @as(i32, @intCast(number.scale)) - 1;
    const length: usize = @intCast((exponent & 3) + 1);
    const group = if (count >= length)
        operand.quotient(magnitude, decimal.powers[count - length])
    else
        magnitude * decimal.powers[length - count];
    return .{ .group = @intCast(group), .weight = exponent >> 2 };
}

/// Enough for 16 significant digits, by an estimate from the leading groups.
inline fn quotientScale(a: Scaled, b: Scaled) usize {
    const dividend = leadingGroup(a);
    const divisor = leadingGroup(b);
    const weight = dividend.weight - divisor.weight - @intFromBool(dividend.group <= divisor.group);
    return @max(@as(u32, @intCast(@max(16 - 4 * weight, 0))), a.scale, b.scale);
}

/// Long division: writes `count` digits of `remainder / divisor` and says whether half a unit or more is left.
inline fn writeFraction(comptime U: type, to: [*]u8, remainder: U, divisor: U, count: usize) bool {
    const step = @min((if (U == u64) 19 else 38) - digitCount(divisor), 19);
    var rest = remainder;
    var done: usize = 0;
    while (done < count) : (done += step) {
        const digits = @min(step, count - done);
        rest *= @as(U, @truncate(decimal.powers[digits]));
        const part = rest / divisor;
        rest -= part * divisor;
        decimal.writeDigits(to + done, @truncate(part), digits);
    }
    return rest >= divisor - rest;
}

/// The quotient's digits start this far into their buffer, after zeros for a carry and for the fraction to begin with.
const quotient_lead = 48;

inline fn writeQuotient(to: [*]u8, a: Scaled, b: Scaled) ?usize {
    const divisor = @abs(b.value);
    if (divisor == 0 or divisor >= decimal.powers[37]) return null;
    const scale = quotientScale(a, b);
    const count = scale + b.scale - a.scale;
    const whole = operand.quotient(@abs(a.value), divisor);
    const remainder = @abs(a.value) - whole * divisor;

    var digits: [288]u8 = undefined;
    digits[0..quotient_lead].* = @splat('0');
    const fraction = quotient_lead + decimal.write(digits[quotient_lead..], whole, 0);
    const end = fraction + count;
    const up = if (divisor < decimal.powers[16])
        writeFraction(u64, digits[fraction..].ptr, @truncate(remainder), @truncate(divisor), count)
    else
        writeFraction(u128, digits[fraction..].ptr, remainder, divisor, count);
    if (up) {
        var at = end - 1;
        while (digits[at] == '9') : (at -= 1) digits[at] = '0';
        digits[at] += 1;
    }

    const point = end - scale;
    var start: usize = @min(quotient_lead - 1, point - 1);
    while (start < point - 1 and digits[start] == '0') start += 1;
    to[0] = '-';
    const sign: usize = @intFromBool(a.value != 0 and (a.value < 0) != (b.value < 0));
    const len = sign + point - start;
    lib.copyOver(to + sign, digits[start..].ptr, point - start);
    if (scale == 0) return len;
    to[len] = '.';
    lib.copyOver(to + len + 1, digits[point..].ptr, scale);
    return len + 1 + scale;
}

const Op = enum(u32) { add, subtract, multiply, divide };

inline fn writeOutcome(to: [*]u8, op: Op, a: Scaled, b: Scaled) ?usize {
    if (op == .divide) return writeQuotient(to, a, b);
    if (op == .multiply) {
        if (@as(u32, @clz(@abs(a.value))) + @clz(@abs(b.value)) < 129) return null;
        return decimal.write(to, a.value *% b.value, a.scale + b.scale);
    }
    const scale = @max(a.scale, b.scale);
    const x = raised(a.value, scale - a.scale) orelse return null;
    const y = raised(b.value, scale - b.scale) orelse return null;
    const outcome, const overflow = if (op == .add) @addWithOverflow(x, y) else @subWithOverflow(x, y);
    return if (overflow != 0) null else decimal.write(to, outcome, scale);
}

/// Spells each valid row's result with Postgres's scale. `heap` has 128 bytes a row. False also for a zero divisor.
export fn numericCombine(op: Op, left: *const Source, right: *const Source, validity: lib.Validity, rows: usize, heap: [*]u8, result: lib.Out(Bytes)) bool {
    var to = heap;
    for (result[0..rows], 0..) |*text, row| {
        text.* = .empty;
        if (!lib.isValid(validity, row)) continue;
        const len = writeOutcome(to, op, left.at(row) orelse return false, right.at(row) orelse return false);
        text.* = .of(to[0 .. len orelse return false]);
        to += text.len;
    }
    return true;
}

/// The results point into the texts.
export fn numericAbs(texts: lib.In(Bytes), rows: usize, result: lib.Out(Bytes)) void {
    for (texts[0..rows], result) |text, *magnitude| {
        magnitude.* = if (text.len > 0 and text.ptr()[0] == '-') .of(text.slice()[1..]) else text;
    }
}
