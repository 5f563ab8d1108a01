//! Folds rows into per-group state. Null `groups` means that every row is in group 0.
//! `seen` has a byte for each group, set once the group has had a value.

const std = @import("std");
const lib = @import("lib");
const Lane = lib.Lane;
const Bytes = lib.Bytes;

const Groups = ?lib.In(u32);

/// Calls `fold.step(row, group)` for each valid row, in order.
inline fn eachRow(fold: anytype, groups: Groups, validity: lib.Validity, rows: usize) void {
    if (validity == null and groups != null) {
        const ids = groups.?;
        var row: usize = 0;
        while (row + 4 <= rows) : (row += 4) {
            inline for (0..4) |i| fold.step(row + i, ids[row + i]);
        }
        while (row < rows) : (row += 1) fold.step(row, ids[row]);
        return;
    }
    for (0..lib.words(rows)) |index| {
        var word = lib.maskWord(validity, index, rows);
        while (word != 0) : (word &= word - 1) {
            const row = index * 64 + @ctz(word);
            fold.step(row, if (groups) |ids| ids[row] else 0);
        }
    }
}

export fn aggregateCount(groups: Groups, validity: lib.Validity, rows: usize, counts: lib.Out(i64)) void {
    if (groups == null) {
        for (0..lib.words(rows)) |index| counts[0] += @popCount(lib.maskWord(validity, index, rows));
        return;
    }
    const Fold = struct {
        counts: lib.Out(i64),
        inline fn step(self: @This(), _: usize, group: u32) void {
            self.counts[group] += 1;
        }
    };
    eachRow(Fold{ .counts = counts }, groups, validity, rows);
}

const Op = enum(u32) { sum, min, max };

inline fn combine(comptime op: Op, state: anytype, value: @TypeOf(state)) @TypeOf(state) {
    if (@typeInfo(@TypeOf(state)) == .float) return switch (op) {
        .sum => unreachable, // It can overflow: see `aggregateSumFloats`.
        // NaN ranks highest, and the later of two equal values wins, which shows for zeros.
        .min => if (state < value or value != value) state else value,
        .max => if (state > value or state != state) state else value,
    };
    return switch (op) {
        .sum => state +% value,
        .min => @min(state, value),
        .max => @max(state, value),
    };
}

noinline fn foldValues(comptime op: Op, comptime T: type, comptime State: type, values: [*]const u8, groups: Groups, validity: lib.Validity, rows: usize, states: [*]u8, seen: [*]u8) void {
    if (groups == null and validity == null) {
        var state = lib.load(State, states);
        for (lib.in(T, values)[0..rows]) |value| state = combine(op, state, value);
        lib.store(State, states, state);
        if (rows > 0) seen[0] = 1;
        return;
    }
    const Fold = struct {
        values: lib.In(T),
        states: lib.Out(State),
        seen: [*]u8,
        inline fn step(self: @This(), row: usize, group: u32) void {
            self.states[group] = combine(op, self.states[group], self.values[row]);
            self.seen[group] = 1;
        }
    };
    eachRow(Fold{ .values = lib.in(T, values), .states = lib.out(State, states), .seen = seen }, groups, validity, rows);
}

/// States start at the operation's identity. Floats have states of their own lane. Integers have i64 states,
/// or for a `wide` sum of i64 or i128, i128 states; the caller knows from bounds that a sum cannot overflow.
export fn aggregateFold(op: Op, lane: Lane, wide: bool, values: [*]const u8, groups: Groups, validity: lib.Validity, rows: usize, states: [*]u8, seen: [*]u8) void {
    if (wide) return switch (lane) {
        inline .i64, .i128 => |known| foldValues(.sum, known.Type(), i128, values, groups, validity, rows, states, seen),
        else => unreachable,
    };
    switch (op) {
        inline else => |known_op| switch (lane) {
            inline .i8, .i16, .i32, .i64 => |known| foldValues(known_op, known.Type(), i64, values, groups, validity, rows, states, seen),
            inline .f32, .f64 => |known| foldValues(known_op, known.Type(), known.Type(), values, groups, validity, rows, states, seen),
            else => unreachable,
        },
    }
}

/// Adds floats one by one, and returns false as soon as two finite ones make an infinity.
export fn aggregateSumFloats(lane: Lane, values: [*]const u8, groups: Groups, validity: lib.Validity, rows: usize, sums: [*]u8, seen: [*]u8) bool {
    switch (lane) {
        inline .f32, .f64 => |known| for (lib.in(known.Type(), values)[0..rows], 0..) |value, row| {
            if (!lib.isValid(validity, row)) continue;
            const group = if (groups) |ids| ids[row] else 0;
            const sum = &lib.out(known.Type(), sums)[group];
            const total = sum.* + value;
            const infinity = std.math.inf(known.Type());
            if (@abs(total) == infinity and @abs(sum.*) != infinity and @abs(value) != infinity) return false;
            sum.* = total;
            seen[group] = 1;
        },
        else => unreachable,
    }
    return true;
}

