//! ALP: floats as bit-packed integers times powers of ten, with the values that are not so stored apart.

const lib = @import("lib");
const bits = @import("bits.zig");
const Error = bits.Error;

/// 10^0, 10^sign, 10^(2 sign) and so on, correctly rounded.
fn powers(comptime Float: type, comptime sign: comptime_int) [if (Float == f32) 11 else 19]Float {
    var table: [if (Float == f32) 11 else 19]Float = undefined;
    var power: f128 = 1;
    for (&table) |*entry| {
        entry.* = @floatCast(if (sign > 0) power else 1 / power);
        power *= 10;
    }
    return table;
}

pub fn decode(comptime Float: type, input: []const u8, result: []align(1) Float) Error!void {
    var source: bits.Source = .{ .rest = input };
    const modes = try source.int(u16);
    const vector_log = try source.int(u8);
    if (modes != 0 or vector_log < 3 or vector_log > 15 or try source.int(u32) != result.len) return error.Corrupt;
    const vector_values = @as(usize, 1) << @intCast(vector_log);
    const body = source.rest;
    var done: usize = 0;
    while (done < result.len) : (done += vector_values) {
        const offset = try source.int(u32);
        if (offset > body.len) return error.Corrupt;
        try decodeVector(Float, body[offset..], result[done..@min(done + vector_values, result.len)]);
    }
}

fn decodeVector(comptime Float: type, input: []const u8, result: []align(1) Float) Error!void {
    const Raw = @Int(.unsigned, @bitSizeOf(Float));
    const ups = comptime powers(Float, 1);
    const downs = comptime powers(Float, -1);
    var source: bits.Source = .{ .rest = input };
    const exponent = try source.int(u8);
    const factor = try source.int(u8);
    const exceptions: usize = try source.int(u16);
    const base = try source.int(Raw);
    const width = try source.int(u8);
    if (exponent >= downs.len or factor >= ups.len or width > @bitSizeOf(Raw)) return error.Corrupt;

    const bytes = try bits.takePacked(&source, width, result.len);
    for (result, 0..) |*value, index| {
        const digits: @Int(.signed, @bitSizeOf(Float)) = @bitCast(base +% @as(Raw, @intCast(bits.unpackOne(bytes, width, index))));
        value.* = @as(Float, @floatFromInt(digits)) * ups[factor] * downs[exponent];
    }
    for (lib.in(u16, (try source.take(exceptions * 2)).ptr)[0..exceptions]) |position| {
        if (position >= result.len) return error.Corrupt;
        result[position] = @bitCast(try source.int(Raw));
    }
}
