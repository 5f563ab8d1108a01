//! From UTF-8 to the encodings of one byte a character.

const std = @import("std");

/// The code point of each byte from 128 up, or 0 where there is none.
pub const UpperHalf = [128]u16;

/// Returns the length, or null if the encoding lacks a character.
pub fn write(to: [*]u8, text: []const u8, upper_half: *const UpperHalf) ?usize {
    var length: usize = 0;
    var at: usize = 0;
    while (at < text.len) : (length += 1) {
        const size = std.unicode.utf8ByteSequenceLength(text[at]) catch return null;
        if (at + size > text.len) return null;
        to[length] = if (size == 1) text[at] else byteFor(text[at..][0..size], upper_half) orelse return null;
        at += size;
    }
    return length;
}

fn byteFor(character: []const u8, upper_half: *const UpperHalf) ?u8 {
    const code = std.math.cast(u16, std.unicode.utf8Decode(character) catch return null) orelse return null;
    if (code < 256 and upper_half[code - 128] == code) return @intCast(code);
    return @intCast(128 + (std.mem.indexOfScalar(u16, upper_half, code) orelse return null));
}
