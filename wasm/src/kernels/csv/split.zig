//! Cuts CSV text into rows and fields.
//!
//! A quote is special only at the start of a field, spaces aside, so `5" nail` needs no quoting.
//! Doubled quotes are undone in place. An empty field without quotes is NULL, and has address 0.

const lib = @import("lib");
const Bytes = lib.Bytes;

/// Mirrors `CsvStop` in wasm/kernels/csv.ts.
pub const Stop = enum(u32) { none, end, open_quote, text_after_quote, ragged };

/// Mirrors `CsvCursor` in wasm/kernels/csv.ts.
pub const Cursor = extern struct {
    /// The start of the next row.
    at: [*]u8,
    /// One byte is writable here.
    end: [*]u8,
    delimiter: u32,
    /// Nonzero if spaces at the start of a field are no part of it.
    spaced: u32,
    /// Nonzero if the text ends where a row does. Otherwise a last row that may go on is left unread.
    complete: u32,
    /// The line of the next row.
    line: u32,
    /// Why the next row was not read.
    stop: Stop,
    /// How many fields the last row that was looked at has.
    fields: u32,
    /// A byte that UTF-8 never has, if nothing is quoted.
    quote: u32,
    /// What stands before a quote inside quotes: usually another.
    escape: u32,
};

const Error = error{ End, OpenQuote, TextAfterQuote };

/// Visits the delimiters, quotes and line breaks in order, finding them 64 bytes at a time.
const Scanner = struct {
    block: [*]u8,
    /// Those of `block` that are still to be visited.
    marks: u64,
    /// The start of the next field.
    at: [*]u8,
    end: [*]u8,
    delimiter: u8,
    quote: u8,
    escape: u8,
    spaced: bool,
    complete: bool,
    line: u32,

    inline fn of(cursor: *Cursor) Scanner {
        // A line break past the end stops every search.
        cursor.end[0] = '\n';
        const delimiter: u8 = @intCast(cursor.delimiter);
        return .{
            .block = cursor.at,
            .marks = findMarks(cursor.at, delimiter, @intCast(cursor.quote)),
            .at = cursor.at,
            .end = cursor.end,
            .delimiter = delimiter,
            .quote = @intCast(cursor.quote),
            .escape = @intCast(cursor.escape),
            .spaced = cursor.spaced != 0,
            .complete = cursor.complete != 0,
            .line = cursor.line,
        };
    }

    inline fn nextMark(self: *Scanner) [*]u8 {
        while (self.marks == 0) {
            self.block += 64;
            self.marks = findMarks(self.block, self.delimiter, self.quote);
        }
        defer self.marks &= self.marks - 1;
        return self.block + @ctz(self.marks);
    }

    /// Reads a field, given the first mark from its start on, and returns the delimiter or line break after it.
    inline fn field(self: *Scanner, first_mark: [*]u8, value: *Bytes) Error![*]u8 {
        while (self.spaced and self.at[0] == ' ') self.at += 1;
        const start = self.at;
        var mark = first_mark;
        if (mark[0] == self.quote) {
            if (isSpaces(start, mark)) return self.quoted(mark, value);
            while (mark[0] == self.quote) mark = self.nextMark();
        }
        value.* = unquoted(start, mark);
        return mark;
    }

    inline fn quoted(self: *Scanner, opening: [*]u8, value: *Bytes) Error![*]u8 {
        var has_doubled = false;
        var has_separator = false;
        var closing = self.nextMark();
        while (closing[0] != self.quote or self.isEscaped(closing)) : (closing = self.nextMark()) {
            if (closing == self.end) return if (self.complete) error.OpenQuote else error.End;
            if (closing[0] == self.quote) {
                has_doubled = true;
                if (self.escape == self.quote) _ = self.nextMark();
            } else {
                has_separator = true;
                self.line +%= @intFromBool(closing[0] == '\n' or (closing[0] == '\r' and closing[1] != '\n'));
            }
        }
        var mark = self.nextMark();
        if (mark[0] != self.quote and isSpaces(closing + 1, mark)) {
            const contents = opening[1 .. closing - opening];
            value.* = .of(if (has_doubled or self.escape != self.quote) unescape(contents, self.quote, self.escape) else contents);
            return mark;
        }
        // As in `"Weird Al" Yankovic`, the quotes are text. Had they hidden a separator, the fields would be a guess.
        if (has_separator) return error.TextAfterQuote;
        while (mark[0] == self.quote) mark = self.nextMark();
        value.* = .of(self.at[0 .. mark - self.at]);
        return mark;
    }

    inline fn isEscaped(self: *const Scanner, quote: [*]u8) bool {
        if (self.escape == self.quote) return quote[1] == self.quote;
        var first = quote;
        while ((first - 1)[0] == self.escape) first -= 1;
        return (quote - first) % 2 == 1;
    }

    /// Hands each field of a row to `sink`, and returns how many there are: 0 for a blank line. In a `wide`
    /// table a line of only delimiters is blank too, for that is how a spreadsheet saves an empty row.
    inline fn row(self: *Scanner, sink: anytype, wide: bool) Error!usize {
        const start = self.at;
        if (start == self.end) return error.End;
        var count: usize = 0;
        while (true) {
            var mark = self.nextMark();
            // Most fields end at their first mark, and a loop of their own keeps its state in registers.
            if (!self.spaced) while (mark[0] == self.delimiter) : (mark = self.nextMark()) {
                sink.put(count, unquoted(self.at, mark));
                count += 1;
                self.at = mark + 1;
            };
            var value: Bytes = undefined;
            mark = try self.field(mark, &value);
            sink.put(count, value);
            count += 1;
            self.at = mark + 1;
            if (mark[0] == self.delimiter) continue;
            try self.passLineBreak(mark);
            const is_blank = if (count == 1) isSpaces(start, mark) else wide and self.isEmptyRow(start, mark, count);
            return if (is_blank) 0 else count;
        }
    }

    inline fn isEmptyRow(self: *const Scanner, start: [*]u8, end: [*]u8, count: usize) bool {
        if (end - start == count - 1) return true;
        var delimiters: usize = 0;
        for (start[0 .. end - start]) |char| {
            if (char != self.delimiter and char != ' ') return false;
            delimiters += @intFromBool(char == self.delimiter);
        }
        return delimiters == count - 1;
    }

    inline fn passLineBreak(self: *Scanner, mark: [*]u8) Error!void {
        const last = if (mark[0] == '\r' and mark[1] == '\n') self.nextMark() else mark;
        if (last == self.end and !self.complete) return error.End;
        self.at = if (last == self.end) last else last + 1;
        self.line +%= 1;
    }

    inline fn commit(self: *const Scanner, cursor: *Cursor) void {
        cursor.at = self.at;
        cursor.line = self.line;
    }
};

