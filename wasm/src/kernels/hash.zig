//! Hash tables that number distinct keys, for grouping, joins and sets.
//!
//! Keys are packed into rows of 64-bit words. A row starts with its hash (u32) and a bit for each NULL column.
//! Words that are compared as they are come next, then the `Bytes` words, which are compared by content.

const std = @import("std");
const lib = @import("lib");
const Bytes = lib.Bytes;

const none = std.math.maxInt(u32);

/// Writes one column to word `word` of zeroed rows. Equal values get equal words whatever their lane;
/// integers are multiplied by `factor`. NULL rows get bit `null_bit`.
export fn keysPack(lane: lib.Lane, values: [*]const u8, validity: lib.Validity, factor: i32, rows: usize, width: usize, word: usize, null_bit: usize, packed_rows: [*]u64) void {
    switch (lane) {
        .i128 => unreachable,
        inline else => |known| for (0..rows) |row| {
            packed_rows[row * width + word] = switch (known) {
                .bit => @intFromBool(lib.bit(values, row)),
                .f32, .f64 => floatWord(lib.in(known.Type(), values)[row]),
                .bytes => lib.in(u64, values)[row],
                else => @bitCast(@as(i64, lib.in(known.Type(), values)[row]) *% factor),
            };
        },
    }
    const mask = validity orelse return;
    for (0..rows) |row| if (!lib.bit(mask, row)) {
        packed_rows[row * width + word] = 0;
        lib.setBit(@ptrCast(packed_rows + row * width), 32 + null_bit, true);
    };
}

inline fn floatWord(value: f64) u64 {
    return if (value != value) 1 << 63 else if (value == 0) 0 else @bitCast(value);
}

/// Gives equal decimals, spelled in text, equal keys: the value in millionths if it has at most 12 digits
/// before the point and 6 after, and otherwise its text without trailing zeros.
export fn keysOfDecimals(texts: lib.In(Bytes), rows: usize, millionths: lib.Out(i64), rest: lib.Out(Bytes)) void {
    for (texts[0..rows], millionths, rest) |value, *small, *large| {
        var text = value.slice();
        if (std.mem.indexOfScalar(u8, text, '.') != null) {
            text = std.mem.trimEnd(u8, std.mem.trimEnd(u8, text, "0"), ".");
        }
        small.* = 0;
        large.* = .of(text);
        const scaled = lib.decimal.read(text) orelse continue;
        if (scaled.scale > 6 or @abs(scaled.value) >= lib.decimal.powers[12 + scaled.scale]) continue;
        small.* = @as(i64, @intCast(scaled.value)) * @as(i64, @intCast(lib.decimal.powers[6 - scaled.scale]));
        large.* = .empty;
    }
}

inline fn mix(state: u64, word: u64) u64 {
    const product = (state ^ word) *% 0x9e3779b97f4a7c15;
    return product ^ (product >> 32);
}

inline fn mixBytes(start: u64, value: Bytes) u64 {
    var state = start +% value.len;
    var at: usize = 0;
    while (at + 8 < value.len) : (at += 8) state = mix(state, lib.load(u64, value.ptr() + at));
    if (value.len == 0) return state;
    return mix(state, lib.load(u64, value.ptr() + at) << @intCast(64 - (value.len - at) * 8));
}

export fn keysHash(packed_rows: [*]u64, rows: usize, width: usize, plain_width: usize) void {
    if (width == 2 and plain_width == 2) return hashRows(packed_rows, rows, 2, 2);
    hashRows(packed_rows, rows, width, plain_width);
}

inline fn hashRows(packed_rows: [*]u64, rows: usize, width: usize, plain_width: usize) void {
    for (0..rows) |row| {
        const key = packed_rows + row * width;
        var state = key[0];
        for (key[1..plain_width]) |word| state = mix(state, word);
        for (key[plain_width..width]) |word| state = mixBytes(state, @bitCast(word));
        key[0] |= (state *% 0xd6e8feb86659fd93) >> 32;
    }
}

