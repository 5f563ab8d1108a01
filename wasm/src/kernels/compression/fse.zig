//! Zstandard's finite state entropy tables, and the backward bit streams that they decode.

const std = @import("std");
const lib = @import("lib");
const buffers = @import("buffers.zig");
const Error = buffers.Error;

/// Bits from the last to the first. `left` goes negative when too many were read, and the caller must then stop.
pub const BackwardBits = struct {
    bytes: [*]const u8,
    left: i32,
    /// The next bits, from the most significant.
    ahead: u64 = 0,

    /// The highest set bit of the last byte marks the start.
    pub inline fn of(stream: []const u8) Error!BackwardBits {
        if (stream.len == 0 or stream[stream.len - 1] == 0) return error.Corrupt;
        return .{ .bytes = stream.ptr, .left = @intCast(stream.len * 8 - 1 - @clz(stream[stream.len - 1])) };
    }

    /// The word that ends with the next bit's byte. Near the start it takes in bytes before the stream.
    pub inline fn word(self: BackwardBits) u64 {
        return lib.load(u64, @ptrFromInt(@intFromPtr(self.bytes) +% @as(usize, @bitCast((self.left - 57) >> 3))));
    }

    /// How many of the high bits of `word` have been read.
    pub inline fn spent(self: BackwardBits) u6 {
        return @intCast(-self.left & 7);
    }

    /// Makes 57 bits ready for `read`.
    pub inline fn refill(self: *BackwardBits) void {
        self.ahead = self.word() << self.spent();
    }

    pub inline fn read(self: *BackwardBits, count: u32) u32 {
        const value = self.ahead >> 1 >> @truncate(~count);
        self.ahead <<= @truncate(count);
        self.left -= @intCast(count);
        return @truncate(value);
    }
};

/// What a symbol stands for: `base` plus a number of `extra_bits` read from the stream.
pub const Meaning = struct { base: u32, extra_bits: u8 };

pub const State = extern struct {
    base: u32,
    extra_bits: u8,
    next_bits: u8,
    next_base: u16,
};

const log_max = 9;
const symbols_max = 53;

pub const Table = struct {
    states: [1 << log_max]State,
    log: u32,

    pub inline fn first(self: *const Table, bits: *BackwardBits) *const State {
        return &self.states[bits.read(self.log)];
    }

    pub inline fn next(self: *const Table, state: *const State, bits: *BackwardBits) *const State {
        return &self.states[state.next_base + bits.read(state.next_bits)];
    }

    pub fn buildConstant(self: *Table, meaning: Meaning) void {
        self.log = 0;
        self.states[0] = .{ .base = meaning.base, .extra_bits = meaning.extra_bits, .next_bits = 0, .next_base = 0 };
    }

    /// `counts` add up to `1 << log`, where -1, a symbol rarer than one state's share, counts as 1.
    pub fn build(self: *Table, log: u32, counts: []const i16, meanings: []const Meaning) void {
        const size = @as(u32, 1) << @intCast(log);
        var symbols: [1 << log_max]u8 = undefined;
        var ranks: [symbols_max]u32 = undefined;
        var common = size;
        for (counts, 0..) |count, symbol| {
            ranks[symbol] = @abs(count);
            if (count >= 0) continue;
            common -= 1;
            symbols[common] = @intCast(symbol);
        }
        const step = size / 2 + size / 8 + 3;
        var at: u32 = 0;
        for (counts, 0..) |count, symbol| for (0..@max(count, 0)) |_| {
            symbols[at] = @intCast(symbol);
            at = (at + step) & (size - 1);
            while (at >= common) at = (at + step) & (size - 1);
        };
        self.log = log;
        for (self.states[0..size], symbols[0..size]) |*state, symbol| {
            const bits: u5 = @intCast(log - std.math.log2_int(u32, ranks[symbol]));
            state.* = .{
                .base = meanings[symbol].base,
                .extra_bits = meanings[symbol].extra_bits,
                .next_bits = bits,
                .next_base = @intCast((ranks[symbol] << bits) - size),
            };
            ranks[symbol] += 1;
        }
    }

    /// Builds the table from its description.
    pub fn read(self: *Table, source: *buffers.Source, log_limit: u32, meanings: []const Meaning) Error!void {
        var bits: buffers.ForwardBits = .{ .bytes = source.rest };
        const log = bits.read(4) + 5;
        if (log > log_limit) return error.Corrupt;
        var counts: [symbols_max]i16 = @splat(0);
        var unassigned = @as(u32, 1) << @intCast(log);
        var symbol: usize = 0;
        while (unassigned > 0) {
            if (symbol >= meanings.len) return error.Corrupt;
            const count = @as(i16, @intCast(readUpTo(&bits, unassigned + 1))) - 1;
            counts[symbol] = count;
            symbol += 1;
            unassigned -= @abs(count);
            while (count == 0 and symbol < meanings.len) {
                const more_zeros = bits.read(2);
                symbol += more_zeros;
                if (more_zeros < 3) break;
            }
        }
        source.* = try bits.finish();
        self.build(log, counts[0..symbol], meanings);
    }
};

/// A number from 0 to `max`. The small ones take one bit less.
fn readUpTo(bits: *buffers.ForwardBits, max: u32) u32 {
    const width = std.math.log2_int(u32, max);
    const short_count = (@as(u32, 2) << width) - 1 - max;
    const low = bits.read(width);
    if (low < short_count or bits.read(1) == 0) return low;
    return low + (@as(u32, 1) << width) - short_count;
}