fn rescaled(value: i128, digits: usize) ?i128 {
    if (@abs(value) >= lib.decimal.powers[37 - digits]) return null;
    return if (digits == 0) value else value * @as(i128, @intCast(lib.decimal.powers[digits]));
}

/// Adds decimals spelled in text; each group's scale grows to the largest that it meets.
/// Lists, and counts, the rows that it leaves out because they are not finite or the sum would pass 37 digits.
export fn aggregateSumDecimals(texts: lib.In(Bytes), groups: Groups, validity: lib.Validity, rows: usize, sums: lib.Out(i128), scales: [*]u8, seen: [*]u8, left_out: lib.Out(u32)) usize {
    var count: usize = 0;
    for (texts[0..rows], 0..) |text, row| {
        if (!lib.isValid(validity, row)) continue;
        const group = if (groups) |ids| ids[row] else 0;
        seen[group] = 1;
        add: {
            const term = lib.decimal.read(text.slice()) orelse break :add;
            const scale = @max(term.scale, scales[group]);
            if (scale > 37) break :add;
            const sum = rescaled(sums[group], scale - scales[group]) orelse break :add;
            sums[group] = sum + (rescaled(term.value, scale - term.scale) orelse break :add);
            scales[group] = @intCast(scale);
            continue;
        }
        left_out[count] = row;
        count += 1;
    }
    return count;
}

/// Spells the sums above. `heap` has 41 bytes for each.
export fn aggregateSpellDecimals(sums: lib.In(i128), scales: [*]const u8, count: usize, heap: [*]u8, texts: lib.Out(Bytes)) void {
    var to = heap;
    for (sums[0..count], scales, texts) |sum, scale, *text| {
        text.* = .of(to[0..lib.decimal.write(to, sum, scale)]);
        to += text.len;
    }
}

const Choice = enum(u32) { first, least, greatest };

/// Picks a row for each group: its first, or that with the least or greatest key, the later of equals if `ties`.
/// `places[group]` is where the caller keeps the group's row. This batch's picks are listed in `picked`, and
/// counted; they get the places from `next_place` on. `kept_keys` has the keys of the places below that.
export fn aggregateChoose(choice: Choice, ties: bool, keys: ?lib.In(Bytes), groups: Groups, validity: lib.Validity, rows: usize, kept_keys: ?lib.In(Bytes), next_place: usize, places: lib.Out(u32), seen: [*]u8, picked: lib.Out(u32)) usize {
    var count: usize = 0;
    for (0..rows) |row| {
        if (!lib.isValid(validity, row)) continue;
        const group = if (groups) |ids| ids[row] else 0;
        if (seen[group] != 0) {
            if (choice == .first) continue;
            const place = places[group];
            const best = if (place < next_place) kept_keys.?[place] else keys.?[picked[place - next_place]];
            const order = keys.?[row].order(best);
            if (if (order == .eq) !ties else (order == .lt) != (choice == .least)) continue;
            if (place >= next_place) {
                picked[place - next_place] = row;
                continue;
            }
        }
        seen[group] = 1;
        places[group] = next_place + count;
        picked[count] = row;
        count += 1;
    }
    return count;
}

/// Like `aggregateChoose`, for the greatest of integer keys after an exclusive or with `flip`. Each group's best key is
/// in `best`, and its rank in `seen`: 2 for a value, and `null_rank`, which is 1 or 3, for NULL.
export fn aggregateChooseInteger(ties: bool, keys: lib.In(i64), flip: i64, null_rank: u32, groups: Groups, validity: lib.Validity, rows: usize, best: lib.Out(i64), next_place: usize, places: lib.Out(u32), seen: [*]u8, picked: lib.Out(u32)) usize {
    var count: usize = 0;
    // Going against the ties, a group whose keys rise with its rows is settled by the first of them that is met.
    for (0..rows) |step| {
        const row = if (ties) rows - 1 - step else step;
        const group = if (groups) |ids| ids[row] else 0;
        const is_value = lib.isValid(validity, row);
        const rank: u8 = if (is_value) 2 else @intCast(null_rank);
        const key = if (is_value) keys[row] ^ flip else 0;
        if (rank < seen[group] or (rank == seen[group] and key < best[group])) continue;
        const is_picked = seen[group] != 0 and places[group] >= next_place;
        if (rank == seen[group] and key == best[group] and (is_picked or !ties)) continue;
        if (!is_picked) {
            places[group] = next_place + count;
            count += 1;
        }
        picked[places[group] - next_place] = row;
        seen[group] = rank;
        best[group] = key;
    }
    return count;
}
