//! Lance's encodings. Levels are u16: a definition level of 0 is a value, and the highest repetition level starts a row.

const std = @import("std");
const lib = @import("lib");
const Bytes = lib.Bytes;

const block_values = 1024;
const row_order = [8]usize{ 0, 4, 2, 6, 1, 5, 3, 7 };

/// One FastLanes block: 1,024 values of `bits` bits, from `width` bits each. `width` is at most `bits`.
export fn lanceUnpack(bits: usize, width: usize, input: [*]const u8, result: [*]u8) void {
    switch (bits) {
        inline 8, 16, 32, 64 => |known| unpack(@Int(.unsigned, known), width, input, result),
        else => unreachable,
    }
}

fn unpack(comptime T: type, width: usize, input: [*]const u8, result: [*]u8) void {
    const bits = @bitSizeOf(T);
    const Row = @Vector(block_values / bits, T);
    if (width == 0) return @memset(result[0 .. block_values * @sizeOf(T)], 0);
    const words: [*]align(1) const Row = @ptrCast(input);
    const mask: Row = @splat(@as(T, std.math.maxInt(T)) >> @intCast(bits - width));
    for (0..bits) |row| {
        const word = row * width / bits;
        const shift = row * width % bits;
        var values = words[word] >> @splat(@intCast(shift));
        if (shift + width > bits) values |= words[word + 1] << @splat(@intCast(bits - shift));
        const to: *align(1) Row = @ptrCast(result + (row_order[row / 8] * 16 + row % 8 * 128) * @sizeOf(T));
        to.* = values & mask;
    }
}

/// Little-endian, of up to 8 bytes.
inline fn integerAt(input: [*]const u8, width: usize) u64 {
    if (width == 4) return lib.load(u32, input);
    var value: u64 = 0;
    for (0..width) |at| value |= @as(u64, input[at]) << @intCast(8 * at);
    return value;
}

inline fn copyValue(to: [*]u8, from: [*]const u8, width: usize) void {
    switch (width) {
        inline 1, 2, 4, 8, 16 => |known| to[0..known].* = from[0..known].*,
        else => @memcpy(to[0..width], from[0..width]),
    }
}

/// False if the runs hold fewer than `count` values.
export fn lanceExpandRuns(values: [*]const u8, width: usize, lengths: [*]const u8, length_width: usize, runs: usize, count: usize, result: [*]u8) bool {
    var at: usize = 0;
    for (0..runs) |run| {
        const end = at + @min(count - at, integerAt(lengths + run * length_width, length_width));
        while (at < end) : (at += 1) copyValue(result + at * width, values + run * width, width);
    }
    return at == count;
}

/// `entries[code - first]` for each code. A code below `first` is NULL. False if one is past the `size` entries.
export fn lanceLookUp(entries: [*]const u8, entries_valid: ?[*]const u8, width: usize, size: usize, codes: [*]const u8, code_width: usize, first: usize, count: usize, result: [*]u8, validity: [*]u8) bool {
    for (0..count) |at| {
        const code = integerAt(codes + at * code_width, code_width);
        if (code >= size + first) return false;
        if (code < first) {
            @memset(result[at * width ..][0..width], 0);
            lib.setBit(validity, at, false);
            continue;
        }
        const entry: usize = @intCast(code - first);
        copyValue(result + at * width, entries + entry * width, width);
        lib.setBit(validity, at, if (entries_valid) |valid| lib.bit(valid, entry) else true);
    }
    return true;
}

/// Points at the values between `count + 1` offsets into `contents`. False if one lies outside it.
export fn lanceSlice(offsets: [*]const u8, width: usize, count: usize, contents: [*]const u8, len: usize, result: lib.Out(Bytes)) bool {
    var start = integerAt(offsets, width);
    for (0..count) |at| {
        const end = integerAt(offsets + (at + 1) * width, width);
        if (end < start or end > len) return false;
        result[at] = .of(contents[@intCast(start)..@intCast(end)]);
        start = end;
    }
    return true;
}

