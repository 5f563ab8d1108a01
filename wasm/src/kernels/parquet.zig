//! Parquet's encodings, and its values in the engine's forms. Each kernel is safe on any page.
//! One that can fail returns -1 if it does, and otherwise what its comment says, or 0.

const lib = @import("lib");
const Lane = lib.Lane;
const Bytes = lib.Bytes;
const gzip = @import("compression/gzip.zig");
const alp = @import("parquet/alp.zig");
const arrays = @import("parquet/arrays.zig");
const assemble = @import("parquet/assemble.zig");
const convert = @import("parquet/convert.zig");
const delta = @import("parquet/delta.zig");
const hybrid = @import("parquet/hybrid.zig");
const layout = @import("parquet/layout.zig");

inline fn status(result: anytype) i32 {
    const value = result catch return -1;
    return if (@TypeOf(value) == void) 0 else @intCast(value);
}

export fn parquetChecksum(input: [*]const u8, len: usize) u32 {
    return gzip.crc32(input[0..len]);
}

/// Levels or dictionary codes of `width` bits, which must be below `limit`, into a lane up to i32.
export fn parquetHybrid(input: [*]const u8, len: usize, width: u32, limit: u32, count: usize, lane: Lane, result: [*]u8) i32 {
    return switch (lane) {
        inline .i8, .i16, .i32 => |known| {
            const T = @Int(.unsigned, @bitSizeOf(known.Type()));
            return status(hybrid.decode(T, input[0..len], width, limit, lib.out(T, result)[0..count]));
        },
        else => unreachable,
    };
}

/// Values of one bit, into `mask` from `row` on. Returns how many are set.
export fn parquetHybridBits(input: [*]const u8, len: usize, count: usize, mask: [*]u8, row: usize) i32 {
    return status(hybrid.decodeBits(input[0..len], count, mask, row));
}

/// Rewrites the deprecated BIT_PACKED levels as a hybrid stream, at most 5 bytes longer. Returns its length.
export fn parquetRepack(input: [*]const u8, width: u32, count: usize, result: [*]u8) usize {
    return hybrid.repack(input, width, count, result);
}

/// DELTA_BINARY_PACKED, as i32 or i64. Returns the bytes read.
export fn parquetDelta(input: [*]const u8, len: usize, count: usize, lane: Lane, result: [*]u8) i32 {
    return switch (lane) {
        .i32 => status(delta.decode(u32, input[0..len], lib.out(u32, result)[0..count])),
        .i64 => status(delta.decode(u64, input[0..len], lib.out(u64, result)[0..count])),
        else => unreachable,
    };
}

export fn parquetAlp(input: [*]const u8, len: usize, count: usize, lane: Lane, result: [*]u8) i32 {
    return switch (lane) {
        inline .f32, .f64 => |known| status(alp.decode(known.Type(), input[0..len], lib.out(known.Type(), result)[0..count])),
        else => unreachable,
    };
}

/// Undoes BYTE_STREAM_SPLIT for values of `width` bytes.
export fn parquetUnsplit(input: [*]const u8, width: usize, count: usize, result: [*]u8) void {
    layout.unsplit(input, width, count, result);
}

/// Moves the first `count` values, in place, to the rows that are set in `validity`. The other rows become zero.
export fn parquetSpread(lane: Lane, values: [*]u8, count: usize, validity: [*]const u8, rows: usize) void {
    switch (lane) {
        .bit => layout.spreadBits(values, count, validity, rows),
        inline else => |known| layout.spread(@Int(.unsigned, @sizeOf(known.Type()) * 8), values, count, validity, rows),
    }
}

/// Points at PLAIN byte arrays, each after its length.
export fn parquetPrefixedArrays(input: [*]const u8, len: usize, count: usize, result: lib.Out(Bytes)) i32 {
    return status(arrays.prefixed(input[0..len], result[0..count]));
}

/// Points at byte arrays of one length.
export fn parquetFixedArrays(input: [*]const u8, width: usize, count: usize, result: lib.Out(Bytes)) void {
    for (result[0..count], 0..) |*value, index| value.* = .of(input[index * width ..][0..width]);
}

/// Points at byte arrays that lie end to end.
export fn parquetSlicedArrays(input: [*]const u8, len: usize, lengths: lib.In(u32), count: usize, result: lib.Out(Bytes)) i32 {
    return status(arrays.sliced(input[0..len], lengths, result[0..count]));
}

/// Checks DELTA_BYTE_ARRAY's parts, and that each whole has `width` bytes unless that is 0. Returns their total length.
export fn parquetJoinedLength(prefixes: lib.In(u32), suffixes: lib.In(Bytes), count: usize, width: usize) f64 {
    return @floatFromInt(arrays.joinedLength(prefixes, suffixes[0..count], width) catch return -1);
}

/// Replaces each checked suffix with its whole value, which it writes to `heap`.
export fn parquetJoinArrays(prefixes: lib.In(u32), values: lib.Out(Bytes), count: usize, heap: [*]u8) void {
    arrays.join(prefixes, values[0..count], heap);
}

/// The index of the first value that is not UTF-8 or holds a NUL; `count` if all are text.
export fn parquetFindInvalidText(values: lib.In(Bytes), count: usize) usize {
    for (values[0..count], 0..) |value, index| if (!arrays.isText(value)) return index;
    return count;
}

/// Fails if a value is outside the range of its new form.
export fn parquetConvert(conversion: convert.Conversion, values: [*]const u8, count: usize, result: [*]u8) i32 {
    return switch (conversion) {
        inline else => |known| status(convert.all(@field(convert, @tagName(known)), values, count, result)),
    };
}

export fn parquetCountLevel(levels: [*]const u8, count: usize, level: u32) usize {
    var found: usize = 0;
    for (levels[0..count]) |each| found += @intFromBool(each == level);
    return found;
}

export fn parquetSkipRows(cursor: *assemble.Cursor, rows: usize) i32 {
    return status(cursor.skipRows(rows));
}

/// Assembles the rows from `first` to `end` that fit `heap`, and returns the first that does not.
/// `heap` is aligned, has 32 spare bytes, and its `capacity` is a multiple of 16.
export fn parquetAssemble(
    nodes: [*]const assemble.Node,
    cursors: [*]assemble.Cursor,
    first: usize,
    end: usize,
    heap: [*]u8,
    capacity: usize,
    result: lib.Out(Bytes),
    validity: [*]u8,
) i32 {
    return status(assemble.fill(nodes, cursors, first, end, heap[0..capacity], result, validity));
}
