//! CSV text into columns: check the encoding, split into fields, find their kinds, convert them.
//!
//! The converters take only fields of kinds that their type holds. A blank field converts to 0.

const std = @import("std");
const lib = @import("lib");
const grouped = @import("csv/grouped.zig");
const local_date = @import("csv/local_date.zig");
const kind = @import("csv/kind.zig");
const moment = @import("csv/moment.zig");
const number = @import("csv/number.zig");
const split = @import("csv/split.zig");
const utf8 = @import("csv/utf8.zig");
const Bytes = lib.Bytes;
const Fields = lib.In(Bytes);

/// The length of the longest prefix that is whole UTF-8 characters, none of them NUL.
export fn csvValidLength(text: [*]const u8, len: usize) usize {
    return utf8.validLength(text[0..len]);
}

/// Reads up to `rows_max` rows of exactly `count` fields, and returns how many. Sets `cursor.stop`.
export fn csvSplitRows(cursor: *split.Cursor, columns: lib.In(?lib.Out(Bytes)), count: usize, rows_max: usize) usize {
    return split.rows(cursor, columns[0..count], rows_max);
}

/// Reads one row of any width, and keeps its first `count_max` fields. Sets `cursor.stop` and `cursor.fields`.
export fn csvSplitRow(cursor: *split.Cursor, fields: lib.Out(Bytes), count_max: usize) void {
    cursor.stop = split.oneRow(cursor, fields[0..count_max]);
}

/// Mirrors `Tally` in engine/formats/csv/summary.ts.
const Summary = extern struct {
    /// Of the integers, or of the dates and timestamps as microseconds.
    min: i64,
    max: i64,
    /// The union of the kinds, up to the first that is text, since later ones change nothing.
    kinds: u32,
    /// Fields that are NULL even as text.
    missing: u32,
    /// Those, and fields of only padding. Not kept up once there is text.
    blanks: u32,
};

/// Adds fields to `total`.
export fn csvSummarize(fields: Fields, rows: usize, total: *align(1) Summary) void {
    var summary = total.*;
    for (fields[0..rows]) |field| summary.missing += @intFromBool(field.address == 0);
    for (fields[0..rows]) |field| {
        if (summary.kinds & @intFromEnum(kind.Kind.text) != 0) break;
        const found = kind.classify(field);
        summary.kinds |= found.kinds;
        if (found.kinds == 0) {
            summary.blanks += 1;
        } else {
            summary.min = @min(summary.min, found.value);
            summary.max = @max(summary.max, found.value);
        }
    }
    total.* = summary;
}

/// Sets the bit of each field that is not NULL, and returns how many are. Blank is NULL, unless `as_text`.
export fn csvValidity(fields: Fields, rows: usize, as_text: bool, validity: [*]u8) usize {
    var nulls = rows;
    for (0..lib.words(rows)) |index| {
        var word: u64 = 0;
        for (fields[index * 64 .. @min(rows, index * 64 + 64)], 0..) |field, bit| {
            const valid = if (as_text) field.address != 0 else kind.trimmed(field).len > 0;
            word |= @as(u64, @intFromBool(valid)) << @intCast(bit);
        }
        lib.out(u64, validity)[index] = word;
        nulls -= @popCount(word);
    }
    return nulls;
}

/// Makes NULL of the fields that equal `marker`.
export fn csvNullify(fields: lib.Out(Bytes), rows: usize, marker: [*]const u8, len: usize) void {
    for (fields[0..rows]) |*field| {
        if (field.equals(.of(marker[0..len]))) field.* = .{ .address = 0, .len = 0 };
    }
}

/// Rewrites numbers in place, without thousands separators and with a point for the decimal mark `mark`.
export fn csvPlainNumbers(fields: lib.Out(Bytes), rows: usize, mark: u8) void {
    for (fields[0..rows]) |*field| {
        if (field.len > 0) field.len = grouped.makePlain(@constCast(field.slice()), mark);
    }
}

/// Rewrites dates and timestamps in ISO form. `heap` has `iso_bytes_max` for each row.
export fn csvIsoDates(fields: lib.Out(Bytes), rows: usize, day_first: bool, heap: [*]u8) void {
    var to = heap;
    for (fields[0..rows]) |*field| {
        const written = local_date.Written.read(kind.trimmed(field.*)) orelse continue;
        field.* = .of(written.iso(day_first, to[0..local_date.iso_bytes_max]) orelse continue);
        to += field.len;
    }
}

