//! Sort keys, and sorting and merging by them.
//!
//! A sort key is a byte string whose plain order is the order of the rows. Each column adds a part that
//! begins with a header byte and marks its own end, so no key is a proper prefix of another.

const std = @import("std");
const lib = @import("lib");
const Bytes = lib.Bytes;

/// Gives each row an empty key with room for `fixed` bytes, plus twice the length of its value in each text column.
export fn sortKeysStart(texts: lib.In(lib.In(Bytes)), text_count: usize, fixed: usize, rows: usize, heap: [*]u8, keys: lib.Out(Bytes)) void {
    var at = heap;
    for (keys[0..rows], 0..) |*key, row| {
        key.* = .of(at[0..0]);
        at += fixed;
        for (texts[0..text_count]) |text| at += text[row].len * 2;
    }
}

/// Adds one column to each key. It needs room for 2 bytes more than twice the length of a `Bytes` value,
/// and for other lanes 2 more than their width, or than 8.
export fn sortKeysAppend(lane: lib.Lane, values: [*]const u8, validity: lib.Validity, descending: bool, nulls_first: bool, rows: usize, keys: lib.Out(Bytes)) void {
    const flip: u8 = if (descending) 0xff else 0;
    switch (lane) {
        inline else => |known| for (keys[0..rows], 0..) |*key, row| {
            const to = @constCast(key.ptr()) + key.len;
            if (!lib.isValid(validity, row)) {
                to[0] = if (nulls_first) 0 else 0xff;
                key.len += 1;
                continue;
            }
            key.len += switch (known) {
                .bit => appendInteger(to, @as(i64, @intFromBool(lib.bit(values, row))), flip),
                .i8, .i16, .i32, .i64 => appendInteger(to, @as(i64, lib.in(known.Type(), values)[row]), flip),
                .i128 => appendInteger(to, lib.in(i128, values)[row], flip),
                .f32, .f64 => appendFloat(to, lib.in(known.Type(), values)[row], flip),
                .bytes => appendBytes(to, lib.in(Bytes, values)[row].slice(), flip),
            };
        },
    }
}

/// The header holds the sign and the count of significant bytes, so small values make short keys in any lane.
inline fn appendInteger(to: [*]u8, value: anytype, flip: u8) usize {
    const bits = @bitSizeOf(@TypeOf(value));
    const Raw = @Int(.unsigned, bits);
    const count: u8 = (bits + 7 - @as(u8, @clz(if (value < 0) ~value else value))) / 8;
    to[0] = (if (value < 0) 0x7f - count else 0x80 + count) ^ flip;
    const leading = @as(Raw, @bitCast(value)) << @truncate(bits - count * 8);
    lib.store(Raw, to + 1, @byteSwap(if (flip == 0) leading else ~leading));
    return 1 + count;
}

inline fn appendFloat(to: [*]u8, value: anytype, flip: u8) usize {
    const Raw = @Int(.unsigned, @bitSizeOf(@TypeOf(value)));
    const sign = @as(Raw, 1) << (@bitSizeOf(Raw) - 1);
    const raw: Raw = if (value == 0) 0 else @bitCast(value);
    const ordered = if (value != value) ~@as(Raw, 0) else if (raw & sign != 0) ~raw else raw | sign;
    to[0] = 0x80;
    lib.store(Raw, to + 1, @byteSwap(if (flip == 0) ordered else ~ordered));
    return 1 + @sizeOf(Raw);
}

/// Ends in 0; bytes 0 and 1 become 1 1 and 1 2.
inline fn appendBytes(to: [*]u8, value: []const u8, flip: u8) usize {
    to[0] = 0x80;
    var len: usize = 1;
    for (value) |byte| {
        if (byte < 2) {
            to[len] = 1 ^ flip;
            len += 1;
        }
        to[len] = (if (byte < 2) byte + 1 else byte) ^ flip;
        len += 1;
    }
    to[len] = flip;
    return len + 1;
}

const Entry = extern struct { prefix: u64 align(1), row: u32 align(1) };

/// Eight bytes of the key from `depth`, as a big-endian number, filled with zeros.
inline fn prefixAt(key: Bytes, depth: usize) u64 {
    if (key.len <= depth) return 0;
    const word = @byteSwap(lib.load(u64, key.ptr() + depth));
    const left = key.len - depth;
    return if (left >= 8) word else word & ~(~@as(u64, 0) >> @intCast(left * 8));
}