/// Version 2.0's end offsets, which are raised by `adjustment` for NULL, as lengths. False unless they end at `last`.
export fn lanceLengths(ends: lib.In(u64), count: usize, first: u64, last: u64, adjustment: u64, lengths: lib.Out(u32), validity: [*]u8) bool {
    var start = first;
    for (ends[0..count], 0..) |stored, at| {
        const end = if (stored >= adjustment) stored - adjustment else stored;
        if (end < start or end - start > std.math.maxInt(i32)) return false;
        lengths[at] = @intCast(end - start);
        lib.setBit(validity, at, stored < adjustment);
        start = end;
    }
    return start == last;
}

/// `count + 1` running totals.
export fn lanceOffsets(lengths: lib.In(u32), count: usize, offsets: lib.Out(u32)) void {
    offsets[0] = 0;
    for (0..count) |at| offsets[at + 1] = offsets[at] +| lengths[at];
}

const fsst_escape = 255;

/// Replaces each value with its expansion in `heap`, which has 8 bytes for each of theirs. Returns the bytes used, or -1.
export fn lanceExpandSymbols(table: [*]const u8, symbols: usize, values: lib.Out(Bytes), count: usize, heap: [*]u8) i32 {
    const lengths = table + 8 * symbols;
    var used: usize = 0;
    for (values[0..count]) |*value| {
        const codes = Bytes.slice(value.*);
        const start = used;
        var at: usize = 0;
        while (at < codes.len) : (at += 1) {
            const code: usize = codes[at];
            if (code == fsst_escape) {
                at += 1;
                if (at == codes.len) return -1;
                heap[used] = codes[at];
                used += 1;
            } else {
                if (code >= symbols or lengths[code] > 8) return -1;
                lib.store(u64, heap + used, lib.load(u64, table + 8 * code));
                used += lengths[code];
            }
        }
        value.* = .of(heap[start..used]);
    }
    return @intCast(used);
}

/// Mirrors the words that engine/formats/lance/full-zip.ts writes.
const Zip = extern struct { control_width: u32, definition_bits: u32, visible_max: u32, value_width: u32, length_width: u32 };

/// Splits at most `capacity` items into levels and values. `counts` gets how many of each. False if one is cut short.
export fn lanceUnzip(zip: *const Zip, input: [*]const u8, len: usize, capacity: usize, repetitions: lib.Out(u16), definitions: lib.Out(u16), values: lib.Out(Bytes), counts: lib.Out(u32)) bool {
    var at: usize = 0;
    var items: usize = 0;
    var visible: usize = 0;
    while (at < len) : (items += 1) {
        if (items == capacity or len - at < zip.control_width) return false;
        const control = integerAt(input + at, zip.control_width);
        at += zip.control_width;
        const definition = control & ((@as(u64, 1) << @intCast(zip.definition_bits)) - 1);
        repetitions[items] = @truncate(control >> @intCast(zip.definition_bits));
        definitions[items] = @truncate(definition);
        if (definition > zip.visible_max) continue;
        var size: u64 = zip.value_width;
        if (zip.length_width > 0 and definition == 0) {
            if (len - at < zip.length_width) return false;
            size = integerAt(input + at, zip.length_width);
            at += zip.length_width;
        }
        if (size > len - at) return false;
        values[visible] = .of(input[at..][0..@intCast(size)]);
        at += @intCast(size);
        visible += 1;
    }
    counts[0] = items;
    counts[1] = visible;
    return true;
}

/// Where the row after `rows` others starts, or the end: `found` gets the position among levels, and among values.
export fn lanceFindRow(repetitions: lib.In(u16), definitions: lib.In(u16), count: usize, row_level: u32, visible_max: u32, rows: usize, found: lib.Out(u32)) void {
    var left = rows;
    var at: usize = 0;
    var visible: usize = 0;
    while (at < count) : (at += 1) {
        if (repetitions[at] >= row_level) {
            if (left == 0) break;
            left -= 1;
        }
        visible += @intFromBool(definitions[at] <= visible_max);
    }
    found[0] = at;
    found[1] = visible;
}