inline fn findMarks(block: [*]const u8, delimiter: u8, quote: u8) u64 {
    const Chars = @Vector(16, u8);
    var marks: u64 = 0;
    inline for (0..4) |part| {
        const chars = lib.load(Chars, block + part * 16);
        var found = chars == @as(Chars, @splat(delimiter));
        inline for (.{ quote, '\r', '\n' }) |char| found |= chars == @as(Chars, @splat(char));
        marks |= @as(u64, @as(u16, @bitCast(found))) << (part * 16);
    }
    return marks;
}

inline fn unquoted(start: [*]const u8, end: [*]const u8) Bytes {
    return .{ .address = if (start == end) 0 else @intFromPtr(start), .len = end - start };
}

inline fn isSpaces(start: [*]const u8, end: [*]const u8) bool {
    var at = start;
    while (at != end) : (at += 1) if (at[0] != ' ') return false;
    return true;
}

fn unescape(text: []u8, quote: u8, escape: u8) []u8 {
    var len: usize = 0;
    var at: usize = 0;
    while (at < text.len) : (len += 1) {
        at += @intFromBool(text[at] == escape and at + 1 < text.len and (text[at + 1] == quote or text[at + 1] == escape));
        text[len] = text[at];
        at += 1;
    }
    return text[0..len];
}

fn stopFor(failure: Error) Stop {
    return switch (failure) {
        error.End => .end,
        error.OpenQuote => .open_quote,
        error.TextAfterQuote => .text_after_quote,
    };
}

/// Where the fields of each column go, or null to drop them.
pub const Columns = []align(1) const ?lib.Out(Bytes);

const ColumnSink = struct {
    columns: Columns,
    row: usize = 0,

    inline fn put(self: ColumnSink, column: usize, value: Bytes) void {
        if (column >= self.columns.len) return;
        if (self.columns[column]) |values| values[self.row] = value;
    }
};

pub fn rows(cursor: *Cursor, columns: Columns, rows_max: usize) usize {
    var scanner: Scanner = .of(cursor);
    var sink: ColumnSink = .{ .columns = columns };
    cursor.stop = while (sink.row < rows_max) {
        const count = scanner.row(sink, columns.len > 1) catch |failure| break stopFor(failure);
        if (count != columns.len and count != 0) {
            cursor.fields = count;
            break .ragged;
        }
        // With one column, a blank line is how a NULL is written.
        sink.row += @intFromBool(count != 0 or columns.len == 1);
        scanner.commit(cursor);
    } else .none;
    return sink.row;
}

const RowSink = struct {
    values: []align(1) Bytes,

    inline fn put(self: RowSink, column: usize, value: Bytes) void {
        if (column < self.values.len) self.values[column] = value;
    }
};

pub fn oneRow(cursor: *Cursor, values: []align(1) Bytes) Stop {
    var scanner: Scanner = .of(cursor);
    cursor.fields = scanner.row(RowSink{ .values = values }, true) catch |failure| return stopFor(failure);
    scanner.commit(cursor);
    return .none;
}
