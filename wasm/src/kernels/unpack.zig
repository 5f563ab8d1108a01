//! Gzip and zstd files of any size, decoded a step at a time.

const std = @import("std");
const buffers = @import("compression/buffers.zig");
const deflate = @import("compression/deflate.zig");
const gzip = @import("compression/gzip.zig");
const zstd = @import("compression/zstd.zig");
const Error = buffers.Error;
const Source = buffers.Source;
const Window = buffers.Window;

/// Mirrors `UnpackProgress` in wasm/kernels/unpack.ts.
const Progress = extern struct {
    /// Input that the last step used up.
    consumed: u32,
    /// How far back in the output later steps may look.
    history: u32,
    /// 0 between members or frames, where the file may end.
    phase: enum(u32) { header, body, trailer, skipping },
};

/// Starts as zeros.
const State = struct {
    /// Output of this member or frame.
    written: u64,
    skip_left: u32,
    inflater: deflate.Inflater,
    crc: u32,
    has_checksum: bool,
    hasher: std.hash.XxHash64,
    workspace: zstd.Workspace,
};

export fn unpackStateBytes() usize {
    return @sizeOf(State);
}

/// Appends at `at` to the output that begins at `start`, and returns how much, or a `DecodeFailure`.
/// There must be 256 KB of room, and as much input unless it is all that is left.
export fn unpackStep(is_zstd: bool, state: *State, progress: *Progress, input: [*]const u8, len: usize, is_last: bool, start: [*]u8, at: [*]u8, room: usize) i32 {
    var source: Source = .{ .rest = input[0..len] };
    if (progress.phase == .header) state.written = 0;
    const reach: usize = @intCast(@min(state.written, at - start));
    var window: Window = .{ .start = at - reach, .at = at, .end = at + room };
    const stepped = if (is_zstd) stepZstd(state, progress, &source, &window) else stepGzip(state, progress, &source, &window, is_last);
    stepped catch |failure| return switch (failure) {
        error.Corrupt, error.TooLong => -1,
        error.Checksum => -3,
        error.NeedsDictionary => -4,
    };
    progress.consumed = len - source.rest.len;
    state.written += window.at - at;
    return @intCast(window.at - at);
}

fn stepGzip(state: *State, progress: *Progress, source: *Source, window: *Window, is_last: bool) Error!void {
    const from = window.at;
    switch (progress.phase) {
        .header, .skipping => {
            // Tapes and some archivers pad a file with zeros.
            source.rest = std.mem.trimStart(u8, source.rest, "\x00");
            if (source.rest.len == 0) return;
            try gzip.skipHeader(source);
            state.crc = 0;
            progress.history = deflate.history_bytes;
            progress.phase = .body;
        },
        .body => {
            if (try state.inflater.step(source, window, is_last)) progress.phase = .trailer;
            state.crc = gzip.extendCrc32(state.crc, from[0 .. window.at - from]);
        },
        .trailer => {
            if (try source.int(u32) != state.crc) return error.Checksum;
            if (try source.int(u32) != @as(u32, @truncate(state.written))) return error.Corrupt;
            progress.phase = .header;
        },
    }
}

fn stepZstd(state: *State, progress: *Progress, source: *Source, window: *Window) Error!void {
    const from = window.at;
    switch (progress.phase) {
        .header => {
            const magic = try source.int(u32);
            if (buffers.isSkippable(magic)) {
                state.skip_left = try source.int(u32);
                if (state.skip_left > 0) progress.phase = .skipping;
                return;
            }
            if (magic != zstd.frame_magic) return error.Corrupt;
            const frame = try zstd.beginFrame(source, &state.workspace);
            state.has_checksum = frame.has_checksum;
            state.hasher = .init(0);
            progress.history = @intCast(@min(frame.window_bytes, std.math.maxInt(i32)));
            progress.phase = .body;
        },
        .skipping => {
            state.skip_left -= (try source.take(@max(1, @min(state.skip_left, source.rest.len)))).len;
            if (state.skip_left == 0) progress.phase = .header;
        },
        .body => {
            if (try zstd.nextBlock(source, window, &state.workspace)) progress.phase = .trailer;
            if (state.has_checksum) state.hasher.update(from[0 .. window.at - from]);
        },
        .trailer => {
            if (state.has_checksum and try source.int(u32) != @as(u32, @truncate(state.hasher.final()))) return error.Checksum;
            progress.phase = .header;
        },
    }
}