/// Makes an entry for each row. Sorting them keeps the order of equal keys.
export fn sortStart(keys: lib.In(Bytes), rows: usize, entries: [*]Entry) void {
    for (entries[0..rows], 0..) |*entry, row| entry.* = .{ .prefix = prefixAt(keys[row], 0), .row = row };
}

export fn sortFinish(entries: [*]const Entry, rows: usize, order: lib.Out(u32)) void {
    for (entries[0..rows], order) |entry, *row| row.* = entry.row;
}

/// Deals entries whose keys agree in their first `start_depth` bytes into buckets, by the first bits that differ,
/// and writes where each bucket ends. Returns the buckets' depth, or -1 if all the keys are equal.
export fn sortSplit(keys: lib.In(Bytes), first: [*]Entry, count: usize, spare: [*]Entry, start_depth: usize, ends: *[256]u32) isize {
    const entries = first[0..count];
    var depth = start_depth;
    var differing: u64 = 0;
    while (true) {
        for (entries) |entry| differing |= entry.prefix ^ entries[0].prefix;
        if (differing != 0) break;
        depth += 8;
        if (keys[entries[0].row].len <= depth) return -1;
        for (entries) |*entry| entry.prefix = prefixAt(keys[entry.row], depth);
    }
    const shift: u6 = @intCast(56 -| @as(usize, @clz(differing)));
    ends.* = @splat(0);
    for (entries) |entry| ends[@as(u8, @truncate(entry.prefix >> shift))] += 1;
    var total: u32 = 0;
    for (ends) |*end| {
        total += end.*;
        end.* = total - end.*;
    }
    for (entries) |entry| {
        const end = &ends[@as(u8, @truncate(entry.prefix >> shift))];
        spare[end.*] = entry;
        end.* += 1;
    }
    @memcpy(entries, spare);
    return @intCast(depth);
}

const insertion_max = 32;

/// Most significant digit first. It loops on the largest bucket and recurses on the rest, to bound the stack.
export fn sortEntries(keys: lib.In(Bytes), first: [*]Entry, count: usize, spare: [*]Entry, start_depth: usize) void {
    var entries = first[0..count];
    var depth = start_depth;
    while (entries.len > insertion_max) {
        var ends: [256]u32 = undefined;
        depth = std.math.cast(usize, sortSplit(keys, entries.ptr, entries.len, spare, depth, &ends)) orelse return;
        var largest: []Entry = entries[0..0];
        var start: usize = 0;
        for (ends) |end| {
            var bucket = entries[start..end];
            start = end;
            if (bucket.len > largest.len) std.mem.swap([]Entry, &bucket, &largest);
            if (bucket.len > 1) sortEntries(keys, bucket.ptr, bucket.len, spare, depth);
        }
        entries = largest;
    }
    insertionSort(keys, entries, depth);
}

fn insertionSort(keys: lib.In(Bytes), entries: []Entry, depth: usize) void {
    for (entries, 0..) |entry, index| {
        var at = index;
        while (at > 0) : (at -= 1) {
            const before = entries[at - 1];
            if (before.prefix < entry.prefix) break;
            if (before.prefix == entry.prefix) {
                const key = keys[entry.row];
                if (key.len <= depth + 8 or keys[before.row].order(key) != .gt) break;
            }
            entries[at] = before;
        }
        entries[at] = entry;
    }
}

const Run = extern struct { keys: lib.In(Bytes), rows: u32, places: lib.Out(u32), taken: u32 };

/// Merges until one run is used up, and returns the rows merged. Each run, none of them empty, learns how many
/// rows it gave and their places in the output. The earlier run wins a tie.
export fn mergeRuns(runs: [*]Run, count: usize) usize {
    for (runs[0..count]) |*run| run.taken = 0;
    var place: usize = 0;
    while (true) {
        var least = &runs[0];
        for (runs[1..count]) |*run| {
            if (run.keys[run.taken].order(least.keys[least.taken]) == .lt) least = run;
        }
        least.places[least.taken] = place;
        least.taken += 1;
        place += 1;
        if (least.taken == least.rows) return place;
    }
}
