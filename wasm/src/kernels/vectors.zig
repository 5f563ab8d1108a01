//! The `vector` type, whose values are runs of floats in the bytes lane.

const lib = @import("lib");
const distance = @import("vectors/distance.zig");
const Bytes = lib.Bytes;

noinline fn distances(comptime metric: distance.Metric, left: lib.In(Bytes), right: lib.In(Bytes), right_is_constant: bool, validity: lib.Validity, result: []align(1) f64) bool {
    var squared_norm = if (right_is_constant) distance.squaredNorm(lib.in(f32, right[0].ptr()), right[0].len / 4) else 0;
    for (result, left, 0..) |*out, a, row| {
        if (!lib.isValid(validity, row)) continue;
        const b = right[if (right_is_constant) 0 else row];
        if (a.len != b.len) return false;
        if (metric == .cosine and !right_is_constant) squared_norm = distance.squaredNorm(lib.in(f32, b.ptr()), b.len / 4);
        out.* = distance.between(metric, lib.in(f32, a.ptr()), lib.in(f32, b.ptr()), squared_norm, a.len / 4);
    }
    return true;
}

/// False if the two differ in dimension in some row.
export fn vectorsDistance(metric: distance.Metric, left: lib.In(Bytes), right: lib.In(Bytes), right_is_constant: bool, validity: lib.Validity, rows: usize, result: lib.Out(f64)) bool {
    return switch (metric) {
        inline else => |known| distances(known, left, right, right_is_constant, validity, result[0..rows]),
    };
}

export fn vectorsHaveDimension(values: lib.In(Bytes), validity: lib.Validity, rows: usize, dimension: usize) bool {
    for (values[0..rows], 0..) |value, row| {
        if (value.len != 4 * dimension and lib.isValid(validity, row)) return false;
    }
    return true;
}

/// Views floats that lie end to end as values. `sound` gets the rows that are not NULL and hold only finite numbers.
export fn vectorsOfFloats(floats: [*]const u8, float_validity: lib.Validity, validity: lib.Validity, rows: usize, dimension: usize, result: lib.Out(Bytes), sound: [*]u8) void {
    for (result[0..rows], 0..) |*value, row| {
        const bytes = floats[4 * dimension * row ..][0 .. 4 * dimension];
        const is_sound = lib.isValid(validity, row) and allSet(float_validity, dimension * row, dimension) and isFinite(lib.in(f32, bytes.ptr), dimension);
        lib.setBit(sound, row, is_sound);
        value.* = if (is_sound) .of(bytes) else .empty;
    }
}

fn allSet(validity: lib.Validity, first: usize, count: usize) bool {
    const mask = validity orelse return true;
    for (first..first + count) |at| if (!lib.bit(mask, at)) return false;
    return true;
}

fn isFinite(floats: distance.Floats, dimension: usize) bool {
    // Only a finite number less itself is zero.
    return distance.sum(.absolute_difference, floats, floats, dimension) == 0;
}

/// Of the stored form of an array; see engine/types/structured/member.ts.
const array_header_bytes = 9;
const int32_tag = 3;
const float64_tag = 4;

inline fn bigEndian(comptime T: type, from: [*]const u8) T {
    return @byteSwap(lib.load(T, from));
}

/// Converts stored arrays of numbers. `heap` needs as many bytes as they have. False if one would not make a vector.
export fn vectorsOfArrays(arrays: lib.In(Bytes), validity: lib.Validity, rows: usize, dimension_max: usize, heap: [*]u8, result: lib.Out(Bytes)) bool {
    var to = heap;
    for (result[0..rows], arrays, 0..) |*value, array, row| {
        value.* = .empty;
        if (!lib.isValid(validity, row)) continue;
        if (array.len < array_header_bytes or array.ptr()[0] != 1) return false;
        const dimension = bigEndian(u32, array.ptr() + 1);
        if (dimension == 0 or dimension > dimension_max or 5 * dimension > array.len) return false;
        var from = array.ptr() + array_header_bytes;
        for (lib.out(f32, to)[0..dimension]) |*float| {
            if (from[0] == float64_tag) {
                float.* = @floatCast(@as(f64, @bitCast(bigEndian(u64, from + 1))));
                from += 9;
            } else if (from[0] == int32_tag) {
                float.* = @floatFromInt(bigEndian(i32, from + 1));
                from += 5;
            } else return false;
        }
        if (!isFinite(lib.in(f32, to), dimension)) return false;
        value.* = .of(to[0 .. 4 * dimension]);
        to += 4 * dimension;
    }
    return true;
}
