//! Counts, sums, minima and maxima over every row's frame. Only the rows set in `included` take part.

const std = @import("std");
const lib = @import("lib");
const shared = @import("rows.zig");
const Span = shared.Span;

/// Integers can be taken away again, so a frame's total is a difference of running totals, even if those wrap.
noinline fn totals(comptime T: type, spans: []const Span, values: ?lib.In(T), included: lib.Validity, rows: usize, running: lib.Out(T), result: lib.Out(T)) void {
    var total: T = 0;
    for (0..rows) |row| {
        running[row] = total;
        if (lib.isValid(included, row)) total +%= if (values) |terms| terms[row] else 1;
    }
    running[rows] = total;
    for (result[0..rows], 0..) |*to, row| {
        to.* = 0;
        for (spans) |span| to.* +%= running[span.ends[row]] -% running[span.starts[row]];
    }
}

/// `running` has room for `rows + 1` counts. Sets the bit of each row whose count is not 0 in `filled`.
export fn windowCount(spans: [*]const Span, span_count: usize, included: lib.Validity, rows: usize, running: lib.Out(u32), result: lib.Out(u32), filled: [*]u8) void {
    totals(u32, spans[0..span_count], null, included, rows, running, result);
    const Block = @Vector(8, u32);
    for (filled[0 .. (rows + 7) / 8], 0..) |*bits, byte| bits.* = @bitCast(@as(Block, result[byte * 8 ..][0..8].*) != @as(Block, @splat(0)));
}

/// All in one lane, i64 or i128, which every frame's sum must fit. `running` has room for `rows + 1` values.
export fn windowSumIntegers(spans: [*]const Span, span_count: usize, lane: lib.Lane, values: [*]const u8, included: lib.Validity, rows: usize, running: [*]u8, result: [*]u8) void {
    switch (lane) {
        inline .i64, .i128 => |known| {
            const T = known.Type();
            totals(T, spans[0..span_count], lib.in(T, values), included, rows, lib.out(T, running), lib.out(T, result));
        },
        else => unreachable,
    }
}

/// Folds every frame for an operation that has no inverse. A frame that only grows goes on from the last result.
/// Any other starts afresh: row by row if it is at most `direct_max` long, and otherwise in a segment tree,
/// whose node `n` combines nodes `2n` and `2n + 1`, and whose nodes from `rows` on are the rows themselves.
fn Folder(comptime Operation: type) type {
    return struct {
        const Self = @This();
        const State = Operation.State;

        operation: Operation,
        included: lib.Validity,
        rows: usize,
        direct_max: usize,
        /// Room for `rows` states.
        tree: lib.Out(State),
        built: bool = false,

        fn run(self: *Self, spans: []const Span, result: lib.Out(State)) void {
            const first = spans[0];
            var state = Operation.identity;
            for (result[0..self.rows], 0..) |*to, row| {
                const grows = row > 0 and first.starts[row] == first.starts[row - 1];
                state = if (grows) self.extend(state, first.ends[row - 1], first.ends[row]) else self.add(Operation.identity, first, row);
                var whole = state;
                for (spans[1..]) |span| whole = self.add(whole, span, row);
                to.* = whole;
            }
        }

        inline fn leaf(self: *Self, row: usize) State {
            return if (lib.isValid(self.included, row)) self.operation.of(row) else Operation.identity;
        }

        inline fn extend(self: *Self, initial: State, start: usize, end: usize) State {
            var state = initial;
            for (start..end) |row| state = self.operation.combine(state, self.leaf(row));
            return state;
        }

        inline fn add(self: *Self, state: State, span: Span, row: usize) State {
            const start = span.starts[row];
            const end = span.ends[row];
            // A frame that is about to grow is worth reading once, and then keeps the order of its rows.
            const stays = row + 1 < self.rows and span.starts[row + 1] == start and (row == 0 or span.ends[row - 1] <= start);
            return if (end - start <= self.direct_max or stays) self.extend(state, start, end) else self.query(state, start, end);
        }

        inline fn node(self: *Self, index: usize) State {
            return if (index >= self.rows) self.leaf(index - self.rows) else self.tree[index];
        }

        fn build(self: *Self) void {
            var index = self.rows - 1;
            while (index > 0) : (index -= 1) self.tree[index] = self.operation.combine(self.node(2 * index), self.node(2 * index + 1));
            self.built = true;
        }

        fn query(self: *Self, initial: State, start: usize, end: usize) State {
            if (!self.built) self.build();
            var before = initial;
            var after = Operation.identity;
            var low = start + self.rows;
            var high = end + self.rows;
            while (low < high) {
                if (low & 1 == 1) before = self.operation.combine(before, self.node(low));
                if (high & 1 == 1) after = self.operation.combine(self.node(high - 1), after);
                low = (low + 1) / 2;
                high /= 2;
            }
            return self.operation.combine(before, after);
        }
    };
}

