//! DELTA_BINARY_PACKED: blocks of differences, each cut into miniblocks of one bit width. Sums wrap.

const bits = @import("bits.zig");
const Error = bits.Error;

inline fn zigzag(comptime T: type, source: *bits.Source) Error!T {
    const value = try source.varint();
    return @truncate((value >> 1) ^ (0 -% (value & 1)));
}

inline fn size(source: *bits.Source) Error!usize {
    const value = try source.varint();
    return if (value >> 31 == 0) @intCast(value) else error.Corrupt;
}

/// Returns the bytes read.
pub fn decode(comptime T: type, input: []const u8, result: []align(1) T) Error!usize {
    var source: bits.Source = .{ .rest = input };
    const block_values = try size(&source);
    const miniblocks = try size(&source);
    if (try size(&source) != result.len or miniblocks == 0) return error.Corrupt;
    const miniblock_values = block_values / miniblocks;
    if (miniblock_values == 0 or miniblock_values % 8 != 0) return error.Corrupt;

    var last = try zigzag(T, &source);
    if (result.len > 0) result[0] = last;
    var rest = result[@min(1, result.len)..];
    while (rest.len > 0) {
        const least = try zigzag(T, &source);
        for (try source.take(miniblocks)) |width| {
            if (rest.len == 0) break;
            if (width > 64) return error.Corrupt;
            const count = @min(miniblock_values, rest.len);
            var unpadded = source;
            const bytes = try bits.takePacked(&unpadded, width, count);
            // Some writers end a page without padding its last miniblock.
            _ = bits.takePacked(&source, width, miniblock_values) catch try source.take(source.rest.len);
            for (rest[0..count], 0..) |*value, index| {
                last +%= least +% @as(T, @truncate(bits.unpackOne(bytes, width, index)));
                value.* = last;
            }
            rest = rest[count..];
        }
    }
    return input.len - source.rest.len;
}
