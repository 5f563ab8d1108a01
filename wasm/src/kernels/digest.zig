//! Cryptographic digests and checksums of byte strings.

const std = @import("std");
const lib = @import("lib");

const Algorithm = enum(u32) { md5, sha224, sha256, sha384, sha512, crc32, crc32c };

/// Gives a CRC the interface of the hashes. Its digest is big-endian.
fn Checksum(comptime Crc: type) type {
    return struct {
        const digest_length = 4;

        fn hash(bytes: []const u8, result: *[digest_length]u8, _: struct {}) void {
            std.mem.writeInt(u32, result, Crc.hash(bytes), .big);
        }
    };
}

fn Hash(comptime algorithm: Algorithm) type {
    return switch (algorithm) {
        .md5 => std.crypto.hash.Md5,
        .sha224 => std.crypto.hash.sha2.Sha224,
        .sha256 => std.crypto.hash.sha2.Sha256,
        .sha384 => std.crypto.hash.sha2.Sha384,
        .sha512 => std.crypto.hash.sha2.Sha512,
        .crc32 => Checksum(std.hash.crc.Crc32IsoHdlc),
        .crc32c => Checksum(std.hash.crc.Crc32Iscsi),
    };
}

/// Writes each row's digest to `contents`, as bytes or in hexadecimal, and points `result` at it.
export fn digest(algorithm: Algorithm, values: lib.In(lib.Bytes), rows: usize, hex: bool, contents: [*]u8, result: lib.Out(lib.Bytes)) void {
    var end = contents;
    switch (algorithm) {
        inline else => |known| for (values[0..rows], result) |value, *view| {
            const length = Hash(known).digest_length;
            Hash(known).hash(value.slice(), end[0..length], .{});
            if (hex) end[0 .. 2 * length].* = std.fmt.bytesToHex(end[0..length].*, .lower);
            view.* = .of(end[0..if (hex) 2 * length else length]);
            end += view.len;
        },
    }
}
