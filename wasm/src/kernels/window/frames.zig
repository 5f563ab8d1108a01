//! Finds partitions, peers and the bounds of frames.

const std = @import("std");
const lib = @import("lib");
const shared = @import("rows.zig");
const Starts = shared.Starts;

/// Sets the bit of each row whose value is distinct from that of the row before.
export fn windowChanges(lane: lib.Lane, values: [*]const u8, validity: lib.Validity, rows: usize, mask: [*]u8) void {
    switch (lane) {
        inline else => |known| for (1..rows) |row| {
            const valid = lib.isValid(validity, row);
            const changed = valid != lib.isValid(validity, row - 1) or (valid and shared.order(known, values, row, values, row - 1) != .eq);
            if (changed) lib.setBit(mask, row, true);
        },
    }
}

/// For each row, the number of the segment that it is in, from 0.
export fn windowNumberSegments(starts: Starts, count: usize, result: lib.Out(u32)) void {
    for (starts[0..count], starts + 1, 0..) |start, end, segment| {
        for (start..end) |row| result[row] = segment;
    }
}

/// For each row, the row that is `distance` further on, or with `peers` the start of the group that many groups on.
/// The result stays from the start of the row's partition to its end.
export fn windowStep(partitions: Starts, partition_count: usize, peers: ?Starts, peer_count: usize, distance: i64, result: lib.Out(u32)) void {
    var group: usize = 0;
    for (partitions[0..partition_count], partitions + 1) |start, end| {
        const groups = peers orelse {
            for (start..end) |row| result[row] = @intCast(std.math.clamp(row + distance, start, end));
            continue;
        };
        while (groups[group] < end) : (group += 1) {
            const reached = std.math.clamp(groups[@intCast(std.math.clamp(group + distance, 0, peer_count))], start, end);
            for (groups[group]..groups[group + 1]) |row| result[row] = reached;
        }
    }
}

/// For each row, the first of its partition whose key does not sort before the row's target or, if `past`,
/// sorts after it. NULL keys have NULL targets. As in Postgres the search never goes back.
export fn windowSeek(partitions: Starts, partition_count: usize, lane: lib.Lane, keys: [*]const u8, targets: [*]const u8, validity: lib.Validity, descending: bool, nulls_first: bool, past: bool, result: lib.Out(u32)) void {
    switch (lane) {
        .bit, .f32 => unreachable,
        inline else => |known| for (partitions[0..partition_count], partitions + 1) |start, end| {
            var at = start;
            for (start..end) |row| {
                while (at < end) : (at += 1) {
                    const has_key = lib.isValid(validity, at);
                    const has_target = lib.isValid(validity, row);
                    const both = has_key and has_target;
                    const ascending = if (both) shared.order(known, keys, at, targets, row) else std.math.order(@intFromBool(has_key), @intFromBool(has_target));
                    const reversed = if (both) descending else !nulls_first;
                    if (if (ascending == .eq) !past else (ascending == .gt) != reversed) break;
                }
                result[row] = at;
            }
        },
    }
}

/// Moves each position down to `highs`, if there are any, and then up to `lows`. `result` may be `positions`.
export fn windowClamp(positions: lib.In(u32), lows: lib.In(u32), highs: ?lib.In(u32), rows: usize, result: lib.Out(u32)) void {
    const Block = @Vector(4, u32);
    var row: usize = 0;
    while (row < rows) : (row += 4) {
        var block: Block = positions[row..][0..4].*;
        if (highs) |limits| block = @min(block, @as(Block, limits[row..][0..4].*));
        result[row..][0..4].* = @max(block, @as(Block, lows[row..][0..4].*));
    }
}
