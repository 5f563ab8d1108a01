//! Searches the index that vectors/index.zig describes.

const std = @import("std");
const lib = @import("lib");
const distance = @import("vectors/distance.zig");
const layout = @import("vectors/index.zig");
const Index = layout.Index;
const Words = layout.Words;

const Codes = @Vector(layout.block_rows, u8);
const Sums = @Vector(layout.block_rows, u16);
const Halves = @Vector(layout.block_rows / 2, u16);

extern fn @"llvm.wasm.swizzle"(table: Codes, indices: Codes) Codes;

/// A list or a row, with its distance.
const Ranked = extern struct { distance: f32, id: u32 };

/// Puts `entry` in the place of the farthest, which is the first.
fn replaceFarthest(heap: []Ranked, entry: Ranked) void {
    var at: usize = 0;
    while (2 * at + 1 < heap.len) {
        var child = 2 * at + 1;
        if (child + 1 < heap.len and heap[child + 1].distance > heap[child].distance) child += 1;
        if (heap[child].distance <= entry.distance) break;
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = entry;
}

fn isNearer(_: void, a: Ranked, b: Ranked) bool {
    return a.distance < b.distance;
}

/// A row's distance is about `base + step * sum`, where the sum is of its codes' entries in the tables.
const Scale = struct { base: f32, step: f32 };

/// Fills a table of small integers for each pair. `floats` is room for the same tables unrounded.
fn tabulate(index: *const Index, query: [*]const f32, list: Ranked, floats: [*][layout.codewords]f32, tables: [*][layout.codewords]u8) Scale {
    const pairs = index.width / 2;
    const by_product = index.metric == .negative_product;
    const centroid = index.centroid(list.id);
    var base = if (by_product) list.distance else 0;
    var spans: Words = @splat(0);
    for (floats[0..pairs], index.codebooks, 0..) |*table, *book, pair| {
        const first, const second = query[2 * pair ..][0..2].*;
        const apart = if (by_product)
            -layout.toCodewords(.product, book, first, second)
        else
            layout.toCodewords(.squared_difference, book, first - centroid[2 * pair], second - centroid[2 * pair + 1]);
        const least = layout.extreme(.least, apart);
        const above = apart - @as(Words, @splat(least));
        base += least;
        spans = @select(f32, above > spans, above, spans);
        table.* = above;
    }
    const levels: f32 = @floatFromInt(@min(255, std.math.maxInt(u16) / pairs));
    const step = @max(layout.extreme(.greatest, spans) / levels, std.math.floatMin(f32));
    for (tables[0..pairs], floats) |*table, above| {
        // Adding 2^23 rounds a small float to an integer, and leaves that in the lowest bits.
        const shifted = @as(Words, above) * @as(Words, @splat(1 / step)) + @as(Words, @splat(0x1p23));
        table.* = @as(Codes, @truncate(@as(@Vector(layout.codewords, u32), @bitCast(shifted))));
    }
    return .{ .base = base, .step = step };
}

inline fn sumBlock(codes: []const [layout.block_rows]u8, tables: [*]const [layout.codewords]u8) Sums {
    // Two rows share a 16-bit lane. The odd one is also summed alone, and taken out at the end.
    var both: Halves = @splat(0);
    var odd: Halves = @splat(0);
    for (codes, 0..) |bytes, quad| {
        const two: Codes = bytes;
        inline for (.{ two & @as(Codes, @splat(15)), two >> @splat(4) }, 0..) |code, half| {
            const entries: Halves = @bitCast(@"llvm.wasm.swizzle"(tables[2 * quad + half], code));
            both +%= entries;
            odd +%= entries >> @splat(8);
        }
    }
    return @shuffle(u16, both -% (odd << @splat(8)), odd, [_]i32{ 0, -1, 1, -2, 2, -3, 3, -4, 4, -5, 5, -6, 6, -7, 7, -8 });
}

/// The rows that may be found. They are numbered by their place in `kept`, if some have been deleted.
const Eligible = struct {
    kept: ?[]const u32,
    mask: lib.Validity,

    fn compare(row: u32, other: u32) std.math.Order {
        return std.math.order(row, other);
    }

    fn place(self: Eligible, row: u32) ?u32 {
        if (row == layout.no_row) return null;
        const at = if (self.kept) |kept| std.sort.binarySearch(u32, kept, row, compare) orelse return null else row;
        return if (lib.isValid(self.mask, at)) at else null;
    }
};

fn scanList(index: *const Index, list: usize, tables: [*]const [layout.codewords]u8, scale: Scale, eligible: Eligible, heap: []Ranked) void {
    for (index.starts[list]..index.starts[list + 1]) |block| {
        const limit = std.math.lossyCast(u16, (heap[0].distance - scale.base) / scale.step);
        const sums = sumBlock(index.blockCodes(block), tables);
        var near: u16 = @bitCast(sums <= @as(Sums, @splat(limit)));
        while (near != 0) : (near &= near - 1) {
            const slot = @ctz(near);
            const estimate = scale.base + scale.step * @as(f32, @floatFromInt(@as([layout.block_rows]u16, sums)[slot]));
            if (!(estimate < heap[0].distance)) continue;
            replaceFarthest(heap, .{ .distance = estimate, .id = eligible.place(index.rows[block][slot]) orelse continue });
        }
    }
}

/// Finds the `wanted` rows that seem nearest, in the nearest `probes` lists and in as many more as it takes to find so many.
/// Returns how many it wrote to `result`, in ascending order.
/// `work` is room for 8 bytes a list and a wanted row, and 44 for each float of a point.
export fn ivfpqSearch(index: *const Index, query: *align(1) const lib.Bytes, probes: usize, kept: ?[*]const u32, rows: usize, mask: lib.Validity, wanted: usize, work: [*]f32, result: [*]u32) usize {
    const point = work;
    const floats: [*][layout.codewords]f32 = @ptrCast(point + index.width);
    const tables: [*][layout.codewords]u8 = @ptrCast(floats + index.width / 2);
    const ranked: [*]Ranked = @ptrCast(@alignCast(tables + index.width / 2));
    const lists = ranked[0..index.lists];
    const heap = ranked[index.lists..][0..wanted];
    index.load(query.*, point);
    for (lists, 0..) |*list, id| {
        const centroid = index.centroid(id);
        const apart = if (index.metric == .negative_product) -distance.sum(.product, point, centroid, index.width) else distance.sum(.squared_difference, point, centroid, index.width);
        if (!std.math.isFinite(apart)) return 0;
        list.* = .{ .distance = apart, .id = id };
    }
    std.sort.heap(Ranked, lists, {}, isNearer);
    @memset(heap, .{ .distance = std.math.inf(f32), .id = layout.no_row });
    const eligible: Eligible = .{ .kept = if (kept) |all| all[0..rows] else null, .mask = mask };
    for (lists, 0..) |list, probed| {
        if (probed >= probes and heap[0].id != layout.no_row) break;
        scanList(index, list.id, tables, tabulate(index, point, list, floats, tables), eligible, heap);
    }
    var count: usize = 0;
    for (heap) |entry| {
        if (entry.id == layout.no_row) continue;
        result[count] = entry.id;
        count += 1;
    }
    std.sort.heap(u32, result[0..count], {}, std.sort.asc(u32));
    return count;
}
