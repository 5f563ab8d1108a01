//! Conversions between vectors and QMCB payloads.

const lib = @import("lib");

/// Writes `rows + 1` offsets and the valid values end to end. `contents` has 16 spare bytes.
export fn framePackBytes(values: lib.In(lib.Bytes), validity: lib.Validity, rows: usize, offsets: lib.Out(u32), contents: [*]u8) void {
    var end: usize = 0;
    for (values[0..rows], 0..) |value, row| {
        offsets[row] = end;
        const len = if (lib.isValid(validity, row)) value.len else 0;
        lib.copyOver(contents + end, value.ptr(), len);
        end += len;
    }
    offsets[rows] = end;
}

/// Makes views from offsets. False if they decrease or pass `len`.
export fn frameUnpackBytes(offsets: lib.In(u32), rows: usize, contents: [*]const u8, len: usize, values: lib.Out(lib.Bytes)) bool {
    for (values[0..rows], 0..) |*value, row| {
        const start = offsets[row];
        const end = offsets[row + 1];
        if (start > end or end > len) return false;
        value.* = .of(contents[start..end]);
    }
    return true;
}

/// Zeroes the NULL rows, so that equal columns have equal bytes and stale memory never leaves the thread.
export fn frameClearNulls(width: usize, values: [*]u8, validity: [*]const u8, rows: usize) void {
    switch (width) {
        inline 1, 2, 4, 8, 16 => |known| for (lib.out(@Int(.unsigned, known * 8), values)[0..rows], 0..) |*value, row| {
            if (!lib.bit(validity, row)) value.* = 0;
        },
        else => unreachable,
    }
}
