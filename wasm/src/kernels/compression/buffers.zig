//! The checked input and output that all decompressors share.
//! Hot loops work on local copies of both, which the compiler keeps in registers.

const lib = @import("lib");

pub const Error = error{ Corrupt, TooLong, Checksum, NeedsDictionary };

pub inline fn isSkippable(magic: u32) bool {
    return magic >> 4 == 0x184d2a5;
}

pub const Source = struct {
    rest: []const u8,

    pub inline fn take(self: *Source, len: usize) Error![]const u8 {
        if (len > self.rest.len) return error.Corrupt;
        defer self.rest = self.rest[len..];
        return self.rest[0..len];
    }

    /// A little-endian integer of whole bytes.
    pub inline fn int(self: *Source, comptime T: type) Error!T {
        return @truncate(lib.load(u64, (try self.take(@bitSizeOf(T) / 8)).ptr));
    }

    /// A little-endian integer of one to four bytes.
    pub inline fn sized(self: *Source, len: usize) Error!u32 {
        return lib.load(u32, (try self.take(len)).ptr) & (~@as(u32, 0) >> @intCast(32 - 8 * len));
    }

    /// Seven bits a byte, the least significant first.
    pub inline fn varint(self: *Source) Error!u64 {
        var value: u64 = 0;
        for (0..10) |index| {
            const byte = try self.int(u8);
            value |= @as(u64, byte & 0x7f) << @intCast(7 * index);
            if (byte < 0x80) return value;
        }
        return error.Corrupt;
    }

    /// Steps over a frame that zstd and LZ4 set aside for other data, if `magic` starts one.
    pub fn skipsFrame(self: *Source, magic: u32) Error!bool {
        if (!isSkippable(magic)) return false;
        _ = try self.take(try self.int(u32));
        return true;
    }
};

/// Multiplying by entry n repeats the low n bytes of a word; `step` is the whole repeats' length.
const patterns = blk: {
    var table: [8]struct { mask: u64, multiplier: u64, step: usize } = undefined;
    for (1..8) |period| {
        var multiplier: u64 = 0;
        for (0..7 / period + 1) |repeat| multiplier |= 1 << (repeat * period * 8);
        table[period] = .{ .mask = (1 << (period * 8)) - 1, .multiplier = multiplier, .step = 8 - 8 % period };
    }
    break :blk table;
};

/// The output so far. Copies are wide, so they may write up to 32 bytes past `end`.
pub const Window = struct {
    /// Matches reach back no further.
    start: [*]u8,
    at: [*]u8,
    end: [*]u8,

    pub fn of(output: []u8) Window {
        return .{ .start = output.ptr, .at = output.ptr, .end = output.ptr + output.len };
    }

    pub inline fn written(self: Window) []const u8 {
        return self.start[0 .. self.at - self.start];
    }

    pub inline fn room(self: Window) usize {
        return self.end - self.at;
    }

    pub inline fn claim(self: *Window, len: usize) Error![*]u8 {
        if (len > self.room()) return error.TooLong;
        defer self.at += len;
        return self.at;
    }

    pub inline fn literal(self: *Window, bytes: []const u8) Error!void {
        const to = try self.claim(bytes.len);
        copy(16, to, bytes.ptr);
        if (bytes.len > 16) lib.copyOver(to + 16, bytes.ptr + 16, bytes.len - 16);
    }

    /// Appends `len` bytes from `distance` back, which may overlap what is being written.
    pub inline fn match(self: *Window, distance: usize, len: usize) Error!void {
        if (distance -% 1 >= self.at - self.start) return error.Corrupt;
        const to = try self.claim(len);
        const from = to - distance;
        var done: usize = 0;
        if (distance >= 16) {
            copy(16, to, from);
            done = 16;
            while (done < len) : (done += 32) {
                copy(16, to + done, from + done);
                copy(16, to + done + 16, from + done + 16);
            }
        } else if (distance >= 8) {
            copy(8, to, from);
            copy(8, to + 8, from + 8);
            done = 16;
            while (done < len) : (done += 8) copy(8, to + done, from + done);
        } else {
            const pattern = &patterns[distance];
            const word = (lib.load(u64, from) & pattern.mask) *% pattern.multiplier;
            while (done < len) : (done += pattern.step) lib.store(u64, to + done, word);
        }
    }
};

inline fn copy(comptime len: usize, to: [*]u8, from: [*]const u8) void {
    const Chunk = if (len == 8) u64 else @Vector(len, u8);
    lib.store(Chunk, to, lib.load(Chunk, from));
}

/// Bits from the least significant on. Reading may run past the end: `check` or `finish` tells.
pub const ForwardBits = struct {
    bytes: []const u8,
    position: u64 = 0,

    /// The next 57 bits or more.
    pub inline fn peek(self: ForwardBits) u64 {
        return lib.load(u64, self.bytes.ptr + @as(usize, @intCast(self.position >> 3))) >> @intCast(self.position & 7);
    }

    pub inline fn read(self: *ForwardBits, count: u32) u32 {
        defer self.position += count;
        return lowBits(self.peek(), count);
    }

    pub inline fn check(self: ForwardBits) Error!void {
        if (self.position > @as(u64, self.bytes.len) * 8) return error.Corrupt;
    }

    /// The whole bytes that are left.
    pub fn finish(self: ForwardBits) Error!Source {
        try self.check();
        return .{ .rest = self.bytes[@intCast((self.position + 7) >> 3)..] };
    }
};

pub inline fn lowBits(bits: u64, count: u32) u32 {
    return @as(u32, @truncate(bits)) & ((@as(u32, 1) << @truncate(count)) - 1);
}
