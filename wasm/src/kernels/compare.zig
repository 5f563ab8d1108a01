//! Comparisons into bit masks, in Postgres's order: NaN equals itself and ranks above every number.

const lib = @import("lib");
const Lane = lib.Lane;

/// The other three comparisons are these, inverted.
const Op = enum(u32) { eq, lt, gt };

/// With `constant`, `right` holds one value for all rows. NULL rows get any bit.
export fn compare(op: Op, invert: bool, lane: Lane, left: [*]const u8, right: [*]const u8, constant: bool, rows: usize, result: lib.Out(u64)) void {
    const flip: u64 = if (invert) ~@as(u64, 0) else 0;
    switch (op) {
        inline else => |known_op| switch (lane) {
            .bit => unreachable,
            inline .i128, .bytes => |known| compareRows(known.Type(), known_op, left, right, @intFromBool(!constant), rows, flip, result),
            inline else => |known| if (constant)
                compareBlocks(known.Type(), known_op, true, left, right, rows, flip, result)
            else
                compareBlocks(known.Type(), known_op, false, left, right, rows, flip, result),
        },
    }
}

inline fn blockBits(comptime op: Op, a: anytype, b: @TypeOf(a)) u64 {
    const info = @typeInfo(@TypeOf(a)).vector;
    const is_float = @typeInfo(info.child) == .float;
    const holds = switch (op) {
        .eq => if (is_float) (a == b) | ((a != a) & (b != b)) else a == b,
        .lt => if (is_float) (a < b) | ((a == a) & (b != b)) else a < b,
        .gt => return blockBits(.lt, b, a),
    };
    return @as(@Int(.unsigned, info.len), @bitCast(holds));
}

noinline fn compareBlocks(comptime T: type, comptime op: Op, comptime constant: bool, left: [*]const u8, right: [*]const u8, rows: usize, flip: u64, result: lib.Out(u64)) void {
    const count = 16 / @sizeOf(T);
    const Block = @Vector(count, T);
    const repeated: Block = @splat(lib.load(T, right));
    for (result[0..lib.words(rows)], 0..) |*word, index| {
        var bits: u64 = 0;
        inline for (0..64 / count) |part| {
            const at = index * (64 / count) + part;
            bits |= blockBits(op, lib.in(Block, left)[at], if (constant) repeated else lib.in(Block, right)[at]) << (part * count);
        }
        word.* = bits ^ flip;
    }
}

noinline fn compareRows(comptime T: type, comptime op: Op, left: [*]const u8, right: [*]const u8, step: usize, rows: usize, flip: u64, result: lib.Out(u64)) void {
    for (result[0..lib.words(rows)], 0..) |*word, index| {
        var bits: u64 = 0;
        for (index * 64..@min(rows, index * 64 + 64)) |row| {
            const a = lib.in(T, left)[row];
            const b = lib.in(T, right)[row * step];
            const holds = switch (op) {
                .eq => if (T == lib.Bytes) a.equals(b) else a == b,
                .lt => if (T == lib.Bytes) a.order(b) == .lt else a < b,
                .gt => if (T == lib.Bytes) a.order(b) == .gt else a > b,
            };
            bits |= @as(u64, @intFromBool(holds)) << @truncate(row);
        }
        word.* = bits ^ flip;
    }
}
