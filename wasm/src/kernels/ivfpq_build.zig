//! Builds the index that vectors/index.zig describes.

const std = @import("std");
const lib = @import("lib");
const distance = @import("vectors/distance.zig");
const layout = @import("vectors/index.zig");
const Index = layout.Index;
const Bytes = lib.Bytes;

/// Beyond this, sums of squares could overflow.
const squared_norm_max = 1e30;

/// Lists the rows that have a distance to order by. -1 if some vector has another dimension, or is too long.
export fn ivfpqListRows(metric: distance.Metric, dimension: usize, values: lib.In(Bytes), validity: lib.Validity, rows: usize, result: [*]u32) i32 {
    var count: usize = 0;
    for (values[0..rows], 0..) |value, row| {
        if (!lib.isValid(validity, row)) continue;
        if (value.len != 4 * dimension) return -1;
        const squared_norm = distance.squaredNorm(lib.in(f32, value.ptr()), dimension);
        if (squared_norm > squared_norm_max) return -1;
        if (metric == .cosine and squared_norm == 0) continue;
        result[count] = row;
        count += 1;
    }
    return @intCast(count);
}

export fn ivfpqLoad(index: *const Index, values: lib.In(Bytes), rows: [*]const u32, count: usize, points: [*]f32) void {
    for (rows[0..count], 0..) |row, at| index.load(values[row], points + at * index.width);
}

/// Finds each point's nearest centroid.
export fn ivfpqAssign(index: *const Index, points: [*]const f32, count: usize, lists: [*]u32) void {
    for (lists[0..count], 0..) |*nearest, at| {
        var least = std.math.inf(f32);
        nearest.* = 0;
        for (0..index.lists) |list| {
            const apart = distance.sum(.squared_difference, points + at * index.width, index.centroid(list), index.width);
            if (apart >= least) continue;
            least = apart;
            nearest.* = list;
        }
    }
}

/// Moves each centroid to the mean of its points, if it has any. `sizes` is room for a number a list.
export fn ivfpqRecenter(index: *const Index, points: [*]const f32, count: usize, lists: [*]const u32, sizes: [*]f32) void {
    @memset(sizes[0..index.lists], 0);
    for (lists[0..count], 0..) |list, at| {
        sizes[list] += 1;
        const share = 1 / sizes[list];
        for (index.centroid(list)[0..index.width], points + at * index.width) |*mean, float| mean.* += (float - mean.*) * share;
    }
}

inline fn codeOf(book: *const layout.Codebook, pair: [2]f32) u8 {
    const apart = layout.toCodewords(.squared_difference, book, pair[0], pair[1]);
    const nearest: u16 = @bitCast(apart == @as(layout.Words, @splat(layout.extreme(.least, apart))));
    return @ctz(nearest) & (layout.codewords - 1);
}

inline fn residualPair(index: *const Index, point: [*]const f32, list: usize, pair: usize) [2]f32 {
    const centroid = index.centroid(list);
    return .{ point[2 * pair] - centroid[2 * pair], point[2 * pair + 1] - centroid[2 * pair + 1] };
}

/// K-means for the codewords of one pair, from at least 16 points.
export fn ivfpqTrainPair(index: *const Index, pair: usize, points: [*]const f32, count: usize, lists: [*]const u32, rounds: usize) void {
    const book = &index.codebooks[pair];
    for (0..layout.codewords) |code| {
        const at = code * (count / layout.codewords);
        book[0][code], book[1][code] = residualPair(index, points + at * index.width, lists[at], pair);
    }
    for (0..rounds) |_| {
        var sums: [layout.codewords][3]f32 = @splat(@splat(0));
        for (lists[0..count], 0..) |list, at| {
            const residual = residualPair(index, points + at * index.width, list, pair);
            for (&sums[codeOf(book, residual)], residual ++ [1]f32{1}) |*sum, part| sum.* += part;
        }
        for (sums, 0..) |sum, code| {
            if (sum[2] == 0) continue;
            for (book, sum[0..2]) |*floats, total| floats[code] = total / sum[2];
        }
    }
}

/// Deals the rows into their lists' blocks. `cursors` is room for a number a list.
export fn ivfpqLayOut(index: *const Index, rows: [*]const u32, lists: [*]const u32, count: usize, cursors: [*]u32) void {
    @memset(cursors[0..index.lists], 0);
    for (lists[0..count]) |list| cursors[list] += 1;
    index.starts[0] = 0;
    for (cursors[0..index.lists], 0..) |*cursor, list| {
        index.starts[list + 1] = index.starts[list] + (cursor.* + layout.block_rows - 1) / layout.block_rows;
        cursor.* = index.starts[list] * layout.block_rows;
    }
    @memset(index.rows[0..index.starts[index.lists]], @splat(layout.no_row));
    for (rows[0..count], lists) |row, list| {
        index.rows[cursors[list] / layout.block_rows][cursors[list] % layout.block_rows] = row;
        cursors[list] += 1;
    }
}

/// Codes the rows of one list. `point` is room for one.
export fn ivfpqEncode(index: *const Index, list: usize, values: lib.In(Bytes), point: [*]f32) void {
    for (index.starts[list]..index.starts[list + 1]) |block| {
        for (index.rows[block], 0..) |row, slot| {
            if (row == layout.no_row) break;
            index.load(values[row], point);
            for (index.blockCodes(block), 0..) |*codes, quad| {
                const low = codeOf(&index.codebooks[2 * quad], residualPair(index, point, list, 2 * quad));
                const high = codeOf(&index.codebooks[2 * quad + 1], residualPair(index, point, list, 2 * quad + 1));
                codes[slot] = low | high << 4;
            }
        }
    }
}
