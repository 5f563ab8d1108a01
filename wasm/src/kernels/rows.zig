//! Turns columns into the DataRow and CopyData messages of the Postgres protocol.

const lib = @import("lib");
const copy = @import("rows/copy.zig");
const float = @import("rows/float.zig");
const moment = @import("rows/moment.zig");
const numeric = @import("rows/numeric.zig");
const recode = @import("rows/recode.zig");
const short = @import("rows/short.zig");

/// Mirrors `CellForm` in wasm/kernels/rows.ts.
const Form = enum(u32) {
    raw,
    hex,
    bool_text,
    bool_binary,
    decimal_text,
    float_text,
    date_text,
    timestamp_text,
    binary16,
    binary32,
    binary64,
    numeric_binary,
};

const Column = extern struct {
    form: Form,
    lane: lib.Lane,
    data: [*]const u8,
    validity: lib.Validity,
    scale: u32,
    zone: ?*const moment.Zone,
    escaping: copy.Escaping,

    /// Of the i128 lane, the low half. Of a float, its bits.
    inline fn integer(column: *const Column, row: usize) i64 {
        return switch (column.lane) {
            .i8 => lib.in(i8, column.data)[row],
            .i16 => lib.in(i16, column.data)[row],
            .i32, .f32 => lib.in(i32, column.data)[row],
            .i64, .f64 => lib.in(i64, column.data)[row],
            .i128 => lib.in(i64, column.data)[row * 2],
            .bit, .bytes => unreachable,
        };
    }

    inline fn bytes(column: *const Column, row: usize) []const u8 {
        return lib.in(lib.Bytes, column.data)[row].slice();
    }

    /// At least the size of the cell, with its length word and what `copyOver` writes past it.
    inline fn room(column: *const Column, row: usize) usize {
        const fixed = 64;
        if (column.lane != .bytes) return fixed + column.scale;
        return fixed + (column.bytes(row).len << @intFromBool(column.form == .hex));
    }
};

inline fn writeBig(comptime T: type, to: [*]u8, value: T) usize {
    lib.store(T, to, @byteSwap(value));
    return @sizeOf(T);
}

inline fn writeByte(to: [*]u8, value: u8) usize {
    to[0] = value;
    return 1;
}

inline fn writeRaw(to: [*]u8, bytes: []const u8) usize {
    lib.copyOver(to, bytes.ptr, bytes.len);
    return bytes.len;
}

fn writeHex(to: [*]u8, bytes: []const u8) usize {
    const digits = "0123456789abcdef";
    to[0..2].* = "\\x".*;
    for (bytes, 1..) |byte, pair| to[pair * 2 ..][0..2].* = .{ digits[byte >> 4], digits[byte & 15] };
    return 2 + bytes.len * 2;
}

inline fn writeDecimal(to: [*]u8, value: i64, scale: usize) usize {
    return short.writeScaled(to, value, scale) orelse lib.decimal.write(to, value, scale);
}

inline fn writeDouble(to: [*]u8, value: f64) usize {
    return short.writeDouble(to, value) orelse float.write(f64, to, value);
}

inline fn writeCell(to: [*]u8, column: *const Column, row: usize) usize {
    return switch (column.form) {
        .raw => writeRaw(to, column.bytes(row)),
        .hex => writeHex(to, column.bytes(row)),
        .bool_text => writeByte(to, if (lib.bit(column.data, row)) 't' else 'f'),
        .bool_binary => writeByte(to, @intFromBool(lib.bit(column.data, row))),
        .decimal_text => if (column.lane == .i128)
            lib.decimal.write(to, lib.in(i128, column.data)[row], column.scale)
        else
            writeDecimal(to, column.integer(row), column.scale),
        .float_text => if (column.lane == .f32)
            float.write(f32, to, lib.in(f32, column.data)[row])
        else
            writeDouble(to, lib.in(f64, column.data)[row]),
        .date_text => moment.writeDate(to, @truncate(column.integer(row))),
        .timestamp_text => moment.writeTimestamp(to, column.integer(row), column.zone),
        .binary16 => writeBig(i16, to, @truncate(column.integer(row))),
        .binary32 => writeBig(i32, to, @truncate(column.integer(row))),
        .binary64 => writeBig(i64, to, column.integer(row)),
        .numeric_binary => numeric.writeBinary(to, column.bytes(row)),
    };
}

