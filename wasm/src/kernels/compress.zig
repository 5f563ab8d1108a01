//! Compressors. Each returns the bytes written. The output has room for `len + len / 6 + 1024` bytes.

const lz4 = @import("compress/lz4.zig");
const matches = @import("compress/matches.zig");
const snappy = @import("compress/snappy.zig");

export fn compressWorkspaceBytes() usize {
    return @sizeOf(matches.Finder);
}

export fn snappyEncode(input: [*]const u8, len: usize, output: [*]u8, workspace: *matches.Finder) usize {
    return snappy.encode(input[0..len], output, workspace) - output;
}

export fn lz4BlockEncode(input: [*]const u8, len: usize, output: [*]u8, workspace: *matches.Finder) usize {
    return lz4.encode(input[0..len], output, workspace) - output;
}
