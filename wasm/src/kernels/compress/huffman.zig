//! The Huffman coding of Zstandard's literals: the inverse of ../compression/huffman.zig.

const std = @import("std");
const lib = @import("lib");
const fse = @import("fse.zig");
const BitSink = @import("sink.zig").BitSink;

const code_bits_max = 11;
const plain_weights_max = 128;
const weights_log_max = 6;

const Code = struct { value: u16, bits: u8 };

/// Writes the table and four streams, and returns their end. Null if they would be no shorter than the literals.
pub fn encode(literals: []const u8, to: [*]u8) ?[*]u8 {
    var counts: [256]u32 = @splat(0);
    for (literals) |byte| counts[byte] += 1;
    const depths = limitedDepths(counts) orelse return null;
    const longest = std.mem.max(u8, &depths);
    var weights: [256]u8 = undefined;
    var total_bits: usize = 0;
    for (&weights, depths, counts) |*weight, depth, count| {
        weight.* = if (depth == 0) 0 else longest + 1 - depth;
        total_bits += depth * count;
    }
    const sizes = writeWeights(weights[0..std.mem.findLastNone(u8, &weights, &.{0}).?], to) orelse return null;
    if (sizes - to + 10 + total_bits / 8 >= literals.len) return null;

    const codes = codesOf(&weights, longest);
    const quarter = (literals.len + 3) / 4;
    var at = sizes + 6;
    for (0..4) |n| {
        const end = writeStream(literals[n * quarter .. @min((n + 1) * quarter, literals.len)], &codes, at);
        if (n < 3) lib.store(u16, sizes + 2 * n, @intCast(end - at));
        at = end;
    }
    return at;
}

fn writeStream(literals: []const u8, codes: *const [256]Code, to: [*]u8) [*]u8 {
    var bits: BitSink = .{ .at = to };
    for (1..literals.len + 1) |back| {
        const code = codes[literals[literals.len - back]];
        bits.put(code.value, code.bits);
    }
    bits.put(1, 1);
    return bits.finish();
}

/// The lightest symbols have the lowest codes.
fn codesOf(weights: *const [256]u8, longest: u8) [256]Code {
    var codes: [256]Code = undefined;
    var next: u16 = 0;
    for (1..longest + 1) |weight| {
        for (weights, &codes) |own, *code| if (own == weight) {
            code.* = .{ .value = next, .bits = longest + 1 - own };
            next += 1;
        };
        next /= 2;
    }
    return codes;
}

/// Each symbol's code length, or null if there is only one symbol. Halving the counts flattens a tree that is too deep.
fn limitedDepths(exact: [256]u32) ?[256]u8 {
    if (std.mem.countScalar(u32, &exact, 0) >= 255) return null;
    var counts = exact;
    while (true) {
        const depths = treeDepths(&counts);
        if (std.mem.max(u8, &depths) <= code_bits_max) return depths;
        for (&counts) |*count| count.* = (count.* + 1) / 2;
    }
}

/// Sorted leaves and the nodes made of them are both in order of weight, so the lightest is at the head of either.
fn treeDepths(counts: *const [256]u32) [256]u8 {
    var leaves: [256]u32 = undefined;
    var size: usize = 0;
    for (counts, 0..) |count, symbol| if (count > 0) {
        leaves[size] = count << 8 | symbol;
        size += 1;
    };
    std.sort.heap(u32, leaves[0..size], {}, std.sort.asc(u32));

    var totals: [511]u32 = @splat(0);
    var parents: [511]u16 = undefined;
    for (leaves[0..size], 0..) |leaf, node| totals[node] = leaf >> 8;
    var next_leaf: usize = 0;
    var next_inner = size;
    const root = 2 * size - 2;
    for (size..root + 1) |node| for (0..2) |_| {
        const takes_leaf = next_leaf < size and (next_inner == node or totals[next_leaf] <= totals[next_inner]);
        const head = if (takes_leaf) &next_leaf else &next_inner;
        totals[node] += totals[head.*];
        parents[head.*] = @intCast(node);
        head.* += 1;
    };

    var node_depths: [511]u8 = @splat(0);
    for (1..root + 1) |back| node_depths[root - back] = node_depths[parents[root - back]] + 1;
    var depths: [256]u8 = @splat(0);
    for (leaves[0..size], 0..) |leaf, node| depths[leaf & 0xff] = node_depths[node];
    return depths;
}

/// `weights` lacks the last symbol's, which follows from the others. Null if the format cannot hold them.
fn writeWeights(weights: []const u8, to: [*]u8) ?[*]u8 {
    if (weights.len > plain_weights_max) return writeCodedWeights(weights, to);
    to[0] = @intCast(127 + weights.len);
    for (weights, 0..) |weight, n| to[1 + n / 2] = if (n % 2 == 0) weight << 4 else to[1 + n / 2] | weight;
    return to + 1 + (weights.len + 1) / 2;
}

/// Two states take turns.
fn writeCodedWeights(weights: []const u8, to: [*]u8) ?[*]u8 {
    var coder: fse.Coder = undefined;
    coder.build(weights, weights_log_max);
    if (coder.log == 0) return null;
    var bits: BitSink = .{ .at = coder.describe(to + 1) };
    var states: [2]u32 = undefined;
    for (1..weights.len + 1) |back| {
        const n = weights.len - back;
        states[n % 2] = if (back <= 2) coder.last(weights[n]) else coder.before(states[n % 2], weights[n], &bits);
    }
    bits.put(states[1], coder.log);
    bits.put(states[0], coder.log);
    bits.put(1, 1);
    const len = bits.finish() - (to + 1);
    if (len >= 128) return null;
    to[0] = @intCast(len);
    return bits.finish();
}
