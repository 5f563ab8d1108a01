//! Cuts JSON records into their members. Nested values are only stepped over: they are checked when they are read.

const std = @import("std");
const lib = @import("lib");
const Bytes = lib.Bytes;

/// Mirrors `JsonKind` in wasm/kernels/records.ts. A cell without a value is 0.
const Kind = enum(u8) { absent, boolean, int4, int8, long_number, decimal, float, date, timestamp, timestamptz, string, nested, _ };

/// Mirrors `RecordsEnd`.
const End = enum(u32) { full, starved, closed, new_key, invalid };

const Stop = error{ Starved, NewKey, Invalid };

/// Mirrors `RecordsLayout`.
const State = extern struct {
    /// Moves past each whole record.
    at: [*]const u8,
    end: [*]const u8,
    /// Each key as it is spelled, with its quotes. An empty one stands for a record that is no object.
    keys: lib.In(Bytes),
    columns: lib.In(u32),
    key_count: u32,
    /// `stride` for each column, all zero at first.
    cells: lib.Out(Bytes),
    kinds: lib.Out(Kind),
    stride: u32,
    rows: u32,
    /// The key that is new, or the place of a fault.
    found: Bytes,
};

const Block = @Vector(16, u8);

const Scanner = struct {
    at: [*]const u8,
    end: [*]const u8,
    state: *align(1) State,
    next_key: u32 = 0,

    inline fn left(self: Scanner) usize {
        return @intFromPtr(self.end) -| @intFromPtr(self.at);
    }

    inline fn since(self: Scanner, start: [*]const u8) Bytes {
        return .of(start[0 .. @intFromPtr(self.at) - @intFromPtr(start)]);
    }

    inline fn peek(self: Scanner) Stop!u8 {
        return if (self.left() == 0) error.Starved else self.at[0];
    }

    /// The first byte that is not space.
    inline fn token(self: *Scanner) Stop!u8 {
        while (true) : (self.at += 1) switch (try self.peek()) {
            ' ', '\t', '\n', '\r' => {},
            else => |byte| return byte,
        };
    }

    fn string(self: *Scanner) Stop!void {
        self.at += 1;
        while (self.left() > 0) {
            const block = lib.load(Block, self.at);
            const stops: u16 = @bitCast((block == @as(Block, @splat('"'))) | (block == @as(Block, @splat('\\'))) | (block < @as(Block, @splat(' '))));
            self.at += @ctz(stops);
            if (stops == 0) continue;
            const byte = try self.peek();
            if (byte < ' ') return error.Invalid;
            self.at += if (byte == '"') 1 else 2;
            if (byte == '"') return;
        }
        return error.Starved;
    }

    fn nested(self: *Scanner) Stop!void {
        var depth: usize = 0;
        while (true) {
            const byte = try self.peek();
            if (byte == '"') try self.string() else self.at += 1;
            if (byte == '[' or byte == '{') depth += 1;
            if (byte == ']' or byte == '}') depth -= 1;
            if (depth == 0) return;
        }
    }

    fn digits(self: *Scanner) Stop!usize {
        const start = self.at;
        while (std.ascii.isDigit(try self.peek())) self.at += 1;
        return if (self.at == start) error.Invalid else self.since(start).len;
    }

    fn word(self: *Scanner, text: []const u8, kind: Kind) Stop!Kind {
        for (text) |byte| {
            if (try self.peek() != byte) return error.Invalid;
            self.at += 1;
        }
        return kind;
    }

    /// A long number is one that a float might not hold: an integer past 15 digits is `int8` or this.
    fn number(self: *Scanner) Stop!Kind {
        const start = self.at;
        if (self.at[0] == '-') self.at += 1;
        const first = try self.peek();
        if (first == 'I') return self.word("Infinity", .float);
        const whole = try self.digits();
        if (first == '0' and whole > 1) return error.Invalid;
        const has_fraction = try self.peek() == '.';
        if (has_fraction) {
            self.at += 1;
            _ = try self.digits();
        }
        if (try self.peek() | 0x20 == 'e') {
            self.at += 1;
            if (try self.peek() == '+' or self.at[0] == '-') self.at += 1;
            return if (try self.digits() > 2) .long_number else .float;
        }
        if (has_fraction) return .decimal;
        if (whole < 10) return .int4;
        const integer = std.fmt.parseInt(i64, self.since(start).slice(), 10) catch return .long_number;
        return if (std.math.cast(i32, integer) == null) .int8 else .int4;
    }

    /// Python writes NaN and Infinity, which JSON lacks.
    fn value(self: *Scanner) Stop!Kind {
        const start = self.at;
        switch (self.at[0]) {
            '"' => {
                try self.string();
                return stringKind(start[1 .. self.since(start).len - 1]);
            },
            '[', '{' => {
                try self.nested();
                return .nested;
            },
            't' => return self.word("true", .boolean),
            'f' => return self.word("false", .boolean),
            'n' => return self.word("null", .absent),
            'N' => return self.word("NaN", .float),
            else => return self.number(),
        }
    }

    /// Records mostly repeat their keys in one order, so the search starts after the last one found.
    fn columnOf(self: *Scanner, key: Bytes) Stop!u32 {
        const count = self.state.key_count;
        for (0..count) |_| {
            const index = if (self.next_key < count) self.next_key else 0;
            self.next_key = index + 1;
            if (self.state.keys[index].equals(key)) return self.state.columns[index];
        }
        self.state.found = key;
        return error.NewKey;
    }

    fn member(self: *Scanner, key: Bytes) Stop!void {
        const cell = try self.columnOf(key) * self.state.stride + self.state.rows;
        _ = try self.token();
        const start = self.at;
        const kind = try self.value();
        self.state.kinds[cell] = kind;
        self.state.cells[cell] = if (kind == .absent) .empty else self.since(start);
    }

    fn record(self: *Scanner) Stop!void {
        if (self.at[0] == 'n') {
            _ = try self.word("null", .absent);
            return;
        }
        if (self.at[0] != '{') return self.member(.empty);
        self.at += 1;
        var is_first = true;
        while (try self.token() != '}') : (is_first = false) {
            if (!is_first) {
                if (self.at[0] != ',') return error.Invalid;
                self.at += 1;
            }
            if (try self.token() != '"') return error.Invalid;
            const start = self.at;
            try self.string();
            const key = self.since(start);
            if (try self.token() != ':') return error.Invalid;
            self.at += 1;
            try self.member(key);
        }
        self.at += 1;
    }

    /// Whether a closing bracket came first.
    fn records(self: *Scanner, rows_max: usize) Stop!bool {
        while (self.state.rows < rows_max) : (self.state.rows += 1) {
            defer self.next_key = 0;
            while (try self.token() == ',') self.at += 1;
            self.state.at = self.at;
            if (self.at[0] == ']') return true;
            try self.record();
            self.state.at = self.at;
        }
        return false;
    }
};

