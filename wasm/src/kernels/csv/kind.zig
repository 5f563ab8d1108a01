//! What the text of one field looks like. A column's type follows from the kinds that occur in it.

const std = @import("std");
const lib = @import("lib");
const grouped = @import("grouped.zig");
const local_date = @import("local_date.zig");
const moment = @import("moment.zig");
const number = @import("number.zig");

/// Mirrors `CsvKind` in wasm/kernels/csv.ts.
pub const Kind = enum(u32) {
    blank = 0,
    text = 1 << 0,
    letter_t = 1 << 1,
    letter_f = 1 << 2,
    /// `true` or `false`, which says as much as both letters do.
    truth_word = 1 << 1 | 1 << 2,
    integer = 1 << 3,
    /// Fits 64 bits, but perhaps not a double.
    long_integer = 1 << 4,
    huge_integer = 1 << 5,
    decimal = 1 << 6,
    float = 1 << 7,
    date = 1 << 8,
    timestamp = 1 << 9,
    timestamptz = 1 << 10,
    /// As `1.234`, where the point might also group thousands.
    point_or_group = 1 << 11,
    comma_decimal = 1 << 12,
    /// As `1,234`.
    comma_or_group = 1 << 13,
    /// What sets thousands apart. These come with the kind of the number.
    comma_groups = 1 << 14,
    point_groups = 1 << 15,
    /// Also stands for a minus sign in a rare form.
    other_groups = 1 << 16,
    /// Not in ISO form. This and the rest come with the kind of the moment.
    local_date = 1 << 17,
    day_first = 1 << 18,
    month_first = 1 << 19,
    either_first = 1 << 20,
    /// As `01.02.2024`: places that write dots put the day first.
    likely_day_first = 1 << 21,
    short_year = 1 << 22,
};

/// Without the spaces and tabs around it, which only text keeps.
pub inline fn trimmed(field: lib.Bytes) []const u8 {
    var text = field.slice();
    while (text.len > 0 and isPadding(text[0])) text = text[1..];
    while (text.len > 0 and isPadding(text[text.len - 1])) text.len -= 1;
    return text;
}

inline fn isPadding(char: u8) bool {
    return char == ' ' or char == '\t';
}

/// `value` has a meaning for integers that fit it, and for ISO dates and timestamps, as microseconds.
const Found = struct { kinds: u32, value: i64 = 0 };

pub inline fn classify(field: lib.Bytes) Found {
    if (number.Short.read(field)) |short| return .{ .kinds = @intFromEnum(short.kind()), .value = short.scaled };
    const text = trimmed(field);
    if (text.len == 0) return .{ .kinds = @intFromEnum(Kind.blank) };
    if (moment.read(text)) |found| return .{ .kinds = @intFromEnum(found.kind), .value = found.timestamp() };
    const plain: number.Plain = .read(text);
    const kind = number.classify(text, plain) orelse return classifyRare(text);
    return .{ .kinds = @intFromEnum(kind), .value = plain.scaled() };
}

noinline fn classifyRare(text: []const u8) Found {
    const word = classifyWord(text);
    if (word != .text) return .{ .kinds = @intFromEnum(word) };
    if (grouped.withoutRareMinus(text)) |unsigned| if (classifyNegated(unsigned)) |found| return found;
    if (grouped.read(text)) |found| return .{ .kinds = found.kinds, .value = found.whole };
    if (local_date.Written.read(text)) |written| if (written.kinds()) |kinds| return .{ .kinds = kinds };
    return .{ .kinds = @intFromEnum(Kind.text) };
}

fn classifyNegated(unsigned: []const u8) ?Found {
    if (!std.ascii.isDigit(unsigned[0])) return null;
    const plain: number.Plain = .read(unsigned);
    const rewritten = @intFromEnum(Kind.other_groups);
    if (number.classify(unsigned, plain)) |kind| return .{ .kinds = @intFromEnum(kind) | rewritten, .value = 0 -% plain.scaled() };
    const found = grouped.read(unsigned) orelse return null;
    return .{ .kinds = found.kinds, .value = -found.whole };
}

fn classifyWord(text: []const u8) Kind {
    if (std.mem.eql(u8, text, "t")) return .letter_t;
    if (std.mem.eql(u8, text, "f")) return .letter_f;
    return if (std.ascii.eqlIgnoreCase(text, "true") or std.ascii.eqlIgnoreCase(text, "false")) .truth_word else .text;
}
