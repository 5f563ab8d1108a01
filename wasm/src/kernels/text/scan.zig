//! Searching and counting in UTF-8, 16 bytes at a time.

const lib = @import("lib");

pub const Block = @Vector(16, u8);

pub inline fn splat(byte: u8) Block {
    return @splat(byte);
}

/// A bit for each of the first `count` bytes of a block.
pub inline fn firstBits(count: usize) u16 {
    return if (count >= 16) 0xffff else (@as(u16, 1) << @intCast(count)) - 1;
}

pub inline fn isContinuation(byte: u8) bool {
    return byte & 0xc0 == 0x80;
}

/// A bit for each byte of the block at `at` that starts a character of `text`.
inline fn characterStarts(text: []const u8, at: usize) u16 {
    const starts: u16 = @bitCast(lib.load(@Vector(16, i8), text.ptr + at) >= @as(@Vector(16, i8), @splat(-64)));
    return starts & firstBits(text.len - at);
}

pub inline fn characterCount(text: []const u8) usize {
    var count: usize = 0;
    var at: usize = 0;
    while (at < text.len) : (at += 16) count += @popCount(characterStarts(text, at));
    return count;
}

/// The bytes in the first `count` characters, or in all if there are fewer.
pub inline fn skip(text: []const u8, count: usize) usize {
    if (count >= text.len) return text.len;
    var left = count;
    var at: usize = 0;
    while (at < text.len) : (at += 16) {
        var starts = characterStarts(text, at);
        if (@popCount(starts) > left) {
            const wanted = firstBits(left + 1);
            if (starts & wanted == wanted) return at + left;
            for (0..left) |_| starts &= starts - 1;
            return at + @ctz(starts);
        }
        left -= @popCount(starts);
    }
    return text.len;
}

/// Where the last `count` characters start, or 0 if there are fewer.
pub inline fn skipBack(text: []const u8, count: usize) usize {
    var left = count;
    var at = text.len;
    while (left > 0 and at > 0) {
        at -= 1;
        left -= @intFromBool(!isContinuation(text[at]));
    }
    return at;
}

pub inline fn hasAt(text: []const u8, at: usize, part: []const u8) bool {
    return lib.Bytes.of(text.ptr[at..][0..part.len]).equals(.of(part));
}

/// The first occurrence of `needle` at or after `from`. Candidates must agree in their first and last byte.
pub inline fn find(text: []const u8, from: usize, needle: []const u8) ?usize {
    if (from + needle.len > text.len) return null;
    if (needle.len == 0) return from;
    const last = needle.len - 1;
    const end = text.len - last;
    var at = from;
    while (at < end) : (at += 16) {
        const heads: u16 = @bitCast(lib.load(Block, text.ptr + at) == splat(needle[0]));
        const tails: u16 = @bitCast(lib.load(Block, text.ptr + at + last) == splat(needle[last]));
        var candidates = heads & tails;
        while (candidates != 0) : (candidates &= candidates - 1) {
            const start = at + @ctz(candidates);
            if (start >= end) return null;
            if (hasAt(text, start, needle)) return start;
        }
    }
    return null;
}
