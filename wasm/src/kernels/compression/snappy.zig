//! Snappy's raw format: the length as a varint, then literals and matches.

const buffers = @import("buffers.zig");
const Error = buffers.Error;

pub fn decode(input: *buffers.Source, output: *buffers.Window) Error!void {
    var source = input.*;
    var window = output.*;
    const declared = try readVarint(&source);
    while (source.rest.len > 0) {
        const tag: usize = try source.int(u8);
        const size = tag >> 2;
        if (tag & 3 == 0) {
            const len = if (size < 60) size else try source.sized(size - 59);
            try window.literal(try source.take(len +| 1));
        } else {
            // The three kinds of match differ by arithmetic alone, since a branch on the kind is hard to predict.
            const short = tag & 3 == 1;
            const distance = try source.sized(@as(usize, 1) << @intCast((tag & 3) - 1));
            try window.match(distance | (if (short) tag >> 5 << 8 else 0), if (short) 4 + (size & 7) else size + 1);
        }
    }
    if (window.written().len != declared) return error.Corrupt;
    output.* = window;
}

inline fn readVarint(source: *buffers.Source) Error!u64 {
    var value: u64 = 0;
    for (0..5) |index| {
        const byte = try source.int(u8);
        value |= @as(u64, byte & 0x7f) << @intCast(7 * index);
        if (byte < 0x80) return value;
    }
    return error.Corrupt;
}
