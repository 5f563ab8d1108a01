//! LZ4 blocks, bare or in either of two framings.

const std = @import("std");
const buffers = @import("buffers.zig");
const Error = buffers.Error;
const Source = buffers.Source;
const Window = buffers.Window;

pub fn decodeBlock(input: *Source, output: *Window) Error!void {
    var source = input.*;
    var window = output.*;
    while (true) {
        const token: usize = try source.int(u8);
        try window.literal(try source.take(try extend(token >> 4, &source)));
        if (source.rest.len == 0) break;
        const distance = try source.int(u16);
        try window.match(distance, try extend(token & 15, &source) +| 4);
    }
    output.* = window;
}

/// A length of 15 goes on in bytes, up to the first that is not 255.
inline fn extend(nibble: usize, source: *Source) Error!usize {
    if (nibble < 15) return nibble;
    var len = nibble;
    while (true) {
        const byte = try source.int(u8);
        len +|= byte;
        if (byte != 255) return len;
    }
}

/// Runs of a big-endian unpacked size, then blocks, each after its packed size, until that many bytes are out.
pub fn decodeHadoop(source: *Source, window: *Window) Error!void {
    while (source.rest.len > 0) {
        const size = @byteSwap(try source.int(u32));
        var run: Window = .of((try window.claim(size))[0..size]);
        while (run.room() > 0) {
            var block: Source = .{ .rest = try source.take(@byteSwap(try source.int(u32))) };
            try decodeBlock(&block, &run);
        }
    }
}

const frame_magic = 0x184d2204;

const FrameFlags = packed struct(u8) {
    has_dictionary: bool,
    reserved: bool,
    has_checksum: bool,
    has_size: bool,
    has_block_checksums: bool,
    independent: bool,
    version: u2,
};

pub fn decodeFrames(source: *Source, window: *Window) Error!void {
    while (source.rest.len > 0) {
        const magic = try source.int(u32);
        if (try source.skipsFrame(magic)) continue;
        if (magic != frame_magic) return error.Corrupt;
        window.start = window.at;
        try decodeFrame(source, window);
    }
}

fn decodeFrame(source: *Source, window: *Window) Error!void {
    const flags: FrameFlags = @bitCast(try source.int(u8));
    if (flags.version != 1) return error.Corrupt;
    if (flags.has_dictionary) return error.NeedsDictionary;
    // The block size, the content size and the header's checksum are of no use with the whole output at hand.
    _ = try source.take(if (flags.has_size) 10 else 2);
    while (true) {
        const header = try source.int(u32);
        if (header == 0) break;
        var block: Source = .{ .rest = try source.take(header & 0x7fffffff) };
        if (flags.has_block_checksums) try verify(block.rest, source);
        if (header >> 31 == 1) try window.literal(block.rest) else try decodeBlock(&block, window);
    }
    if (flags.has_checksum) try verify(window.written(), source);
}

fn verify(bytes: []const u8, source: *Source) Error!void {
    if (std.hash.XxHash32.hash(0, bytes) != try source.int(u32)) return error.Checksum;
}