/// The number that the digits at `from` spell, if there are that many and it is at most `max`.
fn field(text: []const u8, from: usize, len: usize, max: u32) ?u32 {
    if (from + len > text.len) return null;
    var number: u32 = 0;
    for (text[from..][0..len]) |byte| number = number * 10 + (std.fmt.charToDigit(byte, 10) catch return null);
    return if (number <= max) number else null;
}

fn startsWithDate(text: []const u8) bool {
    if (text.len < 10 or text[4] != '-' or text[7] != '-') return false;
    const year = field(text, 0, 4, 9999) orelse 0;
    const month = field(text, 5, 2, 12) orelse 0;
    if (year == 0 or month == 0) return false;
    return (field(text, 8, 2, std.time.epoch.getDaysInMonth(@intCast(year), @enumFromInt(month))) orelse 0) > 0;
}

fn isClock(text: []const u8, hours_max: u32) bool {
    return field(text, 0, 2, hours_max) != null and field(text, 3, 2, 59) != null and text[2] == ':';
}

/// Only ISO 8601 counts, and only to the microsecond, so that no value is changed by being typed.
fn stringKind(text: []const u8) Kind {
    if (!startsWithDate(text)) return .string;
    if (text.len == 10) return .date;
    if ((text[10] != 'T' and text[10] != ' ') or !isClock(text[11..], 23)) return .string;
    var rest = text[16..];
    if (field(rest, 1, 2, 59) != null and rest[0] == ':') {
        rest = rest[3..];
        if (field(rest, 1, 1, 9) != null and rest[0] == '.') {
            var len: usize = 2;
            while (len <= 6 and field(rest, len, 1, 9) != null) len += 1;
            rest = rest[len..];
        }
    }
    if (rest.len == 0) return .timestamp;
    const has_offset = rest.len == 6 and (rest[0] == '+' or rest[0] == '-') and isClock(rest[1..], 15);
    return if (has_offset or std.mem.eql(u8, rest, "Z")) .timestamptz else .string;
}

/// Adds records until there are `rows_max`. One that is cut short may have filled some of its cells.
export fn recordsSplit(state: *align(1) State, rows_max: usize) End {
    var scanner: Scanner = .{ .at = state.at, .end = state.end, .state = state };
    const is_closed = scanner.records(rows_max) catch |stop| switch (stop) {
        error.Starved => return .starved,
        error.NewKey => return .new_key,
        error.Invalid => {
            state.found = .of(scanner.at[0..0]);
            return .invalid;
        },
    };
    return if (is_closed) .closed else .full;
}

/// A bit for each kind that occurs.
export fn recordsKinds(kinds: lib.In(Kind), rows: usize) u32 {
    var seen: u32 = 0;
    for (kinds[0..rows]) |kind| seen |= @as(u32, 1) << @intCast(@intFromEnum(kind));
    return seen;
}

/// Takes the quotes off the strings that have no escape. Lists the rows of the others, and returns how many they are.
export fn recordsUnquote(cells: lib.Out(Bytes), rows: usize, escaped: lib.Out(u32)) usize {
    var count: usize = 0;
    for (cells[0..rows], 0..) |*cell, row| {
        if (cell.len == 0 or cell.ptr()[0] != '"') continue;
        if (std.mem.indexOfScalar(u8, cell.slice(), '\\') == null) {
            cell.* = .of(cell.ptr()[1 .. cell.len - 1]);
        } else {
            escaped[count] = row;
            count += 1;
        }
    }
    return count;
}
