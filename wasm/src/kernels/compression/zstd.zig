//! Zstandard frames (RFC 8878), decoded straight into the whole output, which serves as the window.

const std = @import("std");
const buffers = @import("buffers.zig");
const fse = @import("fse.zig");
const huffman = @import("huffman.zig");
const Error = buffers.Error;
const Source = buffers.Source;
const Window = buffers.Window;

pub const frame_magic = 0xfd2fb528;
pub const block_bytes_max = 128 * 1024;

/// What the blocks of a frame pass on to each other, and room for one block's literals.
pub const Workspace = struct {
    literals: [block_bytes_max]u8,
    huffman: huffman.Table,
    has_huffman: bool,
    /// In the order of `fields`.
    tables: [3]fse.Table,
    has_tables: bool,
    recent_offsets: [3]u32,
};

/// One of the three numbers of a sequence.
const Field = struct { meanings: []const fse.Meaning, log_limit: u32, default_log: u32, default_counts: []const i16 };

/// Symbols that stand for adjoining ranges of these widths in bits.
fn adjoining(comptime first: u32, comptime widths: []const u8) [widths.len]fse.Meaning {
    var table: [widths.len]fse.Meaning = undefined;
    var base = first;
    for (&table, widths) |*meaning, width| {
        meaning.* = .{ .base = base, .extra_bits = width };
        base +%= 1 << width;
    }
    return table;
}

/// Literal length, offset and match length.
pub const fields = [3]Field{
    .{
        .meanings = &adjoining(0, &([_]u8{0} ** 16 ++ .{ 1, 1, 1, 1, 2, 2, 3, 3, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16 })),
        .log_limit = 9,
        .default_log = 6,
        .default_counts = &([_]i16{ 4, 3 } ++ .{2} ** 11 ++ .{1} ** 3 ++ .{2} ** 9 ++ .{ 3, 2 } ++ .{1} ** 5 ++ .{-1} ** 4),
    },
    .{
        .meanings = &adjoining(1, &@as([32]u8, std.simd.iota(u8, 32))),
        .log_limit = 8,
        .default_log = 5,
        .default_counts = &([_]i16{1} ** 6 ++ .{2} ** 3 ++ .{1} ** 15 ++ .{-1} ** 5),
    },
    .{
        .meanings = &adjoining(3, &([_]u8{0} ** 32 ++ .{ 1, 1, 1, 1, 2, 2, 3, 3, 4, 4, 5, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16 })),
        .log_limit = 9,
        .default_log = 6,
        .default_counts = &([_]i16{ 1, 4, 3 } ++ .{2} ** 6 ++ .{1} ** 37 ++ .{-1} ** 7),
    },
};

pub fn decode(source: *Source, window: *Window, workspace: *Workspace) Error!void {
    while (source.rest.len > 0) {
        const magic = try source.int(u32);
        if (try source.skipsFrame(magic)) continue;
        if (magic != frame_magic) return error.Corrupt;
        window.start = window.at;
        try decodeFrame(source, window, workspace);
    }
}

const FrameFlags = packed struct(u8) { dictionary_size: u2, has_checksum: bool, reserved: bool, unused: bool, single_segment: bool, content_size: u2 };
pub const BlockHeader = packed struct(u24) { last: bool, kind: enum(u2) { raw, run, compressed, reserved }, size: u21 };

fn decodeFrame(source: *Source, window: *Window, workspace: *Workspace) Error!void {
    const frame = try beginFrame(source, workspace);
    while (!try nextBlock(source, window, workspace)) {}
    if (frame.has_checksum and try source.int(u32) != @as(u32, @truncate(std.hash.XxHash64.hash(0, window.written())))) return error.Checksum;
}

/// Reads what follows the magic number.
pub fn beginFrame(source: *Source, workspace: *Workspace) Error!struct { has_checksum: bool, window_bytes: u64 } {
    const flags: FrameFlags = @bitCast(try source.int(u8));
    if (flags.reserved) return error.Corrupt;
    const descriptor = if (flags.single_segment) 0 else try source.int(u8);
    var window_bytes = @as(u64, 8 + (descriptor & 7)) << @intCast(7 + (descriptor >> 3));
    if (flags.dictionary_size > 0 and try source.sized(@as(usize, 1) << (flags.dictionary_size - 1)) != 0) return error.NeedsDictionary;
    if (flags.content_size > 0 or flags.single_segment) {
        const content_bytes: u64 = switch (flags.content_size) {
            0 => try source.int(u8),
            1 => @as(u64, try source.int(u16)) + 256,
            2 => try source.int(u32),
            3 => try source.int(u64),
        };
        window_bytes = if (flags.single_segment) content_bytes else @min(window_bytes, content_bytes);
    }
    workspace.has_huffman = false;
    workspace.has_tables = false;
    workspace.recent_offsets = .{ 1, 4, 8 };
    return .{ .has_checksum = flags.has_checksum, .window_bytes = window_bytes };
}