inline fn convert(fields: Fields, rows: usize, result: anytype, comptime read: anytype) void {
    for (fields[0..rows], result) |field, *value| {
        const text = kind.trimmed(field);
        value.* = if (text.len == 0) 0 else read(text);
    }
}

export fn csvBools(fields: Fields, rows: usize, result: [*]u8) void {
    for (fields[0..rows], 0..) |field, row| {
        const text = kind.trimmed(field);
        lib.setBit(result, row, text.len > 0 and text[0] | 0x20 == 't');
    }
}

export fn csvIntegers(fields: Fields, rows: usize, result: lib.Out(i64)) void {
    convert(fields, rows, result, readInteger);
}

export fn csvFloats(fields: Fields, rows: usize, result: lib.Out(f64)) void {
    convert(fields, rows, result, number.readFloat);
}

export fn csvDates(fields: Fields, rows: usize, result: lib.Out(i32)) void {
    convert(fields, rows, result, readDate);
}

export fn csvTimestamps(fields: Fields, rows: usize, result: lib.Out(i64)) void {
    convert(fields, rows, result, readTimestamp);
}

inline fn readInteger(text: []const u8) i64 {
    return if (number.Short.read(.of(text))) |short| short.scaled else number.Plain.read(text).scaled();
}

inline fn readDate(text: []const u8) i32 {
    return moment.read(text).?.days;
}

inline fn readTimestamp(text: []const u8) i64 {
    return moment.read(text).?.timestamp();
}

/// Writes decimals as scaled integers and returns their scale, or -1 unless all have one scale and at most 18 digits.
export fn csvScaled(fields: Fields, rows: usize, result: lib.Out(i64)) i32 {
    var scale: ?usize = null;
    for (fields[0..rows], result) |field, *value| {
        if (number.Short.read(field)) |short| if (short.scale == scale) {
            value.* = short.scaled;
            continue;
        };
        const text = kind.trimmed(field);
        value.* = 0;
        if (text.len == 0) continue;
        const plain: number.Plain = .read(text);
        if (plain.whole.len + plain.fraction.len > 18 or plain.fraction.len != scale orelse plain.fraction.len) return -1;
        scale = plain.fraction.len;
        value.* = plain.scaled();
    }
    return @intCast(scale orelse 0);
}

/// Writes decimals in Postgres's text form. `heap` has a byte more for each row than the fields take.
export fn csvSpellDecimals(fields: Fields, rows: usize, heap: [*]u8, result: lib.Out(Bytes)) void {
    var to = heap;
    for (fields[0..rows], result) |field, *value| {
        const text = kind.trimmed(field);
        value.* = .of(to[0..if (text.len == 0) 0 else number.Plain.read(text).spell(to)]);
        to += value.len;
    }
}

/// Lists the distinct fields in `values`, gives each row its code, and returns how many there are: 0 if more than
/// `size_max`. `slots` is zeroed, and has `1 << slot_bits` entries, more than `size_max`. NULL counts as empty.
export fn csvDictionary(fields: Fields, rows: usize, slots: lib.Out(u16), slot_bits: u32, size_max: usize, values: lib.Out(Bytes), codes: lib.Out(u16)) usize {
    const last_slot = (@as(usize, 1) << @intCast(slot_bits)) - 1;
    var size: u16 = 0;
    for (fields[0..rows], codes) |field, *code| {
        var slot: usize = @intCast(hash(field) >> @intCast(64 - slot_bits));
        while (slots[slot] != 0 and !values[slots[slot] - 1].equals(field)) slot = (slot + 1) & last_slot;
        if (slots[slot] == 0) {
            if (size == size_max) return 0;
            values[size] = field;
            size += 1;
            slots[slot] = size;
        }
        code.* = slots[slot] - 1;
    }
    return size;
}

/// Good in its high bits.
inline fn hash(field: Bytes) u64 {
    var state: u64 = 0;
    var at: usize = 0;
    while (at < field.len) : (at += 8) {
        const excess: u6 = @intCast(8 * (at + 8 -| field.len));
        state = (std.math.rotl(u64, state, 23) ^ (lib.load(u64, field.ptr() + at) << excess >> excess)) *% 0x9e3779b97f4a7c15;
    }
    return state;
}
