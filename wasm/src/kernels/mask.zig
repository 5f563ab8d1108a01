//! Bit masks: Boolean algebra, counting, and conversion to and from lists of row numbers.

const lib = @import("lib");

const Op = enum(u32) { @"and", @"or", and_not, xor, not };

/// `not` ignores `right`.
export fn maskCombine(op: Op, left: [*]const u8, right: [*]const u8, rows: usize, result: [*]u8) void {
    switch (op) {
        inline else => |known| for (0..lib.words(rows)) |word| {
            const a = lib.in(u64, left)[word];
            const b = lib.in(u64, right)[word];
            lib.out(u64, result)[word] = switch (known) {
                .@"and" => a & b,
                .@"or" => a | b,
                .and_not => a & ~b,
                .xor => a ^ b,
                .not => ~a,
            };
        },
    }
}

export fn maskCount(mask: [*]const u8, rows: usize) usize {
    var count: usize = 0;
    for (0..lib.words(rows)) |word| count += @popCount(lib.maskWord(mask, word, rows));
    return count;
}

/// For each byte, the positions of its set bits.
const positions = blk: {
    @setEvalBranchQuota(10_000);
    var table: [256][8]u8 = @splat(@splat(0));
    for (&table, 0..) |*entry, byte| {
        var count = 0;
        for (0..8) |position| if (byte >> position & 1 != 0) {
            entry[count] = position;
            count += 1;
        };
    }
    break :blk table;
};

/// Lists the set rows and returns their count. May write 8 entries past that count.
export fn maskToRows(mask: [*]const u8, rows: usize, selection: lib.Out(u32)) usize {
    var count: usize = 0;
    for (0..lib.words(rows)) |index| {
        var word = lib.maskWord(mask, index, rows);
        if (@popCount(word) <= 6) {
            while (word != 0) : (word &= word - 1) {
                selection[count] = index * 64 + @ctz(word);
                count += 1;
            }
        } else inline for (0..8) |part| {
            const byte: u8 = @truncate(word >> (part * 8));
            const offsets: @Vector(8, u8) = positions[byte];
            const base: @Vector(8, u32) = @splat(index * 64 + part * 8);
            selection[count..][0..8].* = base + offsets;
            count += @popCount(byte);
        }
    }
    return count;
}

/// Sets the listed rows and leaves the others.
export fn maskSetRows(selection: lib.In(u32), count: usize, mask: [*]u8) void {
    for (selection[0..count]) |row| mask[row >> 3] |= @as(u8, 1) << @truncate(row);
}

/// Copies `rows` bits between any two bit positions. Keeps the bits before `to_row` and spoils up to 64 after the end.
export fn maskCopy(from: lib.Validity, from_row: usize, rows: usize, to: [*]u8, to_row: usize) void {
    const step = 56;
    var done: usize = 0;
    while (done < rows) : (done += step) {
        const source = from_row + done;
        const target = to_row + done;
        const bits = if (from) |mask| lib.load(u64, mask + source / 8) >> @intCast(source % 8) else ~@as(u64, 0);
        const shift: u6 = @intCast(target % 8);
        const kept = to[target / 8] & ((@as(u64, 1) << shift) - 1);
        lib.store(u64, to + target / 8, kept | bits << shift);
    }
}