/// One layer of nesting, which has `depth` lists at or below it. Returns how many slots it has.
/// A slot is not NULL up to the level `inner_max`, and at `empty`. `lengths` is given for a layer of lists.
export fn lanceUnravel(repetitions: lib.In(u16), definitions: lib.In(u16), count: usize, depth: u32, visible_max: u32, inner_max: u32, empty: u32, validity: [*]u8, lengths: ?lib.Out(u32)) usize {
    var slots: usize = 0;
    for (repetitions[0..count], definitions[0..count]) |repetition, definition| {
        if (repetition >= depth and definition <= visible_max) {
            lib.setBit(validity, slots, definition <= inner_max or definition == empty);
            if (lengths) |each| each[slots] = 0;
            slots += 1;
        }
        const each = lengths orelse continue;
        if (slots > 0 and @as(u32, repetition) + 1 >= depth and definition <= inner_max) each[slots - 1] += 1;
    }
    return slots;
}

/// Writes `(value + offset) * multiplier / divisor` in `width` bytes. False if one is not whole or does not fit.
export fn lanceStore(values: lib.In(i128), validity: lib.Validity, count: usize, offset: i64, multiplier: u32, divisor: u32, width: usize, is_signed: bool, result: [*]u8) bool {
    for (0..count) |at| {
        var value: i128 = if (lib.isValid(validity, at)) (values[at] +% offset) *% multiplier else 0;
        if (divisor > 1) {
            if (@rem(value, divisor) != 0) return false;
            value = @divTrunc(value, divisor);
        }
        const rest = value >> @intCast(width * 8 - @intFromBool(is_signed));
        if (rest != 0 and !(is_signed and rest == -1)) return false;
        copyValue(result + at * width, std.mem.asBytes(&value), width);
    }
    return true;
}

/// Writes the definition level 1 for each NULL, and 0 for each value.
export fn lanceNullLevels(validity: lib.Validity, count: usize, levels: lib.Out(u16)) void {
    for (0..count) |at| levels[at] = @intFromBool(!lib.isValid(validity, at));
}

/// The reverse of `lanceUnzip`, into zeroed memory, for control words of at most a byte. Returns the bytes written.
/// `starts` gets the position of each item whose control word is at least `row_control`, and then the end.
export fn lanceZip(zip: *const Zip, controls: lib.In(u16), count: usize, row_control: u32, values: lib.In(Bytes), result: [*]u8, starts: lib.Out(u32)) usize {
    var at: usize = 0;
    var rows: usize = 0;
    var visible: usize = 0;
    for (controls[0..count]) |control| {
        if (control >= row_control) {
            starts[rows] = at;
            rows += 1;
        }
        result[at] = @truncate(control);
        at += zip.control_width;
        const definition = control & ((@as(u32, 1) << @intCast(zip.definition_bits)) - 1);
        if (definition > zip.visible_max) continue;
        const value: Bytes = values[visible];
        visible += 1;
        if (definition == 0) {
            if (zip.length_width > 0) lib.store(u32, result + at, value.len);
            at += zip.length_width;
            @memcpy(result[at..][0..value.len], value.slice());
            if (zip.length_width > 0) at += value.len;
        }
        at += zip.value_width;
    }
    starts[rows] = at;
    return at;
}

/// The reverse of `lanceLengths`.
export fn lanceEnds(lengths: lib.In(u32), validity: lib.Validity, count: usize, adjustment: u32, ends: lib.Out(u64)) void {
    var end: u64 = 0;
    for (0..count) |at| {
        end += lengths[at];
        ends[at] = if (lib.isValid(validity, at)) end else end + adjustment;
    }
}
