//! Scalars as jsonb's text form spells them.

const std = @import("std");
const lib = @import("lib");
const buffers = @import("../compression/buffers.zig");
const float = @import("../rows/float.zig");
const Window = buffers.Window;
const Error = buffers.Error;

/// Writes exactly the bytes of `text`, which is known at compile time.
pub inline fn put(window: *Window, comptime text: []const u8) Error!void {
    (try window.claim(text.len))[0..text.len].* = text[0..text.len].*;
}

pub fn string(window: *Window, text: []const u8) Error!void {
    try put(window, "\"");
    var start: usize = 0;
    for (text, 0..) |char, at| {
        if (char >= ' ' and char != '"' and char != '\\') continue;
        try window.literal(text[start..at]);
        try escape(window, char);
        start = at + 1;
    }
    try window.literal(text[start..]);
    try put(window, "\"");
}

fn escape(window: *Window, char: u8) Error!void {
    if (std.mem.findScalar(u8, "\"\\\x08\x0c\n\r\t", char)) |index| return window.literal(&.{ '\\', "\"\\bfnrt"[index] });
    try put(window, "\\u00");
    try window.literal(&std.fmt.hex(char));
}

/// A number is a numeric, so it has no exponent and no negative zero. What is not finite becomes a string.
pub fn number(window: *Window, value: anytype) Error!void {
    if (value == 0) return put(window, "0");
    var buffer: [64]u8 = undefined;
    const text = buffer[0..float.write(@TypeOf(value), &buffer, value)];
    if (!std.math.isFinite(value)) return string(window, text);
    const mark = std.mem.findScalar(u8, text, 'e') orelse return window.literal(text);

    const sign = @intFromBool(value < 0);
    const first = text[sign..][0..1];
    const fraction = text[@min(@as(usize, sign) + 2, mark)..mark];
    const exponent = std.fmt.parseUnsigned(usize, text[mark + 2 ..], 10) catch unreachable;
    try window.literal(text[0..sign]);
    if (text[mark + 1] == '-') {
        try put(window, "0.");
        try zeros(window, exponent - 1);
        try window.literal(first);
        return window.literal(fraction);
    }
    try window.literal(first);
    try window.literal(fraction[0..@min(exponent, fraction.len)]);
    if (exponent >= fraction.len) return zeros(window, exponent - fraction.len);
    try put(window, ".");
    try window.literal(fraction[exponent..]);
}

fn zeros(window: *Window, count: usize) Error!void {
    @memset((try window.claim(count))[0..count], '0');
}
