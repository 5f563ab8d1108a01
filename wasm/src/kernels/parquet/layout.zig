//! Puts bytes and values where they belong, whatever they mean.

const lib = @import("lib");

pub fn unsplit(input: [*]const u8, width: usize, count: usize, result: [*]u8) void {
    switch (width) {
        inline 4, 8 => |known| for (0..count) |index| {
            inline for (0..known) |byte| result[index * known + byte] = input[byte * count + index];
        },
        else => for (0..width) |byte| {
            for (input[byte * count ..][0..count], 0..) |value, index| result[index * width + byte] = value;
        },
    }
}

/// Works from the end, so no value is overwritten before it has moved.
pub fn spread(comptime T: type, data: [*]u8, count: usize, validity: [*]const u8, rows: usize) void {
    const values = lib.out(T, data);
    var left = count;
    var row = rows;
    while (row > left) {
        row -= 1;
        const valid = @intFromBool(lib.bit(validity, row));
        left -= valid;
        values[row] = values[left] & (0 -% @as(T, valid));
    }
}

pub fn spreadBits(values: [*]u8, count: usize, validity: [*]const u8, rows: usize) void {
    var left = count;
    var row = rows;
    while (row > left) {
        row -= 1;
        const valid = lib.bit(validity, row);
        left -= @intFromBool(valid);
        lib.setBit(values, row, valid and lib.bit(values, left));
    }
}
