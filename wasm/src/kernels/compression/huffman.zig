//! The Huffman coding of Zstandard's literals.

const std = @import("std");
const buffers = @import("buffers.zig");
const fse = @import("fse.zig");
const Bits = fse.BackwardBits;
const Error = buffers.Error;

const code_bits_max = 11;
/// As many of the longest codes as one load is sure to hold.
const symbols_per_load = 5;

const weight_meanings = blk: {
    var table: [code_bits_max + 1]fse.Meaning = undefined;
    for (&table, 0..) |*meaning, weight| meaning.* = .{ .base = weight, .extra_bits = 0 };
    break :blk table;
};

pub const Table = struct {
    /// By the next `code_bits_max` bits, whatever the longest code is, so that shifts are constant.
    entries: [1 << code_bits_max]Entry,

    const Entry = packed struct(u16) { bits: u8, symbol: u8 };

    /// Builds the table from its description. A symbol of weight w > 0 has a share of 2^(w-1).
    pub fn read(self: *Table, source: *buffers.Source) Error!void {
        var weights: [256]u8 = undefined;
        const given = try readWeights(source, &weights);
        var total: u32 = 0;
        for (weights[0..given]) |weight| total += share(weight);
        if (total == 0 or total >= self.entries.len) return error.Corrupt;
        // The last symbol takes what is missing from a power of two.
        const longest = std.math.log2_int(u32, total) + 1;
        const missing = (@as(u32, 1) << longest) - total;
        if (!std.math.isPowerOfTwo(missing)) return error.Corrupt;
        weights[given] = @ctz(missing) + 1;

        const stretch = code_bits_max - longest;
        var starts: [code_bits_max + 2]u32 = @splat(0);
        for (weights[0 .. given + 1]) |weight| starts[weight + 1] += share(weight) << stretch;
        for (1..starts.len) |weight| starts[weight] += starts[weight - 1];
        for (weights[0 .. given + 1], 0..) |weight, symbol| {
            const entries = self.entries[starts[weight]..][0 .. share(weight) << stretch];
            for (entries) |*entry| entry.* = .{ .bits = longest + 1 - weight, .symbol = @intCast(symbol) };
            starts[weight] += entries.len;
        }
    }

    /// Decodes one stream, or what is left of it, which must be used up exactly.
    pub fn decodeOne(self: *const Table, stream: Bits, output: []u8) Error!void {
        var bits = stream;
        for (output) |*byte| {
            if (bits.left < 0) return error.Corrupt;
            bits.refill();
            const entry = self.find(bits.ahead);
            byte.* = entry.symbol;
            bits.left -= entry.bits;
        }
        if (bits.left != 0) return error.Corrupt;
    }

    /// Decodes four streams side by side, each into a quarter of the output.
    pub fn decodeFour(self: *const Table, source: *buffers.Source, output: []u8) Error!void {
        const quarter = (output.len + 3) / 4;
        if (quarter * 3 > output.len) return error.Corrupt;
        var sizes: buffers.Source = .{ .rest = try source.take(6) };
        var streams: [4]Bits = undefined;
        inline for (0..4) |n| streams[n] = try .of(if (n < 3) try source.take(try sizes.int(u16)) else source.rest);

        var done: usize = 0;
        while (done + symbols_per_load <= output.len - quarter * 3) : (done += symbols_per_load) {
            if (streams[0].left | streams[1].left | streams[2].left | streams[3].left < 0) return error.Corrupt;
            inline for (0..4) |n| self.decodeLoad(&streams[n], output.ptr + n * quarter + done);
        }
        inline for (0..4) |n| try self.decodeOne(streams[n], output[n * quarter + done .. @min((n + 1) * quarter, output.len)]);
    }

    inline fn decodeLoad(self: *const Table, bits: *Bits, to: [*]u8) void {
        // A marker in the lowest bit moves up with each shift, and so counts the bits used.
        var ahead = (bits.word() | 1) << bits.spent();
        inline for (0..symbols_per_load) |n| {
            const entry = self.find(ahead);
            to[n] = entry.symbol;
            ahead <<= @truncate(entry.bits);
        }
        bits.left -= @as(i32, @ctz(ahead)) - bits.spent();
    }

    inline fn find(self: *const Table, ahead: u64) Entry {
        return self.entries[@intCast(ahead >> (64 - code_bits_max))];
    }
};

inline fn share(weight: u8) u32 {
    return @as(u32, 1) << @intCast(weight) >> 1;
}

/// Reads the weights of all symbols but the last, and returns how many there are.
fn readWeights(source: *buffers.Source, weights: *[256]u8) Error!usize {
    const header: usize = try source.int(u8);
    if (header >= 128) {
        const count = header - 127;
        const nibbles = try source.take((count + 1) / 2);
        for (weights[0..count], 0..) |*weight, n| weight.* = if (n % 2 == 0) nibbles[n / 2] >> 4 else nibbles[n / 2] & 15;
        return count;
    }
    var coded: buffers.Source = .{ .rest = try source.take(header) };
    var table: fse.Table = undefined;
    try table.read(&coded, 6, &weight_meanings);
    var bits: Bits = try .of(coded.rest);
    bits.refill();
    // Two states take turns until the stream runs dry.
    var states = [2]*const fse.State{ table.first(&bits), table.first(&bits) };
    for (0..weights.len - 2) |n| {
        weights[n] = @intCast(states[n % 2].base);
        bits.refill();
        states[n % 2] = table.next(states[n % 2], &bits);
        if (bits.left >= 0) continue;
        weights[n + 1] = @intCast(states[1 - n % 2].base);
        return n + 2;
    }
    return error.Corrupt;
}
