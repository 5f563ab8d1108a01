//! Deals rows into the partitions of a spill.

const lib = @import("lib");

/// Gives each row of packed keys (see hash.zig) a partition below `count`, or `count` itself if it is clear in `dealt`.
/// Threads and tables pick by the hash's own bits, so it is mixed again, and differently for each `depth`.
export fn partitionsOfKeys(packed_rows: [*]const u64, dealt: ?[*]const u8, rows: usize, width: usize, depth: u32, count: u32, partitions: [*]u8) void {
    const salt = (@as(u64, depth) + 1) *% 0x9e3779b97f4a7c15;
    for (partitions[0..rows], 0..) |*partition, row| {
        const once = (@as(u32, @truncate(packed_rows[row * width])) ^ salt) *% 0xbf58476d1ce4e5b9;
        const twice = (once ^ once >> 31) *% 0x94d049bb133111eb;
        const is_dealt = if (dealt) |mask| mask[row / 8] >> @truncate(row) & 1 == 1 else true;
        partition.* = @intCast(if (is_dealt) (twice >> 32) * count >> 32 else count);
    }
}

/// Lists the rows partition by partition, each in its order. `ends` gets where each partition ends in that list.
export fn rowsByPartition(partitions: [*]const u8, rows: usize, count: usize, ends: lib.Out(u32), indices: lib.Out(u32)) void {
    @memset(ends[0..count], 0);
    for (partitions[0..rows]) |partition| ends[partition] += 1;
    var start: u32 = 0;
    for (ends[0..count]) |*end| {
        const size = end.*;
        end.* = start;
        start += size;
    }
    for (partitions[0..rows], 0..) |partition, row| {
        indices[ends[partition]] = @intCast(row);
        ends[partition] += 1;
    }
}
