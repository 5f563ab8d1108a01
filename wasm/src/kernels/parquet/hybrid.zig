//! The hybrid of repeated and bit-packed runs that holds levels, dictionary codes and Booleans.

const lib = @import("lib");
const bits = @import("bits.zig");
const Error = bits.Error;

const Run = struct {
    count: usize,
    /// Null if the run repeats `value`.
    bytes: ?[*]const u8,
    value: u32,
};

/// The last run may promise more values than are `wanted`, and need not hold them.
inline fn nextRun(source: *bits.Source, width: u32, wanted: usize) Error!Run {
    const header = try source.varint();
    if (header >> 32 != 0) return error.Corrupt;
    if (header & 1 == 0) {
        const value = if (width == 0) 0 else try source.sized((width + 7) / 8);
        return .{ .count = @intCast(@min(header >> 1, wanted)), .bytes = null, .value = value };
    }
    const count: usize = @intCast(@min((header >> 1) * 8, wanted));
    return .{ .count = count, .bytes = try bits.takePacked(source, width, count), .value = 0 };
}

pub fn decode(comptime T: type, input: []const u8, width: u32, limit: u32, result: []align(1) T) Error!void {
    if (width > 32) return error.Corrupt;
    var source: bits.Source = .{ .rest = input };
    var rest = result;
    while (rest.len > 0) {
        const run = try nextRun(&source, width, rest.len);
        const values = rest[0..run.count];
        const greatest = if (run.bytes) |bytes| unpack(T, bytes, width, values) else repeat(T, run.value, values);
        if (greatest >= limit) return error.Corrupt;
        rest = rest[run.count..];
    }
}

/// May write 15 bytes past the end.
inline fn repeat(comptime T: type, value: u32, result: []align(1) T) u32 {
    const lanes = 16 / @sizeOf(T);
    const block: @Vector(lanes, T) = @splat(@truncate(value));
    var at: usize = 0;
    while (at < result.len) : (at += lanes) result.ptr[at..][0..lanes].* = block;
    return value;
}

/// Returns the greatest value, as it was before it was cut to `T`.
fn unpack(comptime T: type, bytes: [*]const u8, width: u32, result: []align(1) T) u32 {
    var greatest: u32 = 0;
    var done: usize = 0;
    switch (width) {
        inline 1...@min(@bitSizeOf(T), bits.simd_width_max) => |known| {
            done = result.len / 8 * 8;
            greatest = unpackGroups(T, known, bytes, result[0..done]);
        },
        else => {},
    }
    for (result[done..], done..) |*to, index| {
        const value: u32 = @intCast(bits.unpackOne(bytes, width, index));
        greatest = @max(greatest, value);
        to.* = @truncate(value);
    }
    return greatest;
}

noinline fn unpackGroups(comptime T: type, comptime width: u32, bytes: [*]const u8, result: []align(1) T) u32 {
    var greatest: @Vector(4, u32) = @splat(0);
    for (0..result.len / 8) |group| {
        const low = bits.unpackFour(width, 0, bytes + group * width);
        const high = bits.unpackFour(width, 4, bytes + group * width);
        greatest = @max(greatest, @max(low, high));
        const Parts = @Vector(16 / @sizeOf(T), T);
        const step = 4 / @sizeOf(T);
        const picks = [8]i32{ 0, step, 2 * step, 3 * step, -1, -1 - step, -1 - 2 * step, -1 - 3 * step };
        result[group * 8 ..][0..8].* = @shuffle(T, @as(Parts, @bitCast(low)), @as(Parts, @bitCast(high)), picks);
    }
    return @reduce(.Max, greatest);
}

/// Keeps the bits before `first_row`, spoils up to 64 after the end, and returns how many it set.
pub fn decodeBits(input: []const u8, count: usize, mask: [*]u8, first_row: usize) Error!usize {
    const step = 56;
    var source: bits.Source = .{ .rest = input };
    var row = first_row;
    var set: usize = 0;
    while (row < first_row + count) {
        const run = try nextRun(&source, 1, first_row + count - row);
        if (run.value > 1) return error.Corrupt;
        var done: usize = 0;
        while (done < run.count) : (done += step) {
            const loaded = if (run.bytes) |bytes| lib.load(u64, bytes + done / 8) else 0 -% @as(u64, run.value);
            const word = loaded & ((@as(u64, 1) << @intCast(@min(step, run.count - done))) - 1);
            const to = mask + (row + done) / 8;
            const shift: u6 = @intCast((row + done) % 8);
            lib.store(u64, to, (to[0] & ((@as(u64, 1) << shift) - 1)) | word << shift);
            set += @popCount(word);
        }
        row += run.count;
    }
    return set;
}

/// `input` is packed from the most significant bit on.
pub fn repack(input: [*]const u8, width: u32, count: usize, result: [*]u8) usize {
    const header_len = 5;
    const header: u64 = (count + 7) / 8 << 1 | 1;
    for (result[0..header_len], 0..) |*byte, index| {
        byte.* = @as(u7, @truncate(header >> @intCast(7 * index))) | @as(u8, if (index + 1 < header_len) 0x80 else 0);
    }
    for (0..count) |index| for (0..width) |place| {
        const from = (index + 1) * width - 1 - place;
        lib.setBit(result + header_len, index * width + place, lib.bit(input, from ^ 7));
    };
    return header_len + (count * width + 7) / 8;
}