/// Sets the rows whose hash falls to `partition`. It uses the high bits, as tables use the low.
export fn keysPartition(packed_rows: [*]const u64, rows: usize, width: usize, partitions: u32, partition: u32, mask: lib.Out(u64)) void {
    for (mask[0..lib.words(rows)], 0..) |*word, index| {
        var bits: u64 = 0;
        for (index * 64..@min(rows, index * 64 + 64)) |row| {
            const hash = packed_rows[row * width] & none;
            bits |= @as(u64, @intFromBool(hash * partitions >> 32 == partition)) << @truncate(row);
        }
        word.* = bits;
    }
}

/// Open addressing. A slot is 0, or a key's hash above its number plus one. At least one slot is always free.
const Table = extern struct {
    slots: [*]u64,
    slot_mask: u32,
    keys: [*]u64,
    count: u32,
    width: u32,
    plain_width: u32,
};

inline fn sameKey(a: [*]const u64, b: [*]const u64, width: usize, plain_width: usize) bool {
    for (0..plain_width) |word| if (a[word] != b[word]) return false;
    for (plain_width..width) |word| if (!Bytes.equals(@bitCast(a[word]), @bitCast(b[word]))) return false;
    return true;
}

/// Numbers each row's key, adding the new ones, whose rows are listed in `added`. There must be room for all.
export fn tableInsert(table: *Table, packed_rows: [*]const u64, rows: usize, ids: lib.Out(u32), added: lib.Out(u32)) void {
    probeAll(true, table, packed_rows, rows, ids, added);
}

/// Numbers each row's key, or gives it -1.
export fn tableFind(table: *Table, packed_rows: [*]const u64, rows: usize, ids: lib.Out(u32)) void {
    probeAll(false, table, packed_rows, rows, ids, undefined);
}

inline fn probeAll(comptime insert: bool, table: *Table, packed_rows: [*]const u64, rows: usize, ids: lib.Out(u32), added: lib.Out(u32)) void {
    // WASM has no prefetch. Loads that depend on nothing overlap their cache misses, and warm the probes below.
    if (table.slot_mask >= 1 << 16) for (0..rows) |row| {
        ids[row] = @truncate(table.slots[@as(u32, @truncate(packed_rows[row * table.width])) & table.slot_mask]);
    };
    if (table.width == 2 and table.plain_width == 2) return probe(insert, table, 2, 2, packed_rows, rows, ids, added);
    probe(insert, table, table.width, table.plain_width, packed_rows, rows, ids, added);
}

inline fn probe(comptime insert: bool, table: *Table, width: usize, plain_width: usize, packed_rows: [*]const u64, rows: usize, ids: lib.Out(u32), added: lib.Out(u32)) void {
    const slots = table.slots;
    const keys = table.keys;
    const slot_mask = table.slot_mask;
    const first = table.count;
    var count = first;
    for (ids[0..rows], 0..) |*result, row| {
        const key = packed_rows + row * width;
        const hash: u32 = @truncate(key[0]);
        var at = hash & slot_mask;
        result.* = while (slots[at] != 0) : (at = (at + 1) & slot_mask) {
            const id = @as(u32, @truncate(slots[at])) - 1;
            if (slots[at] >> 32 == hash and sameKey(keys + id * width, key, width, plain_width)) break id;
        } else absent: {
            if (!insert) break :absent none;
            // Volatile keeps the short loop from becoming a call to memory.copy.
            for (0..width) |word| @as(*volatile u64, &keys[count * width + word]).* = key[word];
            added[count - first] = row;
            count += 1;
            slots[at] = @as(u64, hash) << 32 | count;
            break :absent count - 1;
        };
    }
    table.count = count;
}

/// Moves the slots into a larger, zeroed array.
export fn tableRehash(from: [*]const u64, from_count: usize, to: [*]u64, to_mask: u32) void {
    for (from[0..from_count]) |slot| if (slot != 0) {
        var at = @as(u32, @intCast(slot >> 32)) & to_mask;
        while (to[at] != 0) at = (at + 1) & to_mask;
        to[at] = slot;
    };
}

