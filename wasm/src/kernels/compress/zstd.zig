//! One Zstandard frame (RFC 8878). Every block has tables of its own, and no offset is coded as a repeat.

const std = @import("std");
const decoding = @import("../compression/zstd.zig");
const fse = @import("fse.zig");
const huffman = @import("huffman.zig");
const matches = @import("matches.zig");
const BitSink = @import("sink.zig").BitSink;
const Sink = @import("sink.zig").Sink;

const block_bytes_max = decoding.block_bytes_max;
const sequences_max = block_bytes_max / matches.match_bytes_min;
const window_log = 22;
/// Fewer literals than this do not pay for a table.
const coded_literals_min = 64;

/// The order of `decoding.fields`.
const literal_len = 0;
const offset = 1;
const match_len = 2;

pub const Workspace = struct {
    finder: matches.Finder,
    literals: [block_bytes_max + 32]u8,
    literal_sink: Sink,
    count: usize,
    numbers: [3][sequences_max]u32,
    symbols: [3][sequences_max]u8,
    coders: [3]fse.Coder,
    /// A block that does not shrink is dropped, but may first grow by its tables and a few bytes a sequence.
    block: [3 * block_bytes_max]u8,

    pub inline fn sequence(self: *Workspace, literals: []const u8, distance: usize, len: usize) void {
        self.literal_sink.copy(literals);
        inline for (.{ literals.len, distance + 3, len }, 0..) |number, field| {
            self.numbers[field][self.count] = number;
            self.symbols[field][self.count] = symbolOf(field, number);
        }
        self.count += 1;
    }
};

inline fn symbolOf(comptime field: usize, number: u32) u8 {
    if (field == offset) return std.math.log2_int(u32, number);
    const meanings = decoding.fields[field].meanings;
    var symbol: u8 = @min(number - meanings[0].base, 16);
    while (symbol + 1 < meanings.len and meanings[symbol + 1].base <= number) symbol += 1;
    return symbol;
}

pub fn encode(input: []const u8, output: [*]u8, workspace: *Workspace) [*]u8 {
    var sink: Sink = .{ .at = output };
    sink.int(u32, decoding.frame_magic);
    // Flags that announce a window and a size of four bytes, and then both.
    sink.int(u8, 2 << 6);
    sink.int(u8, (window_log - 10) << 3);
    sink.int(u32, input.len);
    workspace.finder.reset(input.len);
    var start: usize = 0;
    while (true) : (start += block_bytes_max) {
        const end = @min(input.len, start + block_bytes_max);
        const block = compressBlock(input[0..end], start, workspace);
        const shrinks = block.len < end - start;
        const body = if (shrinks) block else input[start..end];
        const header: decoding.BlockHeader = .{ .last = end == input.len, .kind = if (shrinks) .compressed else .raw, .size = @intCast(body.len) };
        sink.int(u24, @bitCast(header));
        sink.copy(body);
        if (header.last) return sink.at;
    }
}

fn compressBlock(input: []const u8, start: usize, workspace: *Workspace) []const u8 {
    workspace.literal_sink = .{ .at = &workspace.literals };
    workspace.count = 0;
    const rest = workspace.finder.run(input, start, 1 << window_log, workspace);
    workspace.literal_sink.copy(rest);
    const literals = workspace.literals[0 .. workspace.literal_sink.at - &workspace.literals];
    const end = writeSequences(workspace, writeLiterals(literals, &workspace.block));
    return workspace.block[0 .. end - &workspace.block];
}

/// Headers always take their longest form: 20 bits for a raw length, or 18 for each of the two when coded.
fn writeLiterals(literals: []const u8, to: [*]u8) [*]u8 {
    if (literals.len >= coded_literals_min) if (huffman.encode(literals, to + 5)) |end| {
        std.mem.writeInt(u40, to[0..5], 2 | 3 << 2 | @as(u40, literals.len) << 4 | @as(u40, end - to - 5) << 22, .little);
        return end;
    };
    var sink: Sink = .{ .at = to };
    sink.int(u24, @intCast(3 << 2 | literals.len << 4));
    sink.copy(literals);
    return sink.at;
}

fn writeSequences(workspace: *Workspace, to: [*]u8) [*]u8 {
    const count = workspace.count;
    var sink: Sink = .{ .at = to };
    switch (count) {
        0...127 => sink.int(u8, @intCast(count)),
        128...0x7eff => sink.int(u16, @byteSwap(@as(u16, @intCast(count + 0x8000)))),
        else => sink.int(u24, @intCast(255 | (count - 0x7f00) << 8)),
    }
    if (count == 0) return sink.at;
    const modes = &sink.at[0];
    sink.int(u8, 0);
    for (&workspace.coders, &workspace.symbols, decoding.fields, [_]u3{ 6, 4, 2 }) |*coder, *symbols, field, shift| {
        coder.build(symbols[0..count], @intCast(field.log_limit));
        modes.* |= @as(u8, if (coder.log == 0) 1 else 2) << shift;
        if (coder.log == 0) sink.int(u8, symbols[0]) else sink.at = coder.describe(sink.at);
    }
    return writeStream(workspace, sink.at);
}

/// Everything in the reverse of the order in which it is read.
fn writeStream(workspace: *const Workspace, to: [*]u8) [*]u8 {
    const coders = &workspace.coders;
    const symbols = &workspace.symbols;
    var bits: BitSink = .{ .at = to };
    var states: [3]u32 = undefined;
    var n = workspace.count - 1;
    inline for (0..3) |field| states[field] = coders[field].last(symbols[field][n]);
    while (true) {
        inline for (.{ literal_len, match_len, offset }) |field| {
            const meaning = decoding.fields[field].meanings[symbols[field][n]];
            bits.put(workspace.numbers[field][n] - meaning.base, meaning.extra_bits);
        }
        if (n == 0) break;
        n -= 1;
        inline for (.{ offset, match_len, literal_len }) |field| states[field] = coders[field].before(states[field], symbols[field][n], &bits);
    }
    inline for (.{ match_len, offset, literal_len }) |field| bits.put(states[field], coders[field].log);
    bits.put(1, 1);
    return bits.finish();
}