/// Returns whether it was the last of its frame.
pub fn nextBlock(source: *Source, window: *Window, workspace: *Workspace) Error!bool {
    const header: BlockHeader = @bitCast(try source.int(u24));
    if (header.size > block_bytes_max) return error.Corrupt;
    switch (header.kind) {
        .raw => try window.literal(try source.take(header.size)),
        .run => @memset((try window.claim(header.size))[0..header.size], try source.int(u8)),
        .compressed => try decodeBlock(try source.take(header.size), window, workspace),
        .reserved => return error.Corrupt,
    }
    return header.last;
}

fn decodeBlock(block: []const u8, window: *Window, workspace: *Workspace) Error!void {
    var source: Source = .{ .rest = block };
    const literals = try readLiterals(&source, workspace);
    const count: usize = switch (try source.int(u8)) {
        0...127 => |byte| byte,
        128...254 => |byte| @as(usize, byte - 128) << 8 | try source.int(u8),
        255 => @as(usize, 0x7f00) + try source.int(u16),
    };
    if (count == 0) return window.literal(literals);
    try readTables(&source, workspace);
    try runSequences(source.rest, count, literals, window, workspace);
}

fn readLiterals(source: *Source, workspace: *Workspace) Error![]const u8 {
    var bits: buffers.ForwardBits = .{ .bytes = source.rest };
    const kind: enum(u2) { raw, run, coded, coded_as_before } = @enumFromInt(bits.read(2));
    if (kind == .raw or kind == .run) {
        const len = bits.read(if (bits.read(1) == 0) 5 else if (bits.read(1) == 0) 12 else 20);
        source.* = try bits.finish();
        if (kind == .raw) return source.take(len);
        if (len > block_bytes_max) return error.Corrupt;
        @memset(workspace.literals[0..len], try source.int(u8));
        return workspace.literals[0..len];
    }
    const format = bits.read(2);
    const size_bits = ([_]u32{ 10, 10, 14, 18 })[format];
    const len = bits.read(size_bits);
    const coded_len = bits.read(size_bits);
    source.* = try bits.finish();
    var coded: Source = .{ .rest = try source.take(coded_len) };
    if (len > block_bytes_max or (kind == .coded_as_before and !workspace.has_huffman)) return error.Corrupt;
    if (kind == .coded) try workspace.huffman.read(&coded);
    workspace.has_huffman = true;
    const literals = workspace.literals[0..len];
    try if (format == 0) workspace.huffman.decodeOne(try .of(coded.rest), literals) else workspace.huffman.decodeFour(&coded, literals);
    return literals;
}

fn readTables(source: *Source, workspace: *Workspace) Error!void {
    const modes = try source.int(u8);
    for (&workspace.tables, fields, [_]u3{ 6, 4, 2 }) |*table, field, shift| {
        const mode: enum(u2) { default, constant, described, as_before } = @enumFromInt(modes >> shift & 3);
        switch (mode) {
            .default => table.build(field.default_log, field.default_counts, field.meanings),
            .constant => {
                const symbol = try source.int(u8);
                if (symbol >= field.meanings.len) return error.Corrupt;
                table.buildConstant(field.meanings[symbol]);
            },
            .described => try table.read(source, field.log_limit, field.meanings),
            .as_before => if (!workspace.has_tables) return error.Corrupt,
        }
    }
    workspace.has_tables = true;
}

/// Each sequence is some literals and then a match.
noinline fn runSequences(stream: []const u8, count: usize, all_literals: []const u8, output: *Window, workspace: *Workspace) Error!void {
    var window = output.*;
    var literals: Source = .{ .rest = all_literals };
    var recent = workspace.recent_offsets;
    const tables = &workspace.tables;
    var bits: fse.BackwardBits = try .of(stream);
    bits.refill();
    var literal_state = tables[0].first(&bits);
    var offset_state = tables[1].first(&bits);
    var match_state = tables[2].first(&bits);
    var left = count;
    while (bits.left >= 0) {
        bits.refill();
        const offset_code = offset_state.base + bits.read(offset_state.extra_bits);
        var match_len = match_state.base;
        var literal_len = literal_state.base;
        if (match_state.extra_bits | literal_state.extra_bits != 0) {
            match_len += bits.read(match_state.extra_bits);
            // Without these, the offset's 31 bits and the states' 26 fit one refill.
            bits.refill();
            literal_len += bits.read(literal_state.extra_bits);
        }
        try window.literal(try literals.take(literal_len));
        try window.match(resolveOffset(offset_code, literal_len, &recent), match_len);
        left -= 1;
        if (left == 0) break;
        literal_state = tables[0].next(literal_state, &bits);
        match_state = tables[2].next(match_state, &bits);
        offset_state = tables[1].next(offset_state, &bits);
    }
    if (bits.left != 0) return error.Corrupt;
    try window.literal(literals.rest);
    workspace.recent_offsets = recent;
    output.* = window;
}

/// Codes 1 to 3 pick a recent offset, one further down the list when there are no literals.
inline fn resolveOffset(code: u32, literal_len: u32, recent: *[3]u32) u32 {
    const latest, const second, const third = recent.*;
    if (code > 3) {
        recent.* = .{ code - 3, latest, second };
    } else switch (code + @intFromBool(literal_len == 0)) {
        1 => {},
        2 => recent.* = .{ second, latest, third },
        3 => recent.* = .{ third, latest, second },
        else => recent.* = .{ latest -% 1, latest, second },
    }
    return recent[0];
}