/// The bytes that the keys from `first` on point to. With a `heap`, also copies them there and repoints the keys.
export fn tableOwnBytes(table: *Table, first: usize, heap: ?[*]u8) usize {
    var total: usize = 0;
    for (first..table.count) |id| {
        for (table.keys[id * table.width ..][table.plain_width..table.width]) |*word| {
            const value: Bytes = @bitCast(word.*);
            if (heap) |to| {
                lib.copyOver(to + total, value.ptr(), value.len);
                word.* = @bitCast(Bytes.of(to[total..][0..value.len]));
            }
            total += value.len;
        }
    }
    return total;
}

/// Folds a column of small range into each row's code: `code * radix + value - least`, or `radix - 1` for NULL.
/// The `first` column starts from code 0. Only the low 32 bits of a value matter.
export fn codesAppend(lane: lib.Lane, values: [*]const u8, validity: lib.Validity, least: i32, radix: i32, first: bool, rows: usize, codes: lib.Out(i32)) void {
    const Block = @Vector(8, i32);
    switch (lane) {
        inline .bit, .i8, .i16, .i32, .i64 => |known| for (0..(rows + 7) / 8) |index| {
            const block: Block = switch (known) {
                .bit => @select(i32, expand(values[index]), @as(Block, @splat(1)), @as(Block, @splat(0))),
                .i64 => @truncate(@as(@Vector(8, i64), lib.in([8]i64, values)[index])),
                else => @as(@Vector(8, known.Type()), lib.in([8]known.Type(), values)[index]),
            };
            var digits = block -% @as(Block, @splat(least));
            if (validity) |mask| digits = @select(i32, expand(mask[index]), digits, @as(Block, @splat(radix - 1)));
            const to = codes[index * 8 ..][0..8];
            to.* = if (first) digits else @as(Block, to.*) *% @as(Block, @splat(radix)) +% digits;
        },
        else => unreachable,
    }
}

inline fn expand(bits: u8) @Vector(8, bool) {
    const Block = @Vector(8, i32);
    return @as(Block, @splat(bits)) & Block{ 1, 2, 4, 8, 16, 32, 64, 128 } != @as(Block, @splat(0));
}

/// `ids[i] = known[codes[i]]`. Lists, and counts, the first row of each code whose entry is -1, and marks that entry.
export fn codesLookUp(codes: lib.In(u32), rows: usize, known: lib.Out(u32), ids: lib.Out(u32), missing: lib.Out(u32)) usize {
    var count: usize = 0;
    var row: usize = 0;
    while (row < rows) {
        if (row + 8 <= rows) {
            var all: u32 = 0;
            inline for (0..8) |i| {
                const id = known[codes[row + i]];
                ids[row + i] = id;
                all |= id;
            }
            if (all >> 31 == 0) {
                row += 8;
                continue;
            }
        }
        const end = @min(rows, row + 8);
        while (row < end) : (row += 1) {
            ids[row] = known[codes[row]];
            if (ids[row] != none) continue;
            known[codes[row]] = 0;
            missing[count] = row;
            count += 1;
        }
    }
    return count;
}

/// Gives each row the id of its run. `starts` marks the first row of each run, and so row 0.
export fn runsSpread(starts: [*]const u8, rows: usize, run_ids: lib.In(u32), ids: lib.Out(u32)) void {
    var run: usize = std.math.maxInt(usize);
    for (starts[0 .. (rows + 7) / 8], 0..) |bits, byte| {
        if (bits == 0) {
            ids[byte * 8 ..][0..8].* = @as(@Vector(8, u32), @splat(run_ids[run]));
            continue;
        }
        inline for (0..8) |i| {
            run +%= bits >> i & 1;
            ids[byte * 8 + i] = run_ids[run];
        }
    }
}
