//! Deflate blocks (RFC 1951).

const buffers = @import("buffers.zig");
const Bits = buffers.ForwardBits;
const Error = buffers.Error;
const Window = buffers.Window;

const code_bits_max = 15;
const table_bits = 10;
const end_of_block = 256;

/// A canonical prefix code. Short codes are looked up; the rare long ones are walked.
const Code = struct {
    /// A symbol and its length, or 0 where the code is longer than `table_bits`.
    table: [1 << table_bits]Entry,
    counts: [code_bits_max + 1]u16,
    /// By length, then by value.
    symbols: [288]u16,

    const Entry = packed struct(u16) { bits: u4, symbol: u12 };

    fn build(self: *Code, lengths: []const u8) Error!void {
        self.counts = @splat(0);
        for (lengths) |len| self.counts[len] += 1;
        var next_code: [code_bits_max + 1]u32 = undefined;
        var next_index: [code_bits_max + 1]u32 = undefined;
        var code: u32 = 0;
        var index: u32 = 0;
        for (1..code_bits_max + 1) |len| {
            next_code[len] = code;
            next_index[len] = index;
            index += self.counts[len];
            code += self.counts[len];
            if (code > @as(u32, 1) << @intCast(len)) return error.Corrupt;
            code *= 2;
        }
        @memset(&self.table, @bitCast(@as(u16, 0)));
        for (lengths, 0..) |len, symbol| if (len > 0) {
            self.symbols[next_index[len]] = @intCast(symbol);
            next_index[len] += 1;
            if (len > table_bits) continue;
            var slot = @bitReverse(next_code[len]) >> @intCast(32 - len);
            next_code[len] += 1;
            while (slot < self.table.len) : (slot += @as(u32, 1) << @intCast(len)) {
                self.table[slot] = .{ .bits = @intCast(len), .symbol = @intCast(symbol) };
            }
        };
    }

    inline fn find(self: *const Code, bits: u64) Error!Entry {
        const entry = self.table[buffers.lowBits(bits, table_bits)];
        return if (entry.bits > 0) entry else self.walk(bits);
    }

    fn walk(self: *const Code, bits: u64) Error!Entry {
        // The rank of the bits so far among the codes of this length or more.
        var rank: u32 = 0;
        var index: u32 = 0;
        for (self.counts[1..], 1..) |count, len| {
            rank = rank * 2 + buffers.lowBits(bits >> @intCast(len - 1), 1);
            if (rank < count) return .{ .bits = @intCast(len), .symbol = @intCast(self.symbols[index + rank]) };
            rank -= count;
            index += count;
        }
        return error.Corrupt;
    }
};

const Range = struct { base: u16, extra_bits: u16 };

/// Symbols stand for adjoining ranges, which double in size after every `group` but the first.
fn ranges(comptime count: usize, comptime first: u16, comptime group: usize) [count]Range {
    var table: [count]Range = undefined;
    var base = first;
    for (&table, 0..) |*range, symbol| {
        range.* = .{ .base = base, .extra_bits = (symbol / group) -| 1 };
        base += 1 << range.extra_bits;
    }
    return table;
}

const length_ranges = ranges(28, 3, 4) ++ [_]Range{.{ .base = 258, .extra_bits = 0 }};
const distance_ranges = ranges(30, 1, 2);
const fixed_lengths = [_]u8{8} ** 144 ++ [_]u8{9} ** 112 ++ [_]u8{7} ** 24 ++ [_]u8{8} ** 8;
const length_code_order = [_]u8{ 16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15 };

pub const history_bytes = 32 * 1024;

pub fn decode(source: *buffers.Source, window: *Window) Error!void {
    var bits: Bits = .{ .bytes = source.rest };
    var block: Block = undefined;
    block.is_last = false;
    while (!block.is_last) {
        if (try block.begin(&bits, window)) _ = try decodeSymbols(false, &bits, window, &block.literals, &block.distances, 0);
    }
    source.* = try bits.finish();
}

const Block = struct {
    literals: Code,
    distances: Code,
    is_last: bool,

    /// Returns whether symbols follow. A stored block is copied at once.
    fn begin(self: *Block, bits: *Bits, window: *Window) Error!bool {
        try bits.check();
        self.is_last = bits.read(1) == 1;
        switch (bits.read(2)) {
            0 => {
                try copyStored(bits, window);
                return false;
            },
            1 => {
                try self.literals.build(&fixed_lengths);
                try self.distances.build(&[_]u8{5} ** 30);
            },
            2 => try readCodes(bits, &self.literals, &self.distances),
            else => return error.Corrupt,
        }
        return true;
    }
};

