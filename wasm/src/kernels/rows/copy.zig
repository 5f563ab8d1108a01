//! The escapes of COPY's text format and the quotes of its CSV, put into a cell that is already written.

const lib = @import("lib");

/// Mirrors `Escaping` in wasm/kernels/rows.ts.
pub const Escaping = enum(u32) { never, as_needed, always };

const Block = @Vector(16, u8);

inline fn equal(block: Block, char: u8) u16 {
    return @bitCast(block == @as(Block, @splat(char)));
}

/// Mirrors `describeDialect` in server/results/copy-rows.ts.
pub const Dialect = extern struct {
    null_text: lib.Bytes,
    delimiter: u8,
    quote: u8,
    escape_char: u8,
    csv: bool,
    /// Whether a cell is a whole line, which as `\.` would read as the end of the data.
    single_column: bool,

    /// Returns the new length, which is at most twice the old and two more.
    pub inline fn escape(dialect: *const Dialect, cell: [*]u8, length: usize, escaping: Escaping) usize {
        if (escaping == .never) return length;
        if (!dialect.csv) return if (dialect.hasSpecial(cell, length)) dialect.backslashed(cell, length) else length;
        const needed = escaping == .always or dialect.hasSpecial(cell, length) or dialect.isReserved(.of(cell[0..length]));
        return if (needed) dialect.quoted(cell, length) else length;
    }

    inline fn hasSpecial(dialect: *const Dialect, cell: [*]const u8, length: usize) bool {
        var at: usize = 0;
        while (at < length) : (at += 16) {
            const block = lib.load(Block, cell + at);
            const found = equal(block, dialect.delimiter) | if (dialect.csv)
                equal(block, dialect.quote) | equal(block, '\n') | equal(block, '\r')
            else
                equal(block, '\\') | @as(u16, @bitCast(block < @as(Block, @splat(' '))));
            if (found != 0) return at + @ctz(found) < length;
        }
        return false;
    }

    inline fn isReserved(dialect: *const Dialect, cell: lib.Bytes) bool {
        return cell.equals(dialect.null_text) or (dialect.single_column and cell.equals(.of("\\.")));
    }

    /// What follows the backslash, if the character needs one.
    inline fn escapeOf(dialect: *const Dialect, char: u8) ?u8 {
        if (char >= 8 and char <= '\r') return "btnvfr"[char - 8];
        return if (char == '\\' or char == dialect.delimiter) char else null;
    }

    inline fn doubled(dialect: *const Dialect, char: u8) ?u8 {
        return if (char == dialect.quote or char == dialect.escape_char) char else null;
    }

    fn backslashed(dialect: *const Dialect, cell: [*]u8, length: usize) usize {
        return dialect.expand(escapeOf, '\\', cell, length, 0);
    }

    fn quoted(dialect: *const Dialect, cell: [*]u8, length: usize) usize {
        const end = dialect.expand(doubled, dialect.escape_char, cell, length, 1);
        cell[0] = dialect.quote;
        cell[end] = dialect.quote;
        return end + 1;
    }

    /// Moves the cell up by `shift`, last byte first, with `prefix` before each that `replace` names. Returns its end.
    inline fn expand(dialect: *const Dialect, comptime replace: anytype, prefix: u8, cell: [*]u8, length: usize, shift: usize) usize {
        var end = length + shift;
        for (cell[0..length]) |char| end += @intFromBool(replace(dialect, char) != null);
        var to = end;
        var from = length;
        while (from > 0) {
            from -= 1;
            const replaced = replace(dialect, cell[from]);
            to -= 1;
            cell[to] = replaced orelse cell[from];
            if (replaced == null) continue;
            to -= 1;
            cell[to] = prefix;
        }
        return end;
    }
};
