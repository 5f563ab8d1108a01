//! Writes the contents of Parquet pages. No value is NULL.

const std = @import("std");
const lib = @import("lib");
const convert = @import("parquet/convert.zig");
const BitSink = @import("compress/sink.zig").BitSink;
const Sink = @import("compress/sink.zig").Sink;
const Bytes = lib.Bytes;

/// A shorter repeat is packed with its neighbours.
const run_min = 24;

fn runLength(values: []align(1) const u32) usize {
    for (values, 0..) |value, len| if (value != values[0]) return len;
    return values.len;
}

/// The hybrid of runs and bit-packed groups of eight. `output` has room for `count * (width + 2) / 8 + 64` bytes.
export fn pagesHybrid(input: lib.In(u32), count: usize, width: usize, output: [*]u8) usize {
    var sink: Sink = .{ .at = output };
    var values = input[0..count];
    while (values.len > 0) {
        var len = runLength(values);
        if (len >= run_min) {
            sink.varint(len << 1);
            sink.int(u32, values[0]);
            sink.at -= 4 - (width + 7) / 8;
        } else {
            len = 8;
            while (len < values.len and runLength(values[len..@min(values.len, len + run_min)]) < run_min) len += 8;
            sink.varint(len / 8 << 1 | 1);
            var bits: BitSink = .{ .at = sink.at };
            for (0..len) |at| bits.put(if (at < values.len) values[at] else 0, width);
            sink.at = bits.finish();
        }
        values = values[@min(len, values.len)..];
    }
    return sink.at - output;
}

/// Each value after its length.
export fn pagesPrefixed(values: lib.In(Bytes), count: usize, output: [*]u8) void {
    var sink: Sink = .{ .at = output };
    for (values[0..count]) |value| {
        sink.int(u32, value.len);
        sink.copy(value.slice());
    }
}

export fn pagesBigEndian(values: lib.In(i128), count: usize, result: lib.Out(i128)) void {
    for (values[0..count], result) |value, *swapped| swapped.* = @byteSwap(value);
}

/// Counts dates (i32) or timestamps (i64) from 1970, with the infinities as DuckDB has them. False if one overflows.
export fn pagesFromUnixEpoch(lane: lib.Lane, values: [*]const u8, count: usize, result: [*]u8) bool {
    switch (lane) {
        inline .i32, .i64 => |known| {
            const T = known.Type();
            const shift = convert.unix_day_2000 * if (T == i32) 1 else convert.micros_per_day;
            const infinity = std.math.maxInt(T);
            for (lib.in(T, values)[0..count], lib.out(T, result)) |value, *shifted| {
                if (value >= infinity - shift and value != infinity) return false;
                shifted.* = if (value == infinity) infinity else if (value == std.math.minInt(T)) -infinity else value + shift;
            }
        },
        else => unreachable,
    }
    return true;
}

/// From the wire's form to months, days and milliseconds, 12 bytes each in `heap`. False unless all are unsigned and whole.
export fn pagesIntervals(values: lib.In(Bytes), count: usize, heap: [*]u8, result: lib.Out(Bytes)) bool {
    for (values[0..count], result, 0..) |value, *interval, index| {
        const micros = @byteSwap(lib.load(u64, value.ptr()));
        const days = @byteSwap(lib.load(i32, value.ptr() + 8));
        const months = @byteSwap(lib.load(i32, value.ptr() + 12));
        if (months < 0 or days < 0 or micros % 1000 != 0 or micros / 1000 > std.math.maxInt(i32)) return false;
        lib.store([3]i32, heap + 12 * index, .{ months, days, @intCast(micros / 1000) });
        interval.* = .of(heap[12 * index ..][0..12]);
    }
    return true;
}