/// Decodes a stream whose input and output come in pieces. Starts as zeros, and can go on to another stream.
pub const Inflater = struct {
    block: Block,
    is_inside_block: bool,
    /// Of the next byte of input.
    bits_used: u8,

    /// Goes to the end of a block at most, and returns whether the stream has ended.
    /// Input and room must suffice for a stored block.
    pub fn step(self: *Inflater, source: *buffers.Source, window: *Window, is_all_input: bool) Error!bool {
        var bits: Bits = .{ .bytes = source.rest, .position = self.bits_used };
        if (!self.is_inside_block) self.is_inside_block = try self.block.begin(&bits, window);
        if (self.is_inside_block) {
            const pause_at = if (is_all_input) ~@as(u64, 0) else @as(u64, bits.bytes.len -| 16) * 8;
            self.is_inside_block = !try decodeSymbols(true, &bits, window, &self.block.literals, &self.block.distances, pause_at);
        }
        try bits.check();
        const has_ended = self.block.is_last and !self.is_inside_block;
        source.* = if (has_ended) try bits.finish() else .{ .rest = bits.bytes[@intCast(bits.position >> 3)..] };
        self.bits_used = if (has_ended) 0 else @intCast(bits.position & 7);
        return has_ended;
    }
};

fn copyStored(bits: *Bits, window: *Window) Error!void {
    var source = try bits.finish();
    const len = try source.int(u16);
    if (len != ~try source.int(u16)) return error.Corrupt;
    try window.literal(try source.take(len));
    bits.* = .{ .bytes = source.rest };
}

fn readCodes(bits: *Bits, literals: *Code, distances: *Code) Error!void {
    const literal_count = bits.read(5) + 257;
    const count = literal_count + bits.read(5) + 1;
    var lengths: [288 + 32]u8 = @splat(0);
    for (length_code_order[0 .. bits.read(4) + 4]) |symbol| lengths[symbol] = @intCast(bits.read(3));
    var length_code: Code = undefined;
    try length_code.build(lengths[0..length_code_order.len]);
    var at: usize = 0;
    while (at < count) {
        try bits.check();
        const entry = try length_code.find(bits.peek());
        bits.position += entry.bits;
        const len: u8, const repeat: usize = switch (entry.symbol) {
            16 => .{ if (at > 0) lengths[at - 1] else return error.Corrupt, 3 + bits.read(2) },
            17 => .{ 0, 3 + bits.read(3) },
            18 => .{ 0, 11 + bits.read(7) },
            else => .{ @intCast(entry.symbol), 1 },
        };
        if (at + repeat > count) return error.Corrupt;
        for (0..repeat) |n| lengths[at + n] = len;
        at += repeat;
    }
    try literals.build(lengths[0..literal_count]);
    try distances.build(lengths[literal_count..count]);
}

/// Returns whether the block has ended. If it `pauses`, it does so at the bit `pause_at`, or when room is short.
fn decodeSymbols(comptime pauses: bool, input: *Bits, output: *Window, literals: *const Code, distances: *const Code, pause_at: u64) Error!bool {
    var bits = input.*;
    var window = output.*;
    const has_ended = symbols: while (true) {
        if (pauses and (bits.position >= pause_at or window.room() < 2 + 258)) break false;
        try bits.check();
        // One load holds three literals, or a whole match.
        var ahead = bits.peek();
        var entry = try literals.find(ahead);
        if (entry.symbol < end_of_block) {
            inline for (0..3) |n| {
                (try window.claim(1))[0] = @intCast(entry.symbol);
                consume(&bits, &ahead, entry.bits);
                if (n == 2) continue :symbols;
                entry = try literals.find(ahead);
                if (entry.symbol >= end_of_block) break;
            }
            ahead = bits.peek();
        }
        consume(&bits, &ahead, entry.bits);
        if (entry.symbol == end_of_block) break true;
        const len = try readRange(&length_ranges, entry.symbol - end_of_block - 1, &bits, &ahead);
        entry = try distances.find(ahead);
        consume(&bits, &ahead, entry.bits);
        try window.match(try readRange(&distance_ranges, entry.symbol, &bits, &ahead), len);
    };
    input.* = bits;
    output.* = window;
    return has_ended;
}

inline fn consume(bits: *Bits, ahead: *u64, count: u32) void {
    bits.position += count;
    ahead.* >>= @truncate(count);
}

inline fn readRange(table: []const Range, symbol: usize, bits: *Bits, ahead: *u64) Error!usize {
    if (symbol >= table.len) return error.Corrupt;
    const range = table[symbol];
    defer consume(bits, ahead, range.extra_bits);
    return range.base + buffers.lowBits(ahead.*, range.extra_bits);
}
