//! Compressors. Each returns the bytes written. The output has room for `len + len / 6 + 1024` bytes.

const std = @import("std");
const lz4 = @import("compress/lz4.zig");
const matches = @import("compress/matches.zig");
const snappy = @import("compress/snappy.zig");
const zstd = @import("compress/zstd.zig");
const flate = std.compress.flate;

export fn matcherWorkspaceBytes() usize {
    return @sizeOf(matches.Finder);
}

export fn snappyEncode(input: [*]const u8, len: usize, output: [*]u8, workspace: *matches.Finder) usize {
    return snappy.encode(input[0..len], output, workspace) - output;
}

export fn lz4BlockEncode(input: [*]const u8, len: usize, output: [*]u8, workspace: *matches.Finder) usize {
    return lz4.encode(input[0..len], output, workspace) - output;
}

export fn zstdEncoderWorkspaceBytes() usize {
    return @sizeOf(zstd.Workspace);
}

export fn zstdEncode(input: [*]const u8, len: usize, output: [*]u8, workspace: *zstd.Workspace) usize {
    return zstd.encode(input[0..len], output, workspace) - output;
}

const GzipWorkspace = struct { compressor: flate.Compress, window: [flate.max_window_len]u8 };

export fn gzipWorkspaceBytes() usize {
    return @sizeOf(GzipWorkspace);
}

/// Only a full output can make it fail, and deflate adds five bytes to a block at worst.
export fn gzipEncode(input: [*]const u8, len: usize, output: [*]u8, workspace: *GzipWorkspace) usize {
    var writer: std.Io.Writer = .fixed(output[0 .. len + len / 6 + 1024]);
    workspace.compressor = flate.Compress.init(&writer, &workspace.window, .gzip, .level_2) catch unreachable;
    workspace.compressor.writer.writeAll(input[0..len]) catch unreachable;
    workspace.compressor.finish() catch unreachable;
    return writer.end;
}
