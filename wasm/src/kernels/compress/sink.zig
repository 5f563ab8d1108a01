//! Unchecked output: the caller has made room for the worst case, and 32 bytes more.

const lib = @import("lib");

pub const Sink = struct {
    at: [*]u8,

    /// A little-endian integer of whole bytes.
    pub inline fn int(self: *Sink, comptime T: type, value: T) void {
        const bytes = @bitSizeOf(T) / 8;
        if (bytes == @sizeOf(T)) lib.store(T, self.at, value) else lib.store(u64, self.at, value);
        self.at += bytes;
    }

    pub inline fn copy(self: *Sink, bytes: []const u8) void {
        lib.copyOver(self.at, bytes.ptr, bytes.len);
        self.at += bytes.len;
    }

    /// Seven bits a byte, the least significant first.
    pub inline fn varint(self: *Sink, value: usize) void {
        var rest = value;
        while (rest >= 0x80) : (rest >>= 7) self.int(u8, @truncate(rest | 0x80));
        self.int(u8, @intCast(rest));
    }
};

/// Bits from the least significant on.
pub const BitSink = struct {
    at: [*]u8,
    held: u64 = 0,
    count: usize = 0,

    /// `value` has no bit set from `bits` up, and `bits` is at most 56.
    pub inline fn put(self: *BitSink, value: u64, bits: usize) void {
        self.held |= value << @intCast(self.count);
        self.count += bits;
        lib.store(u64, self.at, self.held);
        self.at += self.count >> 3;
        self.held >>= @intCast(self.count & 56);
        self.count &= 7;
    }

    /// The end of the bytes, the last of which is filled with zeros.
    pub inline fn finish(self: BitSink) [*]u8 {
        return self.at + @intFromBool(self.count > 0);
    }
};
