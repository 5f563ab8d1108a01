//! Bit-packed integers, least significant bits first.

const lib = @import("lib");
const buffers = @import("../compression/buffers.zig");

pub const Error = buffers.Error;
pub const Source = buffers.Source;

/// The bytes that hold `count` packed values.
pub inline fn takePacked(source: *Source, width: u32, count: usize) Error![*]const u8 {
    const len = (@as(u64, count) * width + 7) / 8;
    if (len > source.rest.len) return error.Corrupt;
    return (try source.take(@intCast(len))).ptr;
}

/// Value `index`, of up to 64 bits.
pub inline fn unpackOne(bytes: [*]const u8, width: u32, index: usize) u64 {
    const position = @as(u64, index) * width;
    const from = bytes + @as(usize, @intCast(position / 8));
    const shift: u6 = @intCast(position % 8);
    const low = lib.load(u64, from) >> shift;
    if (width <= 56) return low & ((@as(u64, 1) << @intCast(width)) - 1);
    const whole = low | (@as(u64, from[8]) << 1 << (63 - shift));
    return whole & (~@as(u64, 0) >> @intCast(64 - width));
}

/// The widest value that fits a 32-bit lane at any bit offset.
pub const simd_width_max = 25;

const Four = @Vector(4, u32);

/// Values `first` to `first + 3` of a group of eight.
pub inline fn unpackFour(comptime width: u32, comptime first: u32, group: [*]const u8) Four {
    @setEvalBranchQuota(10_000);
    const skipped = first * width / 8;
    comptime var picks: [16]i32 = undefined;
    comptime var lifts: [4]u32 = undefined;
    comptime for (0..4) |lane| {
        const position = (first + lane) * width - skipped * 8;
        for (0..4) |byte| picks[lane * 4 + byte] = position / 8 + byte;
        lifts[lane] = 1 << (32 - width - position % 8);
    };
    const words: Four = @bitCast(@shuffle(u8, lib.load(@Vector(16, u8), group + skipped), undefined, picks));
    // WASM cannot shift each lane by its own amount, but it can multiply so.
    return (words *% @as(Four, lifts)) >> @splat(32 - width);
}
