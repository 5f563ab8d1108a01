//! The fields of COPY FROM as values. What a reader here does not take is listed for the type's own input function.

const std = @import("std");
const lib = @import("lib");
const binary = @import("fields/binary.zig");
const text = @import("fields/text.zig");
const Bytes = lib.Bytes;
const Rules = @import("fields/rules.zig").Rules;

/// Mirrors `FieldReader` in wasm/kernels/fields.ts. Each names a function of both forms.
const Reader = enum(u32) { boolean, int2, int4, int8, float4, float8, decimal, scaled, numeric, date, time, timestamp, timestamptz, string, padded, uuid, bytea };

/// Sets the validity of the rows that it reads, lists the others that are not NULL in `left`, and counts those.
/// Rows without a value hold zero.
export fn fieldsRead(reader: Reader, is_binary: bool, fields: lib.In(Bytes), rows: usize, rules: *align(1) Rules, result: [*]u8, validity: [*]u8, left: lib.Out(u32)) usize {
    @memset(validity[0 .. lib.words(rows) * 8], 0xff);
    return switch (reader) {
        inline else => |known| if (is_binary)
            readAll(@field(binary, @tagName(known)), fields[0..rows], rules, result, validity, left)
        else
            readAll(@field(text, @tagName(known)), fields[0..rows], rules, result, validity, left),
    };
}

noinline fn readAll(comptime read: anytype, fields: []align(1) const Bytes, shared_rules: *align(1) Rules, result: [*]u8, validity: [*]u8, left: lib.Out(u32)) usize {
    const T = @typeInfo(@typeInfo(@TypeOf(read)).@"fn".return_type.?).optional.child;
    var rules = shared_rules.*;
    defer shared_rules.* = rules;
    var count: usize = 0;
    for (fields, 0..) |field, row| {
        const value = (if (field.address == 0) null else read(field.slice(), &rules)) orelse missing: {
            lib.setBit(validity, row, false);
            left[count] = row;
            count += @intFromBool(field.address != 0 or field.len != 0);
            break :missing std.mem.zeroes(T);
        };
        if (T == bool) lib.setBit(result, row, value) else lib.out(T, result)[row] = value;
    }
    return count;
}
