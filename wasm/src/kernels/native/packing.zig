//! Frame-of-reference bit-packing. Each block is a byte with a width, its least value, and every value's excess over
//! that in so many bits. A block that needs more bits than one load gives has `unpacked` and the values as they are.

const std = @import("std");
const lib = @import("lib");
const BitSink = @import("../compress/sink.zig").BitSink;

const block_rows = 1024;
const width_max = 56;
const unpacked = 255;

fn Unsigned(comptime T: type) type {
    return @Int(.unsigned, @bitSizeOf(T));
}

fn Frame(comptime T: type) type {
    return struct { base: T, width: usize };
}

fn frameOf(comptime T: type, values: []align(1) const T) Frame(T) {
    const lanes = if (@sizeOf(T) <= 4) 16 / @sizeOf(T) else 1;
    var lows: @Vector(lanes, T) = @splat(values[0]);
    var highs = lows;
    var row: usize = 0;
    while (row + lanes <= values.len) : (row += lanes) {
        const some: @Vector(lanes, T) = values[row..][0..lanes].*;
        lows = @min(lows, some);
        highs = @max(highs, some);
    }
    var least = @reduce(.Min, lows);
    var greatest = @reduce(.Max, highs);
    for (values[row..]) |value| {
        least = @min(least, value);
        greatest = @max(greatest, value);
    }
    const width: usize = @bitSizeOf(T) - @clz(@as(Unsigned(T), @bitCast(greatest -% least)));
    return .{ .base = least, .width = if (width > width_max) unpacked else width };
}

fn blockBytes(comptime T: type, width: usize, rows: usize) usize {
    return 1 + if (width == unpacked) rows * @sizeOf(T) else @sizeOf(T) + (rows * width + 7) / 8;
}

/// Returns the packed size. With no `output` it only measures.
pub fn pack(comptime T: type, values: []align(1) const T, output: ?[*]u8) usize {
    var size: usize = 0;
    var row: usize = 0;
    while (row < values.len) : (row += block_rows) {
        const block = values[row..@min(values.len, row + block_rows)];
        const frame = frameOf(T, block);
        if (output) |bytes| packBlock(T, block, frame, bytes + size);
        size += blockBytes(T, frame.width, block.len);
    }
    return size;
}

fn packBlock(comptime T: type, block: []align(1) const T, frame: Frame(T), to: [*]u8) void {
    to[0] = @intCast(frame.width);
    if (frame.width == unpacked) return @memcpy(lib.out(T, to + 1), block);
    lib.store(T, to + 1, frame.base);
    var bits: BitSink = .{ .at = to + 1 + @sizeOf(T) };
    for (block) |value| bits.put(@intCast(@as(Unsigned(T), @bitCast(value -% frame.base))), frame.width);
}

/// Returns the bytes used, or null if `input` does not hold the rows.
pub fn unpack(comptime T: type, input: []const u8, rows: usize, result: lib.Out(T)) ?usize {
    var used: usize = 0;
    var row: usize = 0;
    while (row < rows) : (row += block_rows) {
        if (used == input.len) return null;
        const count: usize = @min(block_rows, rows - row);
        const width = input[used];
        const from = input.ptr + used + 1;
        used += blockBytes(T, width, count);
        if (used > input.len or (width > width_max and width != unpacked)) return null;
        if (width == unpacked) @memcpy(result[row..][0..count], lib.in(T, from)) else unpackBlock(T, from, width, count, result + row);
    }
    return used;
}

/// Eight values take whole bytes, so each of the eight has a fixed place and shift.
fn unpackBlock(comptime T: type, block: [*]const u8, width: usize, rows: usize, noalias result: lib.Out(T)) void {
    const base = lib.load(Unsigned(T), block);
    const mask = (@as(u64, 1) << @intCast(width)) - 1;
    var from = block + @sizeOf(T);
    var row: usize = 0;
    while (row < rows) : (row += 8) {
        inline for (0..8) |i| {
            const excess = lib.load(u64, from + (i * width >> 3)) >> @intCast(i * width & 7) & mask;
            result[row + i] = @bitCast(base +% @as(Unsigned(T), if (T == i128) excess else @truncate(excess)));
        }
        from += width;
    }
}
