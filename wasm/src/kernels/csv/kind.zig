//! What the text of one field looks like. A column's type follows from the kinds that occur in it.

const std = @import("std");
const lib = @import("lib");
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

/// `value` has a meaning for integers that fit it, and for dates and timestamps, as microseconds.
pub inline fn classify(field: lib.Bytes) struct { kind: Kind, value: i64 = 0 } {
    if (number.Short.read(field)) |short| return .{ .kind = short.kind(), .value = short.scaled };
    const text = trimmed(field);
    if (text.len == 0) return .{ .kind = .blank };
    if (moment.read(text)) |found| return .{ .kind = found.kind, .value = found.timestamp() };
    const plain: number.Plain = .read(text);
    return .{ .kind = number.classify(text, plain) orelse classifyWord(text), .value = plain.scaled() };
}

fn classifyWord(text: []const u8) Kind {
    if (std.mem.eql(u8, text, "t")) return .letter_t;
    if (std.mem.eql(u8, text, "f")) return .letter_f;
    return if (std.ascii.eqlIgnoreCase(text, "true") or std.ascii.eqlIgnoreCase(text, "false")) .truth_word else .text;
}
