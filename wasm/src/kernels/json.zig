//! Follows a path through JSON text without building anything. Results point into the input.
//! Text that is not JSON gives some answer, and is never read past its end.

const lib = @import("lib");
const scan = @import("text/scan.zig");

/// Selects by `key` in an object, or by `index` in an array, where negative ones count from the end.
const Step = extern struct { key: lib.Bytes, index: i32, has_key: bool, has_index: bool };

/// The answer depends on an escape sequence, or on what an index means for a scalar: both are left to the caller.
const Undecided = error{Undecided};

/// Padded, because comparisons read whole words, and the optimizer knows where a constant ends.
const unicode_escape: []const u8 = ("\\u" ++ "\x00" ** 6)[0..2];

const Cursor = struct {
    text: []const u8,
    at: usize = 0,

    /// The next byte that is not white space; 0 at the end.
    inline fn peek(self: *Cursor) u8 {
        while (self.at < self.text.len) : (self.at += 1) {
            if (self.text[self.at] > ' ') return self.text[self.at];
        }
        return 0;
    }

    inline fn accept(self: *Cursor, symbol: u8) bool {
        if (self.peek() != symbol) return false;
        self.at += 1;
        return true;
    }

    /// Moves from just after an opening quote to just after the closing one. True if there was an escape.
    inline fn skipString(self: *Cursor) bool {
        var escaped = false;
        while (self.at < self.text.len) {
            const block = lib.load(scan.Block, self.text.ptr + self.at);
            const stops = @as(u16, @bitCast(block == scan.splat('"'))) | @as(u16, @bitCast(block == scan.splat('\\')));
            self.at += @ctz(stops);
            if (stops == 0) continue;
            self.at += 1;
            if (self.text.ptr[self.at - 1] == '"') break;
            self.at += 1;
            escaped = true;
        }
        self.at = @min(self.at, self.text.len);
        return escaped;
    }

    fn takeValue(self: *Cursor) []const u8 {
        _ = self.peek();
        const start = self.at;
        var depth: usize = 0;
        while (self.at < self.text.len) {
            const byte = self.text[self.at];
            if (depth == 0 and (byte <= ' ' or byte == ',' or byte == ']' or byte == '}')) break;
            self.at += 1;
            switch (byte) {
                '"' => _ = self.skipString(),
                '[', '{' => depth += 1,
                ']', '}' => depth -= 1,
                else => {},
            }
        }
        return self.text[start..self.at];
    }

    /// From just inside an object. Unless keys are `unique`, the last of equal ones counts.
    fn member(self: *Cursor, key: []const u8, unique: bool) Undecided!?[]const u8 {
        var found: ?[]const u8 = null;
        while (self.accept('"')) {
            const start = self.at;
            if (self.skipString()) return error.Undecided;
            const wanted = self.at - start == key.len + 1 and scan.hasAt(self.text, start, key);
            _ = self.accept(':');
            const value = self.takeValue();
            if (wanted) found = value;
            if ((wanted and unique) or !self.accept(',')) break;
        }
        return found;
    }

    /// From just inside an array.
    fn element(self: *Cursor, index: i32) ?[]const u8 {
        if (self.peek() == ']') return null;
        const before = if (index >= 0) index else index + self.elementsLeft();
        if (before < 0) return null;
        for (0..@intCast(before)) |_| {
            _ = self.takeValue();
            if (!self.accept(',')) return null;
        }
        return self.takeValue();
    }

    fn elementsLeft(self: Cursor) i32 {
        var ahead = self;
        var count: i32 = 1;
        while (ahead.takeValue().len > 0 and ahead.accept(',')) count += 1;
        return count;
    }
};

fn follow(document: []const u8, steps: []align(1) const Step, normalized: bool) Undecided!?[]const u8 {
    if (!normalized and scan.find(document, 0, unicode_escape) != null) return error.Undecided;
    var value = document;
    for (steps) |step| {
        var cursor: Cursor = .{ .text = value };
        if (cursor.accept('{')) {
            if (!step.has_key) return null;
            value = try cursor.member(step.key.slice(), normalized) orelse return null;
        } else if (cursor.accept('[')) {
            if (!step.has_index) return null;
            value = cursor.element(step.index) orelse return null;
        } else return if (step.has_key) null else error.Undecided;
    }
    return value;
}

fn asText(value: []const u8) Undecided!?[]const u8 {
    if (value.len < 2 or value[0] != '"') return if (value.len == 4 and value[0] == 'n') null else value;
    return if (scan.find(value, 0, unicode_escape[0..1]) == null) value[1 .. value.len - 1] else error.Undecided;
}

fn extract(document: []const u8, steps: []align(1) const Step, normalized: bool, as_text: bool) Undecided!?[]const u8 {
    const value = try follow(document, steps, normalized) orelse return null;
    return if (as_text) asText(value) else value;
}

/// `normalized` says that the text is jsonb's. Sets `found` for the rows with a result.
/// Lists the rows that it cannot decide in `others`, and returns their count.
export fn jsonExtract(
    values: lib.In(lib.Bytes),
    validity: lib.Validity,
    rows: usize,
    steps: lib.In(Step),
    step_count: usize,
    normalized: bool,
    as_text: bool,
    result: lib.Out(lib.Bytes),
    found: [*]u8,
    others: lib.Out(u32),
) usize {
    var count: usize = 0;
    for (values[0..rows], result, 0..) |value, *view, row| {
        const part = if (!lib.isValid(validity, row)) null else extract(value.slice(), steps[0..step_count], normalized, as_text) catch blk: {
            others[count] = row;
            count += 1;
            break :blk null;
        };
        view.* = if (part) |bytes| .of(bytes) else .empty;
        lib.setBit(found, row, part != null);
    }
    return count;
}
