//! Splits the data of COPY FROM into rows and fields, by Postgres's rules.

const std = @import("std");
const lib = @import("lib");
const Bytes = lib.Bytes;

/// Mirrors `CopyStop` in wasm/kernels/copy.ts.
const Stop = enum(u32) { full, starved, end_marker, ragged, open_quote, stray_return, stray_newline, stray_marker };

/// The first line settles it for all.
const Ending = enum(u32) { unknown, newline, carriage_return, both };

/// Mirrors `CopyRule` in wasm/kernels/copy.ts.
const Rule = packed struct(u8) { force_null: bool, force_not_null: bool, _: u6 };

/// A field that asks for the column's default. A NULL is `Bytes.empty`; any other field has an address.
const default_field: Bytes = .{ .address = 0, .len = 1 };

const Line = extern struct { text: Bytes, number: u32 };

/// The first position from `from` on that has one of the marks. If there is none, at least `text.len`.
inline fn find(text: []const u8, from: usize, marks: anytype) usize {
    const Block = @Vector(16, u8);
    var at = from;
    while (at < text.len) : (at += 16) {
        const block = lib.load(Block, text.ptr + at);
        var found: @Vector(16, bool) = @splat(false);
        inline for (marks) |mark| found = found | (block == @as(Block, @splat(@intCast(mark))));
        const bits: u16 = @bitCast(found);
        if (bits != 0) return at + @ctz(bits);
    }
    return at;
}

/// Mirrors `CopyReader` in wasm/kernels/copy.ts. The kernels work on a copy, which stays in registers.
const Reader = extern struct {
    /// What is left to read.
    input: Bytes,
    null_text: Bytes,
    /// Without an address if there is none.
    default_text: Bytes,
    delimiter: u32,
    quote: u32,
    escape: u32,
    csv: u32,
    /// Whether the data ends with `input`.
    complete: u32,
    /// Takes the contents of fields with escapes, which are never longer than the input.
    heap: [*]u8,
    ending: Ending,
    /// Lines read so far.
    line: u32,
    stop: Stop,
    /// How many the last line had.
    fields: u32,
    /// Set once an escape has spelled a byte that may not be valid text.
    escaped_bytes: u32,

    inline fn fail(reader: *Reader, stop: Stop) ?Line {
        reader.stop = stop;
        return null;
    }

    /// The next place that could matter to where the line ends.
    inline fn skipPlain(reader: *const Reader, text: []const u8, from: usize) usize {
        if (reader.csv == 0) return find(text, from, [_]u32{ '\n', '\r', '\\' });
        return find(text, from, [_]u32{ '\n', '\r', reader.quote, reader.escape });
    }

    inline fn nextLine(reader: *Reader) ?Line {
        const text = reader.input.slice();
        var quoted = false;
        var number = reader.line + 1;
        var at = reader.skipPlain(text, 0);
        while (at < text.len) : (at = reader.skipPlain(text, at + 1)) {
            const char = text[at];
            if (at + 1 == text.len and char != '\n' and reader.complete == 0) break;
            const next = if (at + 1 < text.len) text[at + 1] else 0;
            if (char == '\n' or char == '\r') {
                if (!quoted) return reader.endLine(at, number);
                number += @intFromBool((char == '\n') == (reader.ending == .newline));
            } else if (reader.csv == 0) {
                if (next == '.' and (at > 0 or (text.len > 2 and text[2] != '\n' and text[2] != '\r'))) return reader.fail(.stray_marker);
                at += 1;
            } else if (quoted and char == reader.escape and char != reader.quote) {
                at += @intFromBool(next == reader.escape or next == reader.quote);
            } else if (char == reader.quote) {
                quoted = !quoted;
            }
        }
        if (reader.complete == 0 or text.len == 0) return reader.fail(.starved);
        return reader.takeLine(text.len, text.len, number);
    }

    inline fn endLine(reader: *Reader, at: usize, number: u32) ?Line {
        const text = reader.input.slice();
        const is_pair = reader.ending != .carriage_return and text[at] == '\r' and at + 1 < text.len and text[at + 1] == '\n';
        const ending: Ending = if (text[at] == '\n') .newline else if (is_pair) .both else .carriage_return;
        if (reader.ending == .unknown) reader.ending = ending;
        if (reader.ending != ending) return reader.fail(if (ending == .newline) .stray_newline else .stray_return);
        return reader.takeLine(at, at + 1 + @intFromBool(is_pair), number);
    }

    inline fn takeLine(reader: *Reader, length: usize, used: usize, number: u32) ?Line {
        const text = reader.input.slice();
        if (reader.csv == 0 and length == 2 and text[0] == '\\' and text[1] == '.') return reader.fail(.end_marker);
        reader.input = .of(text[used..]);
        reader.line = number;
        return .{ .text = .of(text[0..length]), .number = number };
    }

    inline fn put(reader: *Reader, char: u8) void {
        reader.heap[0] = char;
        reader.heap += 1;
    }

    /// Copies the field at `from` to the heap, and returns where it ends.
    inline fn textField(reader: *Reader, line: []const u8, from: usize) usize {
        var at = from;
        while (at < line.len and line[at] != reader.delimiter) {
            at += 1;
            if (line[at - 1] != '\\') reader.put(line[at - 1]) else if (at < line.len) at += reader.unescape(line[at..]);
        }
        return at;
    }

    /// `text` follows a backslash. Returns how much of it the escape takes.
    inline fn unescape(reader: *Reader, text: []const u8) usize {
        const start: usize = @intFromBool(text[0] == 'x');
        const base: u8 = if (start == 1) 16 else 8;
        var value: u8 = 0;
        var end = start;
        while (end < @min(3, text.len)) : (end += 1) value = value *% base +% (std.fmt.charToDigit(text[end], base) catch break);
        if (end > start) {
            reader.escaped_bytes |= @intFromBool(value == 0 or value >= 0x80);
            reader.put(value);
            return end;
        }
        reader.put(if (std.mem.indexOfScalar(u8, "btnvfr", text[0])) |index| @intCast(8 + index) else text[0]);
        return 1;
    }

    /// As `textField`. Null if a quote is left open.
    inline fn csvField(reader: *Reader, line: []const u8, from: usize) ?usize {
        var quoted = false;
        var at = from;
        while (at < line.len and (quoted or line[at] != reader.delimiter)) : (at += 1) {
            const char = line[at];
            if (quoted and char == reader.escape and at + 1 < line.len and (line[at + 1] == reader.escape or line[at + 1] == reader.quote)) {
                at += 1;
                reader.put(line[at]);
            } else if (char == reader.quote) {
                quoted = !quoted;
            } else {
                reader.put(char);
            }
        }
        return if (quoted) null else at;
    }

    /// The markers count only as they are written: with quotes or escapes they are data.
    inline fn meaning(reader: *const Reader, written: Bytes, value: Bytes, rule: Rule) Bytes {
        if (written.equals(reader.null_text)) return if (rule.force_not_null) value else .empty;
        if (reader.default_text.address != 0 and written.equals(reader.default_text)) return default_field;
        return if (rule.force_null and value.equals(reader.null_text)) .empty else value;
    }

    /// Where the field at `from` ends, if it is all that there is between its quotes, with nothing to unescape.
    inline fn quotedEnd(reader: *const Reader, line: []const u8, from: usize) ?usize {
        if (reader.csv == 0 or line[from] != reader.quote) return null;
        const end = find(line, from + 1, [_]u32{ reader.quote, reader.escape }) + 1;
        const closes = end <= line.len and line[end - 1] == reader.quote;
        return if (closes and (end == line.len or line[end] == reader.delimiter)) end else null;
    }

    /// The field at `from` and where it ends. Only one with escapes is copied. Null if a quote is left open.
    inline fn field(reader: *Reader, line: []const u8, from: usize) ?struct { Bytes, usize } {
        const stop = @min(line.len, find(line, from, [_]u32{ reader.delimiter, if (reader.csv == 0) '\\' else reader.quote }));
        if (stop == line.len or line[stop] == reader.delimiter) return .{ .of(line[from..stop]), stop };
        if (reader.quotedEnd(line, from)) |end| return .{ .of(line[from + 1 .. end - 1]), end };
        const start = reader.heap;
        const end = if (reader.csv == 0) reader.textField(line, from) else reader.csvField(line, from) orelse return null;
        return .{ .of(start[0 .. reader.heap - start]), end };
    }

    /// Stores a field every `stride` entries. False, with `stop` set, unless there is one for each rule.
    inline fn split(reader: *Reader, line: []const u8, rules: []const Rule, fields: lib.Out(Bytes), stride: usize) bool {
        var count: usize = 0;
        var at: usize = 0;
        while (at <= line.len and (rules.len > 0 or line.len > 0)) : (count += 1) {
            const value, const end = reader.field(line, at) orelse {
                reader.stop = .open_quote;
                return false;
            };
            if (count < rules.len) fields[count * stride] = reader.meaning(.of(line[at..end]), value, rules[count]);
            at = end + 1;
        }
        reader.fields = count;
        if (count != rules.len) reader.stop = .ragged;
        return count == rules.len;
    }
};

