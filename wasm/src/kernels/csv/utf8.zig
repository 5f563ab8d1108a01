const std = @import("std");
const lib = @import("lib");

/// The length of the longest prefix that is whole UTF-8 characters, none of them NUL.
pub inline fn validLength(bytes: []const u8) usize {
    const text = bytes.ptr;
    const len = bytes.len;
    const Chars = @Vector(16, i8);
    var at: usize = 0;
    while (at < len) {
        const unusual: u16 = @bitCast(lib.load(Chars, text + at) <= @as(Chars, @splat(0)));
        if (unusual == 0) {
            at += 16;
            continue;
        }
        at += @ctz(unusual);
        if (at >= len) break;
        const size = std.unicode.utf8ByteSequenceLength(text[at]) catch return at;
        if (text[at] == 0 or at + size > len) return at;
        _ = std.unicode.utf8Decode(text[at..][0..size]) catch return at;
        at += size;
    }
    return len;
}
