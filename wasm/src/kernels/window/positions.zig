//! The window functions that depend only on where rows are: ranks, and which row's value to take.

const lib = @import("lib");
const shared = @import("rows.zig");
const Starts = shared.Starts;
const none = shared.none;

/// Mirrors `Ranking` in wasm/kernels/window.ts.
const Ranking = enum(u32) { row_number, rank, dense_rank, percent_rank, cume_dist };

inline fn ratio(part: usize, whole: usize) f64 {
    return @as(f64, @floatFromInt(part)) / @as(f64, @floatFromInt(@max(whole, 1)));
}

/// Writes f64 for the last two rankings, and u32 for the others.
export fn windowRank(ranking: Ranking, partitions: Starts, partition_count: usize, peers: Starts, result: [*]u8) void {
    var group: usize = 0;
    switch (ranking) {
        inline else => |known| for (partitions[0..partition_count], partitions + 1) |start, end| {
            const first_group = group;
            while (peers[group] < end) : (group += 1) {
                for (peers[group]..peers[group + 1]) |row| switch (known) {
                    .row_number => lib.out(u32, result)[row] = row - start + 1,
                    .rank => lib.out(u32, result)[row] = peers[group] - start + 1,
                    .dense_rank => lib.out(u32, result)[row] = group - first_group + 1,
                    .percent_rank => lib.out(f64, result)[row] = ratio(peers[group] - start, end - start - 1),
                    .cume_dist => lib.out(f64, result)[row] = ratio(peers[group + 1] - start, end - start),
                };
            }
        },
    }
}

/// Deals each partition into the first number of tiles that a row of it asks for, the larger ones first.
/// Gives `none` before that row, and returns false if the number is not positive.
export fn windowTiles(partitions: Starts, partition_count: usize, counts: lib.In(i32), validity: lib.Validity, result: lib.Out(u32)) bool {
    for (partitions[0..partition_count], partitions + 1) |start, end| {
        // As in Postgres, tiles begin at the first row that has a count, yet are sized for the whole partition.
        var row = start;
        while (row < end and !lib.isValid(validity, row)) : (row += 1) result[row] = none;
        if (row == end) continue;
        if (counts[row] <= 0) return false;
        const count: u32 = @intCast(counts[row]);
        var tile: u32 = 1;
        while (row < end) : (tile += 1) {
            const size = @min(end - row, (end - start) / count + @intFromBool(tile <= (end - start) % count));
            for (result[row..][0..size]) |*to| to.* = tile;
            row += size;
        }
    }
    return true;
}

/// For each row, the row `offsets * sign` further on, or `none` outside its partition. A NULL offset counts as 0.
export fn windowShift(partitions: Starts, partition_count: usize, offsets: lib.In(i32), validity: lib.Validity, sign: i32, result: lib.Out(u32)) void {
    for (partitions[0..partition_count], partitions + 1) |start, end| {
        for (start..end) |row| {
            const reached = row + @as(i64, if (lib.isValid(validity, row)) offsets[row] else 0) * sign;
            result[row] = if (reached >= start and reached < end) @intCast(reached) else none;
        }
    }
}

/// For each row, the row of its frame that `ordinals` counts to from 1, or without them the last; otherwise `none`.
/// Returns false if an ordinal is not positive.
export fn windowNth(spans: [*]const shared.Span, span_count: usize, ordinals: ?lib.In(i32), validity: lib.Validity, rows: usize, result: lib.Out(u32)) bool {
    for (result[0..rows], 0..) |*to, row| {
        to.* = none;
        if (!lib.isValid(validity, row)) continue;
        if (ordinals != null and ordinals.?[row] <= 0) return false;
        var passed: u32 = 0;
        for (spans[0..span_count]) |span| {
            const length = span.ends[row] - span.starts[row];
            const wanted: u32 = if (ordinals) |given| @intCast(given[row]) else passed + length;
            if (wanted > passed and wanted <= passed + length) to.* = span.starts[row] + (wanted - passed - 1);
            passed += length;
        }
    }
    return true;
}

/// Marks the positions that are not `none`, and makes the others 0, so that all can be gathered.
export fn windowFound(positions: lib.Out(u32), rows: usize, mask: [*]u8) void {
    const Block = @Vector(8, u32);
    for (mask[0 .. (rows + 7) / 8], 0..) |*bits, byte| {
        const block: Block = positions[byte * 8 ..][0..8].*;
        const found = block != @as(Block, @splat(none));
        positions[byte * 8 ..][0..8].* = @select(u32, found, block, @as(Block, @splat(0)));
        bits.* = @bitCast(found);
    }
}
