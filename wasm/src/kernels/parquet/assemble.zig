//! Puts the leaves of a nested column together by their levels, as stored arrays or as jsonb's text.
//! The structs mirror the words that engine/formats/parquet/assembly.ts writes.

const std = @import("std");
const lib = @import("lib");
const buffers = @import("../compression/buffers.zig");
const json = @import("json.zig");
const Bytes = lib.Bytes;
const Error = buffers.Error;
const put = json.put;

/// Nodes lie in preorder. A map's two children are its key, which is text, and its value.
pub const Node = extern struct {
    kind: enum(u32) { leaf, text, object, list, map, array },
    /// The level from which the node is not NULL. From one more, a list, map or array is not empty.
    definition: u32,
    repetition: u32,
    first_cursor: u32,
    cursor_count: u32,
    /// Nodes in the subtree, with this one.
    size: u32,
    /// Its key, in an object.
    name: Bytes,
};

const Position = extern struct { entry: u32, value: u32 };

/// Steps through the level entries of one leaf. `values` has one for each entry at `definition_max`.
pub const Cursor = extern struct {
    lane: lib.Lane,
    values: [*]const u8,
    definitions: [*]const u8,
    repetitions: [*]const u8,
    entries: u32,
    definition_max: u32,
    at: Position,
    row_start: Position,

    inline fn definition(self: *const Cursor) Error!u8 {
        return if (self.at.entry < self.entries) self.definitions[self.at.entry] else error.Corrupt;
    }

    /// 0, as for a new row, after the last entry.
    inline fn repetition(self: *const Cursor) u8 {
        return if (self.at.entry < self.entries) self.repetitions[self.at.entry] else 0;
    }

    inline fn skip(self: *Cursor) Error!void {
        self.at.value += @intFromBool(try self.definition() == self.definition_max);
        self.at.entry += 1;
    }

    inline fn take(self: *Cursor, comptime T: type) Error!T {
        if (try self.definition() != self.definition_max) return error.Corrupt;
        defer self.at = .{ .entry = self.at.entry + 1, .value = self.at.value + 1 };
        return if (T == bool) lib.bit(self.values, self.at.value) else lib.in(T, self.values)[self.at.value];
    }

    /// Steps over the end of a row that began in an earlier page, and then over whole rows.
    pub fn skipRows(self: *Cursor, rows: usize) Error!void {
        for (0..rows + 1) |row| {
            if (row > 0) try self.skip();
            while (self.repetition() > 0) try self.skip();
        }
    }
};

/// Mirrors `Tag` in engine/types/structured/member.ts.
const Tag = enum(u8) { null, false, true, int32, float64, int64, bytes };

/// A member of a map that has been written.
const Member = extern struct {
    key: Bytes,
    text: Bytes,

    /// jsonb's order; of equal keys, the one written last comes first.
    fn isBefore(_: void, a: Member, b: Member) bool {
        const order = a.keyOrder(b);
        return if (order == .eq) a.text.address > b.text.address else order == .lt;
    }

    inline fn keyOrder(a: Member, b: Member) std.math.Order {
        return if (a.key.len == b.key.len) a.key.order(b.key) else std.math.order(a.key.len, b.key.len);
    }
};

/// What a window may write past its end.
const spill_bytes = 32;