/// The type and the length.
const frame_bytes = 5;

/// A count, then each cell after its length: a DataRow, or with the other letter a row of binary COPY.
/// Returns the message's length, or null if it might not fit.
inline fn writeCounted(to: []u8, columns: []const Column, row: usize, letter: u8) ?usize {
    var at: usize = frame_bytes + 2;
    if (to.len < at) return null;
    for (columns) |*column| {
        if (column.room(row) > to.len - at) return null;
        const cell = to.ptr + at;
        if (lib.isValid(column.validity, row)) {
            const length = writeCell(cell + 4, column, row);
            at += writeBig(u32, cell, length) + length;
        } else {
            at += writeBig(i32, cell, -1);
        }
    }
    to[0] = letter;
    _ = writeBig(u32, to.ptr + 1, at - 1);
    _ = writeBig(u16, to.ptr + frame_bytes, @intCast(columns.len));
    return at;
}

/// A line of COPY's text or CSV format.
inline fn writeLine(to: []u8, columns: []const Column, row: usize, dialect: *const copy.Dialect) ?usize {
    var at: usize = frame_bytes;
    if (to.len <= at) return null;
    for (columns) |*column| {
        if (2 * column.room(row) + dialect.null_text.len > to.len - at) return null;
        const cell = to.ptr + at;
        at += if (lib.isValid(column.validity, row))
            dialect.escape(cell, writeCell(cell, column, row), column.escaping)
        else
            writeRaw(cell, dialect.null_text.slice());
        at += writeByte(to.ptr + at, dialect.delimiter);
    }
    if (columns.len == 0) at += 1;
    to[at - 1] = '\n';
    to[0] = 'd';
    _ = writeBig(u32, to.ptr + 1, at - 1);
    return at;
}

inline fn writeAll(comptime write: anytype, how: anytype, columns: []const Column, first: usize, end: usize, output: []u8, written: *usize) usize {
    var at: usize = 0;
    var row = first;
    while (row < end) : (row += 1) at += write(output[at..], columns, row, how) orelse break;
    written.* = at;
    return row;
}

/// Writes the rows from `first` to before `end` for as long as they fit, and stores the bytes used in `written`.
/// Returns the first row not written. The columns are flat.
export fn rowsWrite(letter: u8, columns: [*]const Column, count: usize, first: usize, end: usize, output: [*]u8, capacity: usize, written: *usize) usize {
    return writeAll(writeCounted, letter, columns[0..count], first, end, output[0..capacity], written);
}

/// As `rowsWrite`.
export fn rowsWriteLines(dialect: *const copy.Dialect, columns: [*]const Column, count: usize, first: usize, end: usize, output: [*]u8, capacity: usize, written: *usize) usize {
    return writeAll(writeLine, dialect, columns[0..count], first, end, output[0..capacity], written);
}

/// Converts UTF-8 to an encoding of one byte a character, into a `heap` as large as the values together.
/// Returns the first row with a character that the encoding lacks, or `rows`.
export fn rowsRecode(values: lib.In(lib.Bytes), validity: lib.Validity, rows: usize, upper_half: *const recode.UpperHalf, heap: [*]u8, result: lib.Out(lib.Bytes)) usize {
    var to = heap;
    for (values[0..rows], result, 0..) |value, *recoded, row| {
        const length = if (lib.isValid(validity, row)) recode.write(to, value.slice(), upper_half) orelse return row else 0;
        recoded.* = .of(to[0..length]);
        to += length;
    }
    return rows;
}
