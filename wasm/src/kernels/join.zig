//! Pairs the rows of two inputs whose keys have the same number. -1 stands for no number and for no row.

const std = @import("std");
const lib = @import("lib");

const none = std.math.maxInt(u32);

/// Numbers integer keys by their distance from `least`; those outside `range` get -1.
export fn joinDenseIds(lane: lib.Lane, values: [*]const u8, least: i64, range: u32, rows: usize, ids: lib.Out(u32)) void {
    switch (lane) {
        inline .i8, .i16, .i32, .i64 => |known| for (lib.in(known.Type(), values)[0..rows], ids) |value, *id| {
            const distance: u64 = @bitCast(value -% least);
            id.* = if (distance < range) @intCast(distance) else none;
        },
        else => unreachable,
    }
}

/// Chains the valid rows of each number in ascending order. `heads` starts as all -1. True if any chain has two rows.
export fn joinChain(ids: lib.In(u32), validity: lib.Validity, rows: usize, heads: lib.Out(u32), next: lib.Out(u32)) bool {
    var repeats = false;
    var row = rows;
    while (row > 0) {
        row -= 1;
        if (!lib.isValid(validity, row)) continue;
        next[row] = heads[ids[row]];
        repeats = repeats or next[row] != none;
        heads[ids[row]] = row;
    }
    return repeats;
}

/// Replaces each valid row's number by the head of its chain, and the others' by -1.
export fn joinHeads(ids: lib.Out(u32), validity: lib.Validity, rows: usize, heads: lib.In(u32)) void {
    for (ids[0..rows], 0..) |*id, row| id.* = if (id.* != none and lib.isValid(validity, row)) heads[id.*] else none;
}

/// Lists up to `capacity` pairs, from left row `cursor.*` on, and counts them. It moves `cursor`, and the rows'
/// `heads`, past what it listed. Without `next` a row has one pair at most. Rows set in `done` are passed over.
export fn joinPairs(heads: lib.Out(u32), rows: usize, next: ?lib.In(u32), done: ?[*]const u8, cursor: *u32, capacity: usize, left: lib.Out(u32), right: lib.Out(u32)) usize {
    var count: usize = 0;
    var row = cursor.*;
    defer cursor.* = row;
    const links = next orelse {
        while (row < rows and count < capacity) : (row += 1) {
            left[count] = row;
            right[count] = heads[row];
            count += @intFromBool(heads[row] != none);
        }
        return count;
    };
    while (row < rows) : (row += 1) {
        if (done != null and lib.bit(done.?, row)) continue;
        var match = heads[row];
        while (match != none) : (match = links[match]) {
            if (count == capacity) {
                heads[row] = match;
                return count;
            }
            left[count] = row;
            right[count] = match;
            count += 1;
        }
    }
    return count;
}

/// Copies the pairs and adds, each in its place, a pair with right row 0 for the left rows of `from..to`
/// that are not `matched`. `real` tells the two kinds apart. Returns the count.
export fn joinPad(left: lib.In(u32), right: lib.In(u32), pairs: usize, matched: [*]const u8, from: usize, to: usize, padded_left: lib.Out(u32), padded_right: lib.Out(u32), real: [*]u8) usize {
    var count: usize = 0;
    var row = from;
    for (0..pairs + 1) |pair| {
        const end = if (pair < pairs) @min(left[pair], to) else to;
        while (row < end) : (row += 1) if (!lib.bit(matched, row)) {
            padded_left[count] = row;
            padded_right[count] = 0;
            lib.setBit(real, count, false);
            count += 1;
        };
        if (pair == pairs) break;
        padded_left[count] = left[pair];
        padded_right[count] = right[pair];
        lib.setBit(real, count, true);
        count += 1;
    }
    return count;
}

/// The bit that stands for a key in a filter of `2^bits_log2` bits: its distance from the least key if the range
/// fits, which makes the filter exact, and a hash of that otherwise.
inline fn filterBit(distance: u64, span: u64, bits_log2: u6) usize {
    return @intCast(if (span >> bits_log2 == 0) distance else (distance *% 0x9e3779b97f4a7c15) >> (63 - bits_log2 + 1));
}

/// Adds the valid keys, which lie in `least..least + span` inclusive.
export fn keyFilterAdd(lane: lib.Lane, values: [*]const u8, validity: lib.Validity, rows: usize, least: i64, span: u64, bits_log2: u32, filter: [*]u8) void {
    switch (lane) {
        inline .i8, .i16, .i32, .i64 => |known| for (lib.in(known.Type(), values)[0..rows], 0..) |value, row| {
            if (lib.isValid(validity, row)) lib.setBit(filter, filterBit(@bitCast(value -% least), span, @intCast(bits_log2)), true);
        },
        else => unreachable,
    }
}

/// Sets the rows whose key may have been added. Writes whole bytes, from values past `rows` too.
export fn keyFilterTest(lane: lib.Lane, values: [*]const u8, rows: usize, least: i64, span: u64, bits_log2: u32, filter: [*]const u8, mask: [*]u8) void {
    switch (lane) {
        inline .i8, .i16, .i32, .i64 => |known| {
            const keys = lib.in(known.Type(), values);
            if (span >> @intCast(bits_log2) == 0) testKeys(true, keys, rows, least, span, @intCast(bits_log2), filter, mask) else testKeys(false, keys, rows, least, span, @intCast(bits_log2), filter, mask);
        },
        else => unreachable,
    }
}

noinline fn testKeys(comptime exact: bool, keys: anytype, rows: usize, least: i64, span: u64, bits_log2: u6, filter: [*]const u8, mask: [*]u8) void {
    for (mask[0 .. (rows + 7) / 8], 0..) |*byte, index| {
        var bits: u32 = 0;
        inline for (0..8) |i| {
            const distance: u64 = @bitCast(keys[index * 8 + i] -% least);
            const at: usize = if (exact) @intCast(@min(distance, span)) else filterBit(distance, ~@as(u64, 0), bits_log2);
            bits |= (lib.in(u32, filter)[at >> 5] >> @truncate(at) & @intFromBool(distance <= span)) << i;
        }
        byte.* = @intCast(bits);
    }
}