const Assembler = struct {
    cursors: [*]Cursor,
    /// The members of open maps are stacked downwards from the end of its buffer.
    window: buffers.Window,

    /// If `node` does not reach the level, takes the one entry that each of its leaves then has.
    inline fn skips(self: *Assembler, node: *const Node, definition: u32) Error!bool {
        if (try self.cursors[node.first_cursor].definition() >= definition) return false;
        for (self.cursors[node.first_cursor..][0..node.cursor_count]) |*cursor| try cursor.skip();
        return true;
    }

    inline fn repeats(self: *Assembler, node: *const Node) bool {
        return self.cursors[node.first_cursor].repetition() == node.repetition;
    }

    fn value(self: *Assembler, nodes: [*]const Node) Error!void {
        if (try self.skips(&nodes[0], nodes[0].definition)) return put(&self.window, "null");
        const cursor = &self.cursors[nodes[0].first_cursor];
        const window = &self.window;
        switch (nodes[0].kind) {
            .leaf => switch (cursor.lane) {
                .bit => try if (try cursor.take(bool)) put(window, "true") else put(window, "false"),
                inline .f32, .f64 => |lane| try json.number(window, try cursor.take(lane.Type())),
                else => try window.literal((try cursor.take(Bytes)).slice()),
            },
            .text => try json.string(window, (try cursor.take(Bytes)).slice()),
            .object => try self.object(nodes),
            .list => try self.list(nodes),
            .map => try self.map(nodes),
            .array => unreachable,
        }
    }

    fn object(self: *Assembler, nodes: [*]const Node) Error!void {
        try put(&self.window, "{");
        var field: usize = 1;
        while (field < nodes[0].size) : (field += nodes[field].size) {
            if (field > 1) try put(&self.window, ", ");
            try json.string(&self.window, nodes[field].name.slice());
            try put(&self.window, ": ");
            try self.value(nodes + field);
        }
        try put(&self.window, "}");
    }

    fn list(self: *Assembler, nodes: [*]const Node) Error!void {
        if (try self.skips(&nodes[0], nodes[0].definition + 1)) return put(&self.window, "[]");
        try put(&self.window, "[");
        while (true) {
            try self.value(nodes + 1);
            if (!self.repeats(&nodes[0])) return put(&self.window, "]");
            try put(&self.window, ", ");
        }
    }

    fn map(self: *Assembler, nodes: [*]const Node) Error!void {
        if (try self.skips(&nodes[0], nodes[0].definition + 1)) return put(&self.window, "{}");
        const window = &self.window;
        try put(window, "{");
        const start = window.at;
        const stack_top = window.end;
        while (true) {
            const key = try self.cursors[nodes[1].first_cursor].take(Bytes);
            const text = window.at;
            try json.string(window, key.slice());
            try put(window, ": ");
            try self.value(nodes + 2);
            try put(window, ", ");
            if (window.room() < @sizeOf(Member)) return error.TooLong;
            window.end -= @sizeOf(Member);
            lib.store(Member, window.end + spill_bytes, .{ .key = key, .text = .of(text[0 .. window.at - text]) });
            if (!self.repeats(&nodes[0])) break;
        }
        const members: [*]Member = @ptrCast(@alignCast(window.end + spill_bytes));
        try self.reorder(start, members[0 .. (stack_top - window.end) / @sizeOf(Member)]);
        window.end = stack_top;
        window.at -= ", ".len;
        try put(window, "}");
    }

    /// Rewrites the members, which lie from `start` on, in order and with each key once.
    fn reorder(self: *Assembler, start: [*]u8, members: []Member) Error!void {
        if (members.len == 1) return;
        std.sort.heap(Member, members, {}, Member.isBefore);
        const copy = self.window.at;
        for (members, 0..) |member, index| {
            if (index == 0 or member.keyOrder(members[index - 1]) != .eq) try self.window.literal(member.text.slice());
        }
        const len = self.window.at - copy;
        @memcpy(start[0..len], copy[0..len]);
        self.window.at = start + len;
    }

    inline fn bigEndian(self: *Assembler, number: anytype) Error!void {
        const Raw = @Int(.unsigned, @bitSizeOf(@TypeOf(number)));
        lib.store(Raw, try self.window.claim(@sizeOf(Raw)), @byteSwap(@as(Raw, @bitCast(number))));
    }

    inline fn tagged(self: *Assembler, tag: Tag, number: anytype) Error!void {
        try self.bigEndian(@intFromEnum(tag));
        try self.bigEndian(number);
    }

    inline fn element(self: *Assembler, nodes: [*]const Node) Error!void {
        if (try self.skips(&nodes[0], nodes[0].definition)) return self.bigEndian(@intFromEnum(Tag.null));
        const cursor = &self.cursors[nodes[0].first_cursor];
        switch (if (nodes[0].kind == .leaf) cursor.lane else .bytes) {
            .bit => try self.bigEndian(@intFromEnum(if (try cursor.take(bool)) Tag.true else Tag.false)),
            .i32 => try self.tagged(.int32, try cursor.take(i32)),
            .i64 => try self.tagged(.int64, try cursor.take(i64)),
            inline .f32, .f64 => |lane| try self.tagged(.float64, @as(f64, try cursor.take(lane.Type()))),
            else => {
                try self.tagged(.bytes, @as(u32, 0));
                const start = self.window.at;
                try self.value(nodes);
                lib.store(u32, start - 4, @byteSwap(self.window.at - start));
            },
        }
    }

    /// The number of dimensions, the length and lower bound of each, and the elements.
    fn array(self: *Assembler, nodes: [*]const Node) Error!void {
        if (try self.skips(&nodes[0], nodes[0].definition + 1)) return put(&self.window, "\x00");
        const header = self.window.at;
        try put(&self.window, "\x01" ++ "\x00\x00\x00\x00" ++ "\x00\x00\x00\x01");
        var len: u32 = 1;
        while (true) : (len += 1) {
            try self.element(nodes + 1);
            if (!self.repeats(&nodes[0])) return lib.store(u32, header + 1, @byteSwap(len));
        }
    }

    /// False for NULL.
    fn row(self: *Assembler, nodes: [*]const Node) Error!bool {
        if (try self.skips(&nodes[0], nodes[0].definition)) return false;
        try if (nodes[0].kind == .array) self.array(nodes) else self.value(nodes);
        return true;
    }
};

/// Fills `heap` with whole rows, from `first` up to at most `end`, and returns the row to go on from.
pub fn fill(nodes: [*]const Node, cursors: [*]Cursor, first: usize, end: usize, heap: []u8, result: lib.Out(Bytes), validity: [*]u8) Error!usize {
    var assembler: Assembler = .{ .cursors = cursors, .window = .of(heap) };
    const all = cursors[0..nodes[0].cursor_count];
    for (first..end) |row| {
        for (all) |*cursor| cursor.row_start = cursor.at;
        const start = assembler.window.at;
        const valid = assembler.row(nodes) catch |failure| {
            if (failure != error.TooLong) return failure;
            for (all) |*cursor| cursor.at = cursor.row_start;
            return row;
        };
        for (all) |*cursor| if (cursor.repetition() != 0) return error.Corrupt;
        lib.setBit(validity, row, valid);
        result[row] = .of(start[0 .. assembler.window.at - start]);
    }
    return end;
}
