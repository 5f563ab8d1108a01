//! Functions on UTF-8 values. All inputs are flat. Results that are parts of their input point into it.
//! NULL rows are computed like any other, so their integer arguments may be anything.

const lib = @import("lib");
const scan = @import("text/scan.zig");

const Bytes = lib.Bytes;
const Values = lib.In(Bytes);
const Results = lib.Out(Bytes);

export fn textLength(values: Values, rows: usize, in_characters: bool, result: lib.Out(u32)) void {
    for (values[0..rows], result) |value, *length| {
        length.* = if (in_characters) scan.characterCount(value.slice()) else value.len;
    }
}

/// From character `start`, counted from 1, for `count` characters or to the end. False if a count is negative.
export fn textSubstring(values: Values, starts: lib.In(i32), counts: ?lib.In(i32), validity: lib.Validity, rows: usize, result: Results) bool {
    for (values[0..rows], starts, result, 0..) |value, start, *part, row| {
        const rest = value.slice()[scan.skip(value.slice(), @intCast(@max(start, 1) - 1))..];
        part.* = .of(rest);
        const count = (counts orelse continue)[row];
        if (count < 0 and lib.isValid(validity, row)) return false;
        const before_text = @min(@as(i64, start) - 1, 0);
        part.len = scan.skip(rest, @intCast(@max(count + before_text, 0)));
    }
    return true;
}

/// The first or last `count` characters; for a negative count, all but that many at the other end.
export fn textEnd(values: Values, counts: lib.In(i32), rows: usize, last: bool, result: Results) void {
    for (values[0..rows], counts, result) |value, count, *part| {
        const text = value.slice();
        const cut = if ((count < 0) == last) scan.skip(text, @abs(count)) else scan.skipBack(text, @abs(count));
        part.* = .of(if (last) text[cut..] else text[0..cut]);
    }
}

/// Drops the bytes whose bits are set in the 256 of `set`.
export fn textTrim(values: Values, rows: usize, set: [*]const u8, leading: bool, trailing: bool, result: Results) void {
    for (values[0..rows], result) |value, *part| {
        var text = value.slice();
        while (leading and text.len > 0 and lib.bit(set, text[0])) text = text[1..];
        while (trailing and text.len > 0 and lib.bit(set, text[text.len - 1])) text.len -= 1;
        part.* = .of(text);
    }
}

/// In characters from 1; 0 where the needle is missing.
export fn textPosition(values: Values, needles: Values, rows: usize, result: lib.Out(u32)) void {
    for (values[0..rows], needles, result) |value, needle, *position| {
        const text = value.slice();
        position.* = if (scan.find(text, 0, needle.slice())) |at| scan.characterCount(text[0..at]) + 1 else 0;
    }
}

/// Like `scan.find`, but an empty needle occurs nowhere.
inline fn findSeparator(text: []const u8, from: usize, separator: []const u8) ?usize {
    return if (separator.len == 0) null else scan.find(text, from, separator);
}

inline fn occurrences(text: []const u8, separator: []const u8) usize {
    var count: usize = 0;
    var from: usize = 0;
    while (findSeparator(text, from, separator)) |at| : (from = at + separator.len) count += 1;
    return count;
}

inline fn field(text: []const u8, separator: []const u8, number: i32) []const u8 {
    const index = if (number > 0) number - 1 else @as(i64, occurrences(text, separator)) + 1 + number;
    if (index < 0) return text[0..0];
    var from: usize = 0;
    for (0..@intCast(index)) |_| from = (findSeparator(text, from, separator) orelse return text[0..0]) + separator.len;
    return text[from .. findSeparator(text, from, separator) orelse text.len];
}

/// Fields count from 1, or from -1 at the end. False if a number is 0.
export fn textSplitPart(values: Values, separators: Values, numbers: lib.In(i32), validity: lib.Validity, rows: usize, result: Results) bool {
    for (values[0..rows], separators, numbers, result, 0..) |value, separator, number, *part, row| {
        if (number == 0 and lib.isValid(validity, row)) return false;
        part.* = .of(field(value.slice(), separator.slice(), number));
    }
    return true;
}

inline fn append(to: [*]u8, bytes: []const u8) [*]u8 {
    lib.copyOver(to, bytes.ptr, bytes.len);
    return to + bytes.len;
}

const Column = extern struct { values: Values, validity: lib.Validity };

/// Joins each row's values that are not NULL, with its separator, if there are any, between them.
export fn textJoin(columns: lib.In(Column), count: usize, separators: ?Values, rows: usize, contents: [*]u8, result: Results) void {
    var end = contents;
    for (result[0..rows], 0..) |*joined, row| {
        const start = end;
        var separator: Bytes = .empty;
        for (columns[0..count]) |column| if (lib.isValid(column.validity, row)) {
            end = append(append(end, separator.slice()), column.values[row].slice());
            if (separators) |each| separator = each[row];
        };
        joined.* = .of(start[0 .. end - start]);
    }
}

/// The room that `textReplace` needs.
export fn textReplacedLength(values: Values, olds: Values, news: Values, rows: usize) f64 {
    var total: u64 = 0;
    for (values[0..rows], olds, news) |value, old, new| {
        total += value.len;
        if (new.len > old.len) total += @as(u64, occurrences(value.slice(), old.slice())) * (new.len - old.len);
    }
    return @floatFromInt(total);
}

export fn textReplace(values: Values, olds: Values, news: Values, rows: usize, contents: [*]u8, result: Results) void {
    var end = contents;
    for (values[0..rows], olds, news, result) |value, old, new, *replaced| {
        const text = value.slice();
        const start = end;
        var from: usize = 0;
        while (findSeparator(text, from, old.slice())) |at| : (from = at + old.len) {
            end = append(append(end, text[from..at]), new.slice());
        }
        end = append(end, text[from..]);
        replaced.* = .of(start[0 .. end - start]);
    }
}

/// Changes the case of ASCII letters. Lists the rows that hold other characters in `others`, and returns their count.
export fn textAsciiCase(values: Values, rows: usize, upper: bool, contents: [*]u8, result: Results, others: lib.Out(u32)) usize {
    const first_letter = scan.splat(if (upper) 'a' else 'A');
    var end = contents;
    var count: usize = 0;
    for (values[0..rows], result, 0..) |value, *changed, row| {
        var beyond_ascii: u16 = 0;
        var at: usize = 0;
        while (at < value.len) : (at += 16) {
            const block = lib.load(scan.Block, value.ptr() + at);
            const letters = block -% first_letter < scan.splat(26);
            lib.store(scan.Block, end + at, @select(u8, letters, block ^ scan.splat(0x20), block));
            beyond_ascii |= @as(u16, @bitCast(block >= scan.splat(0x80))) & scan.firstBits(value.len - at);
        }
        changed.* = .of(end[0..value.len]);
        end += value.len;
        others[count] = row;
        count += @intFromBool(beyond_ascii != 0);
    }
    return count;
}
