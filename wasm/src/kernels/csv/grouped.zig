//! Numbers whose thousands are set apart: `1,234.5`, `1.234,5`, `1 234,5`, `1'234.5`.

const std = @import("std");
const Kind = @import("kind.zig").Kind;

/// With more, the value might not fit 64 bits.
const whole_digits_max = 18;
/// After the ASCII ones come the no-break space, its narrow form, the thin space and the curly apostrophe.
const separators = [_][]const u8{ ",", ".", " ", "'", "\u{a0}", "\u{202f}", "\u{2009}", "\u{2019}" };

pub const Grouped = struct { kinds: u32, whole: i64 };

/// What is left of a negative number written with the typographic minus sign, or of an amount written as accountants
/// do: `(12.50)` or `12.50-`. Without a separator those two are more likely a footnote and an open range.
pub fn withoutRareMinus(text: []const u8) ?[]const u8 {
    if (text.len < 4) return null;
    if (std.mem.startsWith(u8, text, "\u{2212}")) return text[3..];
    if (std.mem.indexOfAny(u8, text, ".,") == null) return null;
    if (text[0] == '(' and text[text.len - 1] == ')') return text[1 .. text.len - 1];
    return if (text[text.len - 1] == '-') text[0 .. text.len - 1] else null;
}

pub fn read(text: []const u8) ?Grouped {
    var rest = text[@intFromBool(text[0] == '-')..];
    const lead = countDigits(rest);
    if (lead == 0 or lead > 3 or rest[0] == '0') return null;
    var whole = appendDigits(0, rest[0..lead]);
    rest = rest[lead..];
    const separator = for (separators) |each| {
        if (std.mem.startsWith(u8, rest, each)) break each;
    } else return null;
    var digits = lead;
    var group: usize = 0;
    while (std.mem.startsWith(u8, rest, separator)) {
        rest = rest[separator.len..];
        // India groups by two, except for the last three.
        const len = countDigits(rest);
        if (len != 3 and (len != 2 or group == 3 or separator[0] != ',')) return null;
        group = len;
        digits += len;
        if (digits > whole_digits_max) return null;
        whole = appendDigits(whole, rest[0..len]);
        rest = rest[len..];
    }
    if (group != 3) return null;
    const groups: Kind = if (separator[0] == ',') .comma_groups else if (separator[0] == '.') .point_groups else .other_groups;
    const number = fractionKind(rest) orelse return null;
    return .{ .kinds = @intFromEnum(groups) | @intFromEnum(number), .whole = if (text[0] == '-') -whole else whole };
}

fn fractionKind(rest: []const u8) ?Kind {
    if (rest.len == 0) return .integer;
    if (rest.len == 1 or rest.len > 100 or countDigits(rest[1..]) != rest.len - 1) return null;
    return if (rest[0] == '.') .decimal else if (rest[0] == ',') .comma_decimal else null;
}

pub fn countDigits(text: []const u8) usize {
    var len: usize = 0;
    while (len < text.len and std.ascii.isDigit(text[len])) len += 1;
    return len;
}

pub fn appendDigits(start: i64, digits: []const u8) i64 {
    var value = start;
    for (digits) |digit| value = value * 10 + (digit - '0');
    return value;
}

/// Drops the separators of a number in place, makes `mark` a point, and returns the new length.
pub fn makePlain(text: []u8, mark: u8) usize {
    const unsigned = withoutRareMinus(std.mem.trim(u8, text, " \t"));
    var len: usize = 0;
    for (unsigned orelse text) |char| {
        text[len] = if (char == mark) '.' else char;
        len += @intFromBool(char == mark or char == '-' or char == '+' or std.ascii.isAlphanumeric(char));
    }
    if (unsigned == null) return len;
    std.mem.copyBackwards(u8, text[1 .. len + 1], text[0..len]);
    text[0] = '-';
    return len + 1;
}
