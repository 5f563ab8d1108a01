//! What a writer learns of a column before it encodes it. Values are compared bit for bit, and none is NULL.

const std = @import("std");
const lib = @import("lib");
const Lane = lib.Lane;

/// Both rows hold NaN only if all do.
const Extremes = extern struct { least: u32, greatest: u32, has_nan: u32 };

/// Bytes are ordered as unsigned, and NaN is left out. There is at least one row.
export fn surveyExtremes(lane: Lane, values: [*]const u8, rows: usize, result: *align(1) Extremes) void {
    switch (lane) {
        .bit => unreachable,
        inline else => |known| result.* = extremes(known.Type(), lib.in(known.Type(), values)[0..rows]),
    }
}

inline fn below(a: anytype, b: @TypeOf(a)) bool {
    return if (@TypeOf(a) == lib.Bytes) a.order(b) == .lt else a < b;
}

fn extremes(comptime T: type, values: []align(1) const T) Extremes {
    const is_float = @typeInfo(T) == .float;
    var first: usize = 0;
    if (is_float) while (first + 1 < values.len and std.math.isNan(values[first])) : (first += 1) {};
    var found: Extremes = .{ .least = first, .greatest = first, .has_nan = 0 };
    var least = values[first];
    var greatest = least;
    for (values, 0..) |value, row| {
        if (is_float and std.math.isNan(value)) found.has_nan = 1;
        if (below(value, least)) {
            least = value;
            found.least = row;
        } else if (below(greatest, value)) {
            greatest = value;
            found.greatest = row;
        }
    }
    return found;
}

/// Writes the first row and the length of each run of equal integers. Returns their count, or 0 if it passes `runs_max`.
/// Both outputs have room for one run more.
export fn surveyRuns(lane: Lane, values: [*]const u8, rows: usize, runs_max: usize, starts: lib.Out(u32), lengths: lib.Out(u32)) usize {
    var count: usize = 1;
    starts[0] = 0;
    switch (lane) {
        inline .i8, .i16, .i32, .i64, .i128 => |known| for (1..rows) |row| {
            const typed = lib.in(known.Type(), values);
            starts[count] = row;
            count += @intFromBool(typed[row] != typed[row - 1]);
            if (count > runs_max) return 0;
        },
        else => unreachable,
    }
    starts[count] = rows;
    for (0..count) |run| lengths[run] = starts[run + 1] - starts[run];
    return count;
}

/// If nearly all of this many rows differ, the rest are not looked at.
const sample_rows = 8192;
const sample_distinct_max = sample_rows * 31 / 32;

/// Numbers the distinct values as it meets them, and writes each row's number and each number's first row.
/// Returns their count, or 0 if it passes `size_max` or seems likely to. `slots` is `1 << slot_bits` zeros, more than `size_max`.
export fn surveyDistinct(lane: Lane, values: [*]const u8, rows: usize, size_max: usize, slots: [*]u32, slot_bits: u32, codes: lib.Out(u32), first_rows: lib.Out(u32)) usize {
    const table = slots[0 .. @as(usize, 1) << @intCast(slot_bits)];
    return switch (lane) {
        inline .i8, .i16, .i32, .i64, .i128, .bytes => |known| distinct(known.Type(), lib.in(known.Type(), values)[0..rows], size_max, table, codes, first_rows),
        else => unreachable,
    };
}

fn distinct(comptime T: type, values: []align(1) const T, size_max: usize, slots: []u32, codes: lib.Out(u32), first_rows: lib.Out(u32)) usize {
    const shift: u6 = @intCast(64 - @as(u7, @ctz(slots.len)));
    var size: usize = 0;
    for (values, codes, 0..) |value, *code, row| {
        var at: usize = @intCast(hash(value) >> shift);
        while (slots[at] != 0) : (at = (at + 1) & (slots.len - 1)) {
            const other = values[slots[at] - 1];
            if (if (T == lib.Bytes) value.equals(other) else value == other) {
                code.* = codes[slots[at] - 1];
                break;
            }
        } else {
            if (size == size_max or (row < sample_rows and size == sample_distinct_max)) return 0;
            slots[at] = row + 1;
            first_rows[size] = row;
            code.* = size;
            size += 1;
        }
    }
    return size;
}

/// Only the high bits of the result are well mixed.
inline fn mix(state: u64, word: u64) u64 {
    const both = state ^ word;
    return (both ^ both >> 29) *% 0x9e3779b97f4a7c15;
}

inline fn hash(value: anytype) u64 {
    if (@TypeOf(value) == i128) return mix(mix(0, @truncate(@as(u128, @bitCast(value)))), @truncate(@as(u128, @bitCast(value)) >> 64));
    if (@TypeOf(value) != lib.Bytes) return mix(0, @bitCast(@as(i64, value)));
    var state: u64 = value.len;
    var at: usize = 0;
    while (at + 8 <= value.len) : (at += 8) state = mix(state, lib.load(u64, value.ptr() + at));
    return mix(state, lib.load(u64, value.ptr() + at) & (@as(u64, 1) << @intCast((value.len - at) * 8)) - 1);
}