fn FloatSum(comptime T: type) type {
    return struct {
        const State = T;
        /// Unlike 0, this leaves every float as it is.
        const identity: T = -0.0;

        values: lib.In(T),

        inline fn of(self: @This(), row: usize) T {
            return self.values[row];
        }

        inline fn combine(_: @This(), left: T, right: T) T {
            return left + right;
        }
    };
}

/// Sums of f32 or f64, in their own lane. Frames of up to `ordered_max` rows, and those that only grow, are added
/// from first row to last. Returns false, and does nothing, if finite values are so great that a sum might overflow.
export fn windowSumFloats(spans: [*]const Span, span_count: usize, lane: lib.Lane, values: [*]const u8, included: lib.Validity, rows: usize, ordered_max: usize, tree: [*]u8, result: [*]u8) bool {
    switch (lane) {
        inline .f32, .f64 => |known| {
            const T = known.Type();
            const limit = std.math.floatMax(T) / 2 / @as(T, @floatFromInt(rows));
            for (lib.in(T, values)[0..rows], 0..) |value, row| {
                if (@abs(value) > limit and !std.math.isInf(value) and lib.isValid(included, row)) return false;
            }
            var folder: Folder(FloatSum(T)) = .{ .operation = .{ .values = lib.in(T, values) }, .included = included, .rows = rows, .direct_max = ordered_max, .tree = lib.out(T, tree) };
            folder.run(spans[0..span_count], lib.out(T, result));
        },
        else => unreachable,
    }
    return true;
}

fn Extreme(comptime lane: lib.Lane) type {
    return struct {
        const State = u32;
        const identity: u32 = shared.none;

        keys: [*]const u8,
        /// How the winner compares with the loser.
        winning: std.math.Order,

        inline fn of(_: @This(), row: usize) u32 {
            return row;
        }

        inline fn combine(self: @This(), left: u32, right: u32) u32 {
            if (left == identity or right == identity) return @min(left, right);
            return if (shared.order(lane, self.keys, left, self.keys, right) == self.winning) left else right;
        }
    };
}

/// Up to this many rows are quicker to compare than to look up in the tree.
const compared_max = 12;

/// For each row, the row of its frame with the least or greatest key, the later of equals; `none` if it has none.
export fn windowExtreme(spans: [*]const Span, span_count: usize, greatest: bool, lane: lib.Lane, keys: [*]const u8, included: lib.Validity, rows: usize, tree: lib.Out(u32), result: lib.Out(u32)) void {
    switch (lane) {
        .i8, .i16 => unreachable,
        inline else => |known| {
            var folder: Folder(Extreme(known)) = .{ .operation = .{ .keys = keys, .winning = if (greatest) .gt else .lt }, .included = included, .rows = rows, .direct_max = compared_max, .tree = tree };
            folder.run(spans[0..span_count], result);
        },
    }
}
