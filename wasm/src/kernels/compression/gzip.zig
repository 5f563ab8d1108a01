//! Gzip members (RFC 1952).

const lib = @import("lib");
const buffers = @import("buffers.zig");
const deflate = @import("deflate.zig");
const Error = buffers.Error;

/// The magic number and the deflate method.
const signature = 0x088b1f;

const Flags = packed struct(u8) { is_text: bool, has_crc: bool, has_extra: bool, has_name: bool, has_comment: bool, reserved: u3 };

pub fn decode(source: *buffers.Source, window: *buffers.Window) Error!void {
    while (source.rest.len > 0) {
        try skipHeader(source);
        window.start = window.at;
        try deflate.decode(source, window);
        if (try source.int(u32) != crc32(window.written())) return error.Checksum;
        if (try source.int(u32) != window.written().len) return error.Corrupt;
    }
}

pub fn skipHeader(source: *buffers.Source) Error!void {
    if (try source.int(u24) != signature) return error.Corrupt;
    const flags: Flags = @bitCast(try source.int(u8));
    _ = try source.take(6);
    if (flags.has_extra) _ = try source.take(try source.int(u16));
    if (flags.has_name) while (try source.int(u8) != 0) {};
    if (flags.has_comment) while (try source.int(u8) != 0) {};
    if (flags.has_crc) _ = try source.take(2);
}

/// Table n gives the remainder of a byte followed by n zero bytes.
const crc_tables = blk: {
    @setEvalBranchQuota(10_000);
    var tables: [8][256]u32 = undefined;
    for (&tables[0], 0..) |*entry, byte| {
        entry.* = byte;
        for (0..8) |_| entry.* = (entry.* >> 1) ^ (0xedb88320 * (entry.* & 1));
    }
    for (1..8) |n| for (&tables[n], tables[n - 1]) |*entry, previous| {
        entry.* = (previous >> 8) ^ tables[0][previous & 0xff];
    };
    break :blk tables;
};

pub fn crc32(bytes: []const u8) u32 {
    return extendCrc32(0, bytes);
}

/// Eight bytes a step: the standard library's takes one, and would cost more than inflating does.
pub fn extendCrc32(before: u32, bytes: []const u8) u32 {
    var crc = ~before;
    var at: usize = 0;
    while (at + 8 <= bytes.len) : (at += 8) {
        const word = lib.load(u64, bytes.ptr + at) ^ crc;
        crc = 0;
        inline for (0..8) |n| crc ^= crc_tables[7 - n][@as(u8, @truncate(word >> (8 * n)))];
    }
    for (bytes[at..]) |byte| crc = (crc >> 8) ^ crc_tables[0][(crc ^ byte) & 0xff];
    return ~crc;
}
