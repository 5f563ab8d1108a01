//! Finds, among the build rows of a key, the one nearest in time. -1 stands for no row.
//! Times are compared after an exclusive or with `flip`, so -1 there looks forward in time and 0 looks back.

const std = @import("std");
const lib = @import("lib");

const none = std.math.maxInt(u32);

/// Replaces each row's head, the first row with its key, by a number for the key, and counts the keys.
/// `ends` starts as zeros. It gets the place at which each key's rows start, once they are laid out by key.
export fn nearestNumber(heads: lib.Out(u32), rows: usize, ends: lib.Out(u32)) usize {
    var count: u32 = 0;
    for (heads[0..rows], 0..) |*head, row| {
        if (head.* == none) continue;
        const is_first = head.* == row;
        head.* = if (is_first) count else heads[head.*];
        count += @intFromBool(is_first);
        ends[head.*] += 1;
    }
    var start: u32 = 0;
    for (ends[0..count]) |*end| {
        start += end.*;
        end.* = start - end.*;
    }
    return count;
}

/// Lays the rows out by key, taking them in `order` if there is one, and moves `ends` from each key's start to its end.
export fn nearestLayOut(keys: lib.In(u32), times: lib.In(i64), flip: i64, order: ?lib.In(u32), rows: usize, ends: lib.Out(u32), laid_times: lib.Out(i64), laid_rows: lib.Out(u32)) void {
    for (0..rows) |index| {
        const row = if (order) |listed| listed[index] else index;
        if (keys[row] == none) continue;
        const end = &ends[keys[row]];
        laid_times[end.*] = times[row] ^ flip;
        laid_rows[end.*] = row;
        end.* += 1;
    }
}

/// Whether the times of each key are in order.
export fn nearestIsSorted(laid_times: lib.In(i64), ends: lib.In(u32), count: usize) bool {
    var place: usize = 0;
    for (ends[0..count]) |end| {
        while (place + 1 < end) : (place += 1) if (laid_times[place] > laid_times[place + 1]) return false;
        place = end;
    }
    return true;
}

/// The first place in `start..end` whose time is above `limit`. Rows tend to come in order, so it looks near `hint` first.
inline fn firstAbove(times: lib.In(i64), start: u32, end: u32, hint: u32, limit: i64) u32 {
    var low = start;
    var high = end;
    if (hint > start and times[hint - 1] > limit) {
        high = hint - 1;
    } else {
        low = @max(start, hint);
        inline for (.{ 0, 1, 4, 32 }) |step| {
            if (low + step < high) {
                if (times[low + step] > limit) high = low + step else low += step + 1;
            }
        }
    }
    while (low < high) {
        const middle = low + (high - low) / 2;
        if (times[middle] > limit) high = middle else low = middle + 1;
    }
    return low;
}

/// Replaces each row's head by the last row of that key whose time is at or, if `strict`, strictly before its own.
/// `hints` has an entry for each key, which starts as zero.
export fn nearestFind(heads: lib.Out(u32), times: lib.In(i64), flip: i64, strict: bool, rows: usize, keys: lib.In(u32), ends: lib.In(u32), hints: lib.Out(u32), laid_times: lib.In(i64), laid_rows: lib.In(u32)) void {
    for (heads[0..rows], times) |*head, time| {
        if (head.* == none) continue;
        const key = keys[head.*];
        const start = if (key == 0) 0 else ends[key - 1];
        const limit, const overflow = @subWithOverflow(time ^ flip, @intFromBool(strict));
        const place = if (overflow != 0) start else firstAbove(laid_times, start, ends[key], hints[key], limit);
        hints[key] = place;
        head.* = if (place == start) none else laid_rows[place - 1];
    }
}