/// Reads up to `rows_max` lines, returns how many, and sets `reader.stop`. `fields` holds `rows_max` for one column
/// after another. A line that is ragged, or leaves a quote open, is consumed, and listed after the others.
export fn copySplit(shared: *Reader, rules: [*]const Rule, count: usize, rows_max: usize, fields: lib.Out(Bytes), lines: lib.Out(Line)) usize {
    var reader = shared.*;
    defer shared.* = reader;
    for (lines[0..rows_max], 0..) |*line, row| {
        line.* = reader.nextLine() orelse return row;
        if (!reader.split(line.text.slice(), rules[0..count], fields + row, rows_max)) return row;
    }
    reader.stop = .full;
    return rows_max;
}

/// Passes over up to `rows_max` lines, returns how many, and sets `reader.stop`.
export fn copySkip(shared: *Reader, rows_max: usize) usize {
    var reader = shared.*;
    defer shared.* = reader;
    for (0..rows_max) |row| _ = reader.nextLine() orelse return row;
    reader.stop = .full;
    return rows_max;
}

/// Takes up to `rows_max` rows of the binary format off `input`, as far as they are whole and have `count` fields.
/// Returns how many. `fields`, which may be null, holds `rows_max` for one column after another.
export fn copyBinaryRows(input: *align(1) Bytes, count: usize, rows_max: usize, fields: ?lib.Out(Bytes)) usize {
    for (0..rows_max) |row| {
        var rest = input.slice();
        if (rest.len < 2 or @byteSwap(lib.load(u16, rest.ptr)) != count) return row;
        rest = rest[2..];
        for (0..count) |column| {
            const stated = @byteSwap(lib.load(u32, rest.ptr));
            const is_null = stated == std.math.maxInt(u32);
            const len = if (is_null) 0 else stated;
            if (rest.len < 4 or len > rest.len - 4) return row;
            if (fields) |views| views[column * rows_max + row] = if (is_null) .empty else .of(rest[4..][0..len]);
            rest = rest[4 + len ..];
        }
        input.* = .of(rest);
    }
    return rows_max;
}
