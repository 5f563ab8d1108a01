//! Zstandard's finite state entropy coding: the inverse of ../compression/fse.zig, whose tables it is built from.

const std = @import("std");
const decoding = @import("../compression/fse.zig");
const BitSink = @import("sink.zig").BitSink;

pub const symbols_max = 53;
const log_min = 5;
const log_max = 9;

const plain_meanings = blk: {
    var table: [symbols_max]decoding.Meaning = undefined;
    for (&table, 0..) |*meaning, symbol| meaning.* = .{ .base = symbol, .extra_bits = 0 };
    break :blk table;
};

/// Symbols are coded from the last to the first. A state is a position in the decoder's table.
pub const Coder = struct {
    /// 0 if there is only one symbol, which then takes no bits.
    log: u5,
    /// Each symbol's number of states, and where they start in `states`.
    shares: [symbols_max]i16,
    starts: [symbols_max]u16,
    states: [1 << log_max]u16,

    /// There is at least one symbol.
    pub fn build(self: *Coder, symbols: []const u8, log_limit: u5) void {
        var counts: [symbols_max]u32 = @splat(0);
        for (symbols) |symbol| counts[symbol] += 1;
        const distinct = symbols_max - std.mem.countScalar(u32, &counts, 0);
        const needed = @max(std.math.log2_int(usize, symbols.len) -| 1, std.math.log2_int_ceil(usize, distinct), log_min);
        self.log = if (distinct == 1) 0 else @min(needed, log_limit);
        self.share(&counts, symbols.len);

        var table: decoding.Table = undefined;
        table.build(self.log, &self.shares, &plain_meanings);
        var start: u16 = 0;
        for (&self.starts, self.shares) |*own, states| {
            own.* = start;
            start += @intCast(states);
        }
        var next = self.starts;
        for (table.states[0..start], 0..) |state, position| {
            self.states[next[state.base]] = @intCast(position);
            next[state.base] += 1;
        }
    }

    /// Deals out the states in proportion to the counts, with at least one for each symbol that occurs.
    fn share(self: *Coder, counts: *const [symbols_max]u32, total: usize) void {
        var left = @as(i16, 1) << @intCast(self.log);
        for (&self.shares, counts) |*states, count| {
            states.* = if (count == 0) 0 else @intCast(@max(1, (count << self.log) / total));
            left -= states.*;
        }
        while (left < 0) : (left += 1) self.shares[std.mem.findMax(i16, &self.shares)] -= 1;
        self.shares[std.mem.findMax(i16, &self.shares)] += left;
    }

    /// Writes what `Table.read` reads, and returns its end. There are at least two symbols.
    pub fn describe(self: *const Coder, to: [*]u8) [*]u8 {
        var bits: BitSink = .{ .at = to };
        bits.put(self.log - log_min, 4);
        var unassigned = @as(u32, 1) << self.log;
        var symbol: usize = 0;
        while (unassigned > 0) {
            const states: u32 = @intCast(self.shares[symbol]);
            putUpTo(&bits, states + 1, unassigned + 1);
            unassigned -= states;
            symbol += 1;
            if (states > 0) continue;
            var zeros = std.mem.findNone(i16, self.shares[symbol..], &.{0}).?;
            symbol += zeros;
            while (zeros >= 3) : (zeros -= 3) bits.put(3, 2);
            bits.put(zeros, 2);
        }
        return bits.finish();
    }

    /// A state for the last symbol. Of the symbol's states, it is the one that takes the most bits to leave.
    pub inline fn last(self: *const Coder, symbol: u8) u32 {
        return self.states[self.starts[symbol]];
    }

    /// Writes the bits that lead from a state of `symbol` to `state`, and returns that earlier state.
    pub inline fn before(self: *const Coder, state: u32, symbol: u8, bits: *BitSink) u32 {
        const states: u32 = @intCast(self.shares[symbol]);
        const value = state + (@as(u32, 1) << self.log);
        const most: u5 = self.log - std.math.log2_int(u32, states);
        const count = most - @intFromBool(value >> most < states);
        bits.put(value & (@as(u32, 1) << count) - 1, count);
        return self.states[self.starts[symbol] + (value >> count) - states];
    }
};

fn putUpTo(bits: *BitSink, value: u32, max: u32) void {
    const width = std.math.log2_int(u32, max);
    const short_count = (@as(u32, 2) << width) - 1 - max;
    if (value < short_count) return bits.put(value, width);
    bits.put(if (value >> width == 0) value else value + short_count, @as(usize, width) + 1);
}
