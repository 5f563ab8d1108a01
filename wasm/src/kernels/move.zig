//! Moves values without looking at their meaning: gather, scatter, fill, change of width.

const std = @import("std");
const lib = @import("lib");
const Lane = lib.Lane;

/// An integer as wide as the lane, so that lanes of one width share their code.
fn Raw(comptime lane: Lane) type {
    return @Int(.unsigned, @sizeOf(lane.Type()) * 8);
}

/// `result[i] = values[indices[i]]`, for indices of any lane up to i32.
export fn gather(lane: Lane, values: [*]const u8, index_lane: Lane, indices: [*]const u8, rows: usize, result: [*]u8) void {
    switch (index_lane) {
        inline .i8, .i16, .i32 => |known_index| {
            const at = lib.in(Raw(known_index), indices);
            switch (lane) {
                .bit => gatherBits(values, at, rows, result),
                inline else => |known| gatherValues(Raw(known), values, at, rows, result),
            }
        },
        else => unreachable,
    }
}

noinline fn gatherValues(comptime T: type, values: [*]const u8, at: anytype, rows: usize, result: [*]u8) void {
    var row: usize = 0;
    while (row + 8 <= rows) : (row += 8) {
        inline for (0..8) |i| lib.out(T, result)[row + i] = lib.in(T, values)[at[row + i]];
    }
    while (row < rows) : (row += 1) lib.out(T, result)[row] = lib.in(T, values)[at[row]];
}

fn gatherBits(values: [*]const u8, at: anytype, rows: usize, result: [*]u8) void {
    for (0..rows / 8) |byte| {
        var bits: u8 = 0;
        inline for (0..8) |i| bits |= @as(u8, @intFromBool(lib.bit(values, at[byte * 8 + i]))) << i;
        result[byte] = bits;
    }
    for (rows / 8 * 8..rows) |row| lib.setBit(result, row, lib.bit(values, at[row]));
}

/// `result[indices[i]] = values[i]`.
export fn scatter(lane: Lane, values: [*]const u8, indices: lib.In(u32), rows: usize, result: [*]u8) void {
    switch (lane) {
        .bit => for (indices[0..rows], 0..) |to, from| lib.setBit(result, to, lib.bit(values, from)),
        inline else => |known| for (indices[0..rows], 0..) |to, from| {
            lib.out(Raw(known), result)[to] = lib.in(Raw(known), values)[from];
        },
    }
}

/// Repeats the first value of `value`.
export fn fill(lane: Lane, value: [*]const u8, rows: usize, result: [*]u8) void {
    switch (lane) {
        .bit => @memset(result[0 .. lib.words(rows) * 8], if (lib.bit(value, 0)) 0xff else 0),
        inline else => |known| {
            const T = Raw(known);
            const block: [16 / @sizeOf(T)]T = @splat(lib.load(T, value));
            for (0..(rows * @sizeOf(T) + 15) / 16) |at| lib.out(@TypeOf(block), result)[at] = block;
        },
    }
}

/// `start`, `start + step` and so on, as i32 or i64.
export fn sequence(lane: Lane, start: i64, step: i64, rows: usize, result: [*]u8) void {
    switch (lane) {
        inline .i32, .i64 => |known| for (lib.out(known.Type(), result)[0..rows], 0..) |*value, row| {
            value.* = @truncate(start +% step *% @as(i64, row));
        },
        else => unreachable,
    }
}

/// Changes an integer lane. Narrowing truncates, so the caller must know that the values fit.
export fn resize(from: Lane, values: [*]const u8, rows: usize, to: Lane, result: [*]u8) void {
    switch (from) {
        inline .i8, .i16, .i32, .i64, .i128 => |known_from| switch (to) {
            inline .i8, .i16, .i32, .i64, .i128 => |known_to| resizeAs(known_from.Type(), known_to.Type(), values, rows, result),
            else => unreachable,
        },
        else => unreachable,
    }
}

noinline fn resizeAs(comptime From: type, comptime To: type, noalias values: [*]const u8, rows: usize, noalias result: [*]u8) void {
    const widens = @sizeOf(To) >= @sizeOf(From);
    if (From == i128 or To == i128) {
        for (lib.in(From, values)[0..rows], lib.out(To, result)) |value, *to| to.* = if (widens) value else @truncate(value);
        return;
    }
    var row: usize = 0;
    while (row < rows) : (row += 16) {
        const block: @Vector(16, From) = lib.in(From, values)[row..][0..16].*;
        const resized: @Vector(16, To) = if (widens) block else @truncate(block);
        lib.out(To, result)[row..][0..16].* = resized;
    }
}

/// Writes the least and greatest valid integer as two f64, rounded to nearest. With no valid row both are 0.
export fn integerRange(lane: Lane, values: [*]const u8, validity: lib.Validity, rows: usize, range: lib.Out(f64)) void {
    switch (lane) {
        inline .i8, .i16, .i32, .i64, .i128 => |known| {
            const T = known.Type();
            var least: T = std.math.maxInt(T);
            var greatest: T = std.math.minInt(T);
            if (validity) |mask| {
                for (lib.in(T, values)[0..rows], 0..) |value, row| if (lib.bit(mask, row)) {
                    least = @min(least, value);
                    greatest = @max(greatest, value);
                };
            } else {
                const count = if (@sizeOf(T) <= 4) 16 / @sizeOf(T) else 1;
                var lows: @Vector(count, T) = @splat(least);
                var highs: @Vector(count, T) = @splat(greatest);
                var row: usize = 0;
                while (row + count <= rows) : (row += count) {
                    const block: @Vector(count, T) = lib.in(T, values)[row..][0..count].*;
                    lows = @min(lows, block);
                    highs = @max(highs, block);
                }
                least = @reduce(.Min, lows);
                greatest = @reduce(.Max, highs);
                for (lib.in(T, values)[row..rows]) |value| {
                    least = @min(least, value);
                    greatest = @max(greatest, value);
                }
            }
            range[0] = if (least > greatest) 0 else @floatFromInt(least);
            range[1] = if (least > greatest) 0 else @floatFromInt(greatest);
        },
        else => unreachable,
    }
}

/// The total length of the valid values, as f64 because repeated views can pass 4 GB.
export fn bytesLength(values: lib.In(lib.Bytes), validity: lib.Validity, rows: usize) f64 {
    var total: u64 = 0;
    for (values[0..rows], 0..) |value, row| total += if (lib.isValid(validity, row)) value.len else 0;
    return @floatFromInt(total);
}

/// Copies the valid values into `heap`, which has 16 spare bytes, and points `result` at the copies.
export fn bytesCopy(values: lib.In(lib.Bytes), validity: lib.Validity, rows: usize, heap: [*]u8, result: lib.Out(lib.Bytes)) void {
    var to = heap;
    for (values[0..rows], result, 0..) |value, *copy, row| {
        const len = if (lib.isValid(validity, row)) value.len else 0;
        lib.copyOver(to, value.ptr(), len);
        copy.* = .of(to[0..len]);
        to += len;
    }
}

/// Spells scaled integers in decimal. `heap` has the room that `lib.decimal.write` asks for, for each row.
export fn spellScaled(lane: Lane, values: [*]const u8, scale: usize, rows: usize, heap: [*]u8, result: lib.Out(lib.Bytes)) void {
    switch (lane) {
        inline .i8, .i16, .i32, .i64, .i128 => |known| {
            var to = heap;
            for (lib.in(known.Type(), values)[0..rows], result) |value, *text| {
                const len = lib.decimal.write(to, value, scale);
                text.* = .of(to[0..len]);
                to += len;
            }
        },
        else => unreachable,
    }
}
