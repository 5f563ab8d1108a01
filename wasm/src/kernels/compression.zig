//! Decompressors. Each is safe on any input, and returns the bytes written or a negative `Failure`.
//! The output has 32 spare bytes after `capacity`.

const buffers = @import("compression/buffers.zig");
const deflate = @import("compression/deflate.zig");
const gzip = @import("compression/gzip.zig");
const lz4 = @import("compression/lz4.zig");
const snappy = @import("compression/snappy.zig");
const zstd = @import("compression/zstd.zig");

/// Mirrors `DecodeFailure` in wasm/kernels/compression.ts.
const Failure = enum(i32) { corrupt = -1, too_long = -2, checksum = -3, needs_dictionary = -4 };

fn run(comptime decode: anytype, input: []const u8, output: []u8, more: anytype) i32 {
    var source: buffers.Source = .{ .rest = input };
    var window: buffers.Window = .of(output);
    @call(.auto, decode, .{ &source, &window } ++ more) catch |failure| return @intFromEnum(@as(Failure, switch (failure) {
        error.Corrupt => .corrupt,
        error.TooLong => .too_long,
        error.Checksum => .checksum,
        error.NeedsDictionary => .needs_dictionary,
    }));
    return @intCast(window.at - output.ptr);
}

export fn snappyDecode(input: [*]const u8, len: usize, output: [*]u8, capacity: usize) i32 {
    return run(snappy.decode, input[0..len], output[0..capacity], .{});
}

export fn gzipDecode(input: [*]const u8, len: usize, output: [*]u8, capacity: usize) i32 {
    return run(gzip.decode, input[0..len], output[0..capacity], .{});
}

export fn deflateDecode(input: [*]const u8, len: usize, output: [*]u8, capacity: usize) i32 {
    return run(deflate.decode, input[0..len], output[0..capacity], .{});
}

export fn lz4BlockDecode(input: [*]const u8, len: usize, output: [*]u8, capacity: usize) i32 {
    return run(lz4.decodeBlock, input[0..len], output[0..capacity], .{});
}

export fn lz4FrameDecode(input: [*]const u8, len: usize, output: [*]u8, capacity: usize) i32 {
    return run(lz4.decodeFrames, input[0..len], output[0..capacity], .{});
}

export fn lz4HadoopDecode(input: [*]const u8, len: usize, output: [*]u8, capacity: usize) i32 {
    return run(lz4.decodeHadoop, input[0..len], output[0..capacity], .{});
}

export fn zstdWorkspaceBytes() usize {
    return @sizeOf(zstd.Workspace);
}

export fn zstdDecode(input: [*]const u8, len: usize, output: [*]u8, capacity: usize, workspace: *zstd.Workspace) i32 {
    return run(zstd.decode, input[0..len], output[0..capacity], .{workspace});
}
