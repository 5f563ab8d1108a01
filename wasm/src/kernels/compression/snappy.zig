//! Snappy's raw format: the length as a varint, then literals and matches.

const buffers = @import("buffers.zig");
const Error = buffers.Error;

pub fn decode(input: *buffers.Source, output: *buffers.Window) Error!void {
    var source = input.*;
    var window = output.*;
    const declared = try source.varint();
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
