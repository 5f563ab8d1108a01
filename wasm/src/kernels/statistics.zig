//! Per-group state for bitwise aggregates, moments and percentiles. Null `groups` means that every row is in group 0.

const std = @import("std");
const lib = @import("lib");

const Groups = ?lib.In(u32);

inline fn groupOf(groups: Groups, row: usize) usize {
    return if (groups) |ids| ids[row] else 0;
}

const BitOp = enum(u32) { @"and", @"or", xor };

/// States start at the operation's identity. `seen` has a byte for each group, set once it has had a value.
export fn foldBits(op: BitOp, values: lib.In(i64), groups: Groups, validity: lib.Validity, rows: usize, states: lib.Out(i64), seen: [*]u8) void {
    switch (op) {
        inline else => |known| for (values[0..rows], 0..) |value, row| {
            if (!lib.isValid(validity, row)) continue;
            const group = groupOf(groups, row);
            seen[group] = 1;
            switch (known) {
                .@"and" => states[group] &= value,
                .@"or" => states[group] |= value,
                .xor => states[group] ^= value,
            }
        },
    }
}

/// Mirrors `Moments` in engine/functions/number/aggregates/moments.ts. One variable uses only the first of each pair.
const Moments = extern struct {
    count: f64,
    sums: [2]f64,
    /// Sums of squared deviations from the mean, and of the two deviations' products.
    squares: [2]f64,
    products: f64,
};

/// Youngs and Cramer's update. Adds nothing and returns false unless all its results are finite.
inline fn addPoint(state: *align(1) Moments, x: f64, y: f64) bool {
    const Both = @Vector(2, f64);
    const point: Both = .{ x, y };
    const count = state.count + 1;
    const sums = @as(Both, state.sums) + point;
    const deviations = point * @as(Both, @splat(count)) - sums;
    const weight = if (state.count == 0) 0 else 1 / (count * state.count);
    const squares = @as(Both, state.squares) + deviations * deviations * @as(Both, @splat(weight));
    const products = state.products + deviations[0] * deviations[1] * weight;
    if (!std.math.isFinite(squares[0] + squares[1])) return false;
    state.* = .{ .count = count, .sums = sums, .squares = squares, .products = products };
    return true;
}

/// As `addPoint`, which it would equal but for dividing where that multiplies, as Postgres does for one variable.
inline fn addValue(state: *align(1) Moments, x: f64) bool {
    const count = state.count + 1;
    const sum = state.sums[0] + x;
    const deviation = x * count - sum;
    const square = state.squares[0] + deviation * deviation / @max(count * state.count, 1);
    if (!std.math.isFinite(square)) return false;
    state.count = count;
    state.sums[0] = sum;
    state.squares[0] = square;
    return true;
}

/// Adds the valid rows from `start` on, up to the first that does not keep its group's state finite.
/// Returns that row, or `rows`. `ys` is null for one variable.
export fn momentsAdd(xs: lib.In(f64), ys: ?lib.In(f64), groups: Groups, validity: lib.Validity, start: usize, rows: usize, states: lib.Out(Moments)) usize {
    for (start..rows) |row| {
        if (!lib.isValid(validity, row)) continue;
        const state = &states[groupOf(groups, row)];
        if (!(if (ys) |known| addPoint(state, xs[row], known[row]) else addValue(state, xs[row]))) return row;
    }
    return rows;
}

/// Integers that are ordered as the doubles are, with every NaN highest.
export fn ranksKeyFloats(values: lib.In(f64), rows: usize, keys: lib.Out(i64)) void {
    for (values[0..rows], keys) |value, *key| {
        const bits: i64 = @bitCast(if (value == value) value else std.math.nan(f64));
        key.* = bits ^ (bits >> 63 & std.math.maxInt(i64));
    }
}

/// The double that `ranksKeyFloats` made this key from.
export fn ranksFloatOfKey(key: *align(1) const i64) f64 {
    return @bitCast(key.* ^ (key.* >> 63 & std.math.maxInt(i64)));
}

/// Copies the valid rows' keys and groups, and counts them.
export fn ranksKeep(keys: lib.In(i64), groups: Groups, validity: lib.Validity, rows: usize, kept_keys: lib.Out(i64), kept_groups: lib.Out(u32)) usize {
    var count: usize = 0;
    for (keys[0..rows], 0..) |key, row| {
        kept_keys[count] = key;
        kept_groups[count] = groupOf(groups, row);
        count += @intFromBool(lib.isValid(validity, row));
    }
    return count;
}

/// Sorts keys by group. `starts` has `group_count + 1` zeros, and gets the position of each group's first key.
export fn ranksGroup(keys: lib.In(i64), groups: lib.In(u32), count: usize, group_count: usize, starts: lib.Out(u32), grouped: lib.Out(i64)) void {
    for (groups[0..count]) |group| starts[group] += 1;
    for (0..group_count) |group| starts[group + 1] += starts[group];
    for (keys[0..count], groups) |key, group| {
        starts[group] -= 1;
        grouped[starts[group]] = key;
    }
}

/// Moves the keys below the pivot, or with `or_equal` those not above it, to the front. It has no branch to mispredict.
inline fn partition(keys: []align(1) i64, pivot: i64, comptime or_equal: bool) usize {
    var count: usize = 0;
    for (keys) |*slot| {
        const key = slot.*;
        slot.* = keys[count];
        keys[count] = key;
        count += @intFromBool(if (or_equal) key <= pivot else key < pivot);
    }
    return count;
}

/// Quickselect: puts at `rank` the key that sorting would, with none greater before it and none less after it.
export fn ranksSelect(keys: lib.Out(i64), count: usize, rank: usize) void {
    var low: usize = 0;
    var high = count;
    var random: std.Random.SplitMix64 = .init(count);
    while (high - low > 1) {
        var samples: [3]i64 = undefined;
        for (&samples) |*sample| sample.* = keys[low + @as(usize, @intCast((random.next() >> 32) * (high - low) >> 32))];
        const pivot = @max(@min(samples[0], samples[1]), @min(@max(samples[0], samples[1]), samples[2]));
        const below = low + partition(keys[low..high], pivot, false);
        if (rank < below) {
            high = below;
        } else if (below > low) {
            low = below;
        } else {
            low += partition(keys[low..high], pivot, true);
            if (rank < low) return;
        }
    }
}
