//! LIKE. The pattern comes as its pieces between `%` signs: the first is anchored at the start of the text,
//! the last at its end, and each other is taken at its leftmost place, so nothing is ever retried.

const std = @import("std");
const lib = @import("lib");
const scan = @import("text/scan.zig");

/// Stands for `_` in a piece. UTF-8 never holds it.
const any_character = 0xff;

/// Where `piece` ends if it matches at `start`.
inline fn matchAt(comptime wild: bool, text: []const u8, start: usize, piece: []const u8) ?usize {
    if (start + piece.len > text.len) return null;
    if (!wild) return if (scan.hasAt(text, start, piece)) start + piece.len else null;
    var at = start;
    for (piece) |byte| {
        if (at == text.len or (byte != any_character and byte != text[at])) return null;
        at += 1;
        if (byte == any_character) while (at < text.len and scan.isContinuation(text[at])) : (at += 1) {};
    }
    return at;
}

/// Where the first match of `piece` at or after `from` ends.
inline fn search(comptime wild: bool, text: []const u8, from: usize, piece: []const u8) ?usize {
    if (!wild) return (scan.find(text, from, piece) orelse return null) + piece.len;
    const head = piece[0 .. std.mem.indexOfScalar(u8, piece, any_character) orelse piece.len];
    var at = from;
    while (scan.find(text, at, head)) |start| : (at = start + 1) {
        if (start < text.len and scan.isContinuation(text[start])) continue;
        if (matchAt(wild, text, start, piece)) |end| return end;
    }
    return null;
}

inline fn matches(comptime wild: bool, text: []const u8, pieces: []align(1) const lib.Bytes) bool {
    var at = matchAt(wild, text, 0, pieces[0].slice()) orelse return false;
    if (pieces.len == 1) return at == text.len;
    for (pieces[1 .. pieces.len - 1]) |piece| at = search(wild, text, at, piece.slice()) orelse return false;
    const last = pieces[pieces.len - 1].slice();
    const start = if (wild) scan.skipBack(text, scan.characterCount(last)) else text.len -| last.len;
    return start >= at and matchAt(wild, text, start, last) != null;
}

/// `wild` says whether any piece holds `any_character`.
export fn likeMatch(values: lib.In(lib.Bytes), rows: usize, pieces: lib.In(lib.Bytes), count: usize, wild: bool, result: lib.Out(u64)) void {
    std.debug.assert(count > 0);
    switch (wild) {
        inline else => |known| for (0..lib.words(rows)) |word| {
            var bits: u64 = 0;
            for (values[word * 64 .. @min(rows, word * 64 + 64)], 0..) |value, row| {
                bits |= @as(u64, @intFromBool(matches(known, value.slice(), pieces[0..count]))) << @intCast(row);
            }
            result[word] = bits;
        },
    }
}
