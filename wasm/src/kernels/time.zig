//! Arithmetic on timestamps (i64 microseconds) and dates (i32 days).
//!
//! The caller has proved from its bounds that nothing overflows. NULL rows hold any bits,
//! so all arithmetic wraps and every index is clamped.

const std = @import("std");
const lib = @import("lib");
const calendar = lib.calendar;

const micros_per_second = 1_000_000;
const micros_per_day = 86_400 * micros_per_second;

const Integers = @Vector(2, i64);
const Floats = @Vector(2, f64);

/// Below this, a whole number is the mantissa of a double that is this much greater, and the floor of a quotient
/// of doubles is exact. That makes division two rows to an instruction, which SIMD has no integer form of.
const exact_limit: f64 = 1 << 52;
const float_bias: Floats = @splat(exact_limit);
const integer_bias: Integers = @bitCast(float_bias);

inline fn toFloats(values: Integers) Floats {
    return @as(Floats, @bitCast(values | integer_bias)) - float_bias;
}

inline fn toIntegers(values: Floats) Integers {
    return @as(Integers, @bitCast(values + float_bias)) -% integer_bias;
}

inline fn floatsOf(value: u64) Floats {
    return @splat(@floatFromInt(value));
}

inline fn elapsedPair(values: lib.In(i64), row: usize, base: i64) Floats {
    return toFloats(@as(Integers, values[row..][0..2].*) -% @as(Integers, @splat(base)));
}

/// Rounds down to `base` plus a multiple of `step`. Values lie from `base` to `base + span`.
export fn timeFloor(values: lib.In(i64), base: i64, span: f64, step: u64, rows: usize, result: lib.Out(i64)) void {
    if (span >= exact_limit) {
        for (values[0..rows], result) |value, *to| to.* = value -% @as(i64, @bitCast(@as(u64, @bitCast(value -% base)) % step));
        return;
    }
    const steps = floatsOf(step);
    var row: usize = 0;
    while (row < rows) : (row += 2) {
        const floored = @floor(elapsedPair(values, row, base) / steps) * steps;
        result[row..][0..2].* = toIntegers(floored) +% @as(Integers, @splat(base));
    }
}

/// `first` plus the whole steps since `base`, which start again after each `period` unless that is 0.
/// Values lie from `base` to `base + span`.
export fn timeSteps(values: lib.In(i64), base: i64, span: f64, step: u64, period: u64, first: i32, rows: usize, result: lib.Out(i32)) void {
    if (span >= exact_limit) {
        for (values[0..rows], result) |value, *to| {
            const elapsed: u64 = @bitCast(value -% base);
            const count: u32 = @truncate((if (period == 0) elapsed else elapsed % period) / step);
            to.* = first +% @as(i32, @bitCast(count));
        }
        return;
    }
    var row: usize = 0;
    while (row < rows) : (row += 4) {
        var counts: [2]@Vector(4, i32) = undefined;
        inline for (&counts, 0..) |*count, half| {
            var elapsed = elapsedPair(values, row + half * 2, base);
            if (period != 0) elapsed -= @floor(elapsed / floatsOf(period)) * floatsOf(period);
            count.* = @bitCast(@floor(elapsed / floatsOf(step)) + float_bias);
        }
        const low_words = @shuffle(i32, counts[0], counts[1], [4]i32{ 0, 2, -1, -3 });
        result[row..][0..4].* = low_words +% @as(@Vector(4, i32), @splat(first));
    }
}

/// `values * factor + addend`, plus `others` if there are any.
export fn timeLinear(values: lib.In(i64), factor: i64, addend: i64, others: ?lib.In(i64), rows: usize, result: lib.Out(i64)) void {
    var row: usize = 0;
    while (row < rows) : (row += 2) {
        var sum: Integers = values[row..][0..2].*;
        if (factor != 1) sum *%= @splat(factor);
        if (others) |terms| sum +%= terms[row..][0..2].*;
        result[row..][0..2].* = sum +% @as(Integers, @splat(addend));
    }
}

const shift_slices = 512;

/// Adds `shifts[n]` to each value that has reached `n` of the ascending `changes`. Values lie from `base`
/// to `base + span`. That range is cut into slices, most of which hold no change, so that unsorted rows need no search.
export fn timeShift(values: lib.In(i64), base: i64, span: u64, changes: lib.In(i64), shifts: lib.In(i64), change_count: usize, rows: usize, result: lib.Out(i64)) void {
    const slice_bits: u6 = @intCast(64 - @clz(span / shift_slices));
    var reached_before: [shift_slices]usize = undefined;
    var reached: usize = 0;
    for (&reached_before, 0..) |*entry, slice| {
        while (reached < change_count and changes[reached] <= base + (@as(i64, slice) << slice_bits)) reached += 1;
        entry.* = reached;
    }
    for (values[0..rows], result) |value, *to| {
        reached = reached_before[@intCast((@as(u64, @bitCast(value -% base)) >> slice_bits) % shift_slices)];
        while (@intFromBool(reached < change_count) & @intFromBool(changes[reached] <= value) != 0) reached += 1;
        to.* = value +% shifts[reached];
    }
}

/// `values / divisor` as doubles. With a `whole_unit`, only the remainder by it is divided,
/// and the rest is added afterwards: that is how Postgres rounds seconds with their fraction.
export fn timeToFloat(values: lib.In(i64), divisor: f64, whole_unit: i64, rows: usize, result: lib.Out(f64)) void {
    for (values[0..rows], result) |value, *to| {
        const rest = if (whole_unit == 0) value else @rem(value, whole_unit);
        to.* = @as(f64, @floatFromInt(rest)) / divisor;
        if (whole_unit != 0) to.* += @as(f64, @floatFromInt(value - rest)) / divisor;
    }
}

/// Rounds `seconds - origin` to microseconds. False if a valid row is not within `limit` seconds of the origin.
export fn timeFromSeconds(seconds: lib.In(f64), validity: lib.Validity, origin: f64, limit: f64, rows: usize, result: lib.Out(i64)) bool {
    for (seconds[0..rows], result, 0..) |value, *to, row| {
        if (@abs(value - origin) <= limit) {
            to.* = @intFromFloat(roundHalfEven((value - origin) * micros_per_second));
        } else if (lib.isValid(validity, row)) return false;
    }
    return true;
}

inline fn roundHalfEven(value: f64) f64 {
    if (@abs(value) >= exact_limit) return value;
    const bias = std.math.copysign(exact_limit, value);
    return value + bias - bias;
}

/// An interval as it is stored: big-endian.
const Interval = extern struct { micros: i64, days: i32, months: i32 };

/// Spells durations as intervals of days and a time, in `heap`.
export fn timeToIntervals(durations: lib.In(i64), rows: usize, heap: lib.Out(Interval), result: lib.Out(lib.Bytes)) void {
    for (durations[0..rows], heap, result) |duration, *interval, *view| {
        const days = @divTrunc(duration, micros_per_day);
        interval.* = .{ .micros = @byteSwap(duration - days * micros_per_day), .days = @byteSwap(@as(i32, @intCast(days))), .months = 0 };
        view.* = .of(std.mem.asBytes(interval));
    }
}

/// The microseconds of intervals. False unless every valid row is as `timeToIntervals` would spell it.
export fn timeFromIntervals(intervals: lib.In(lib.Bytes), validity: lib.Validity, rows: usize, result: lib.Out(i64)) bool {
    for (intervals[0..rows], result, 0..) |view, *to, row| {
        if (!lib.isValid(validity, row)) continue;
        const interval = lib.load(Interval, view.ptr());
        const days: i64 = @byteSwap(interval.days);
        const micros = @byteSwap(interval.micros);
        if (interval.months != 0 or @abs(days) >= 1 << 24 or @abs(micros) >= micros_per_day or days * std.math.sign(micros) < 0) return false;
        to.* = days * micros_per_day + micros;
    }
    return true;
}

/// Mirrors `DayFunction` in wasm/kernels/time.ts.
const DayFunction = enum(u32) {
    year,
    quarter,
    month,
    day,
    day_of_year,
    day_of_week,
    iso_day_of_week,
    iso_year,
    iso_week,
    decade,
    century,
    millennium,
    /// The first day of a bucket of `months`, one of which starts `origin` months after 1 BC began.
    floor_months,
    /// The same day `months` later, or that month's last.
    add_months,
};

inline fn firstOfMonth(months: i32) i32 {
    return calendar.daysFromCivil(@divFloor(months, 12), @intCast(@mod(months, 12) + 1), 1);
}

/// People count years, centuries and millennia without a 0.
inline fn signed(count: i32) i32 {
    return if (count > 0) count else count - 1;
}

fn applyToDay(function: DayFunction, months: i32, origin: i32, days: i32) i32 {
    const since_monday = @mod(days +% 5, 7);
    // An ISO week belongs to the year of its Thursday.
    const anchor = if (function == .iso_year or function == .iso_week) days -% since_monday +% 3 else days;
    const date = calendar.civilFromDays(anchor);
    const month = date.year * 12 + @as(i32, @intCast(date.month - 1));
    return switch (function) {
        .year, .iso_year => signed(date.year),
        .quarter => @intCast((date.month + 2) / 3),
        .month => @intCast(date.month),
        .day => @intCast(date.day),
        .day_of_year => anchor -% calendar.daysFromCivil(date.year, 1, 0),
        .day_of_week => @mod(since_monday + 1, 7),
        .iso_day_of_week => since_monday + 1,
        .iso_week => @divFloor(anchor -% calendar.daysFromCivil(date.year, 1, 1), 7) + 1,
        .decade => @divFloor(date.year, 10),
        .century => signed(@divFloor(date.year + 99, 100)),
        .millennium => signed(@divFloor(date.year + 999, 1000)),
        .floor_months => firstOfMonth(month -% @mod(month -% origin, months)),
        .add_months => @min(firstOfMonth(month +% months) +% @as(i32, @intCast(date.day)), firstOfMonth(month +% months +% 1)) -% 1,
    };
}

export fn dayApply(function: DayFunction, months: i32, origin: i32, days: lib.In(i32), rows: usize, result: lib.Out(i32)) void {
    for (days[0..rows], result, 0..) |day, *to, row| {
        to.* = if (row > 0 and day == days[row - 1]) result[row - 1] else applyToDay(function, months, origin, day);
    }
}

/// `days - first`, or 0 where that is not below `count`: positions in a table of `count` days.
export fn dayPositions(days: lib.In(i32), first: i32, count: u32, rows: usize, result: lib.Out(u32)) void {
    const Block = @Vector(4, u32);
    var row: usize = 0;
    while (row < rows) : (row += 4) {
        const positions: Block = @bitCast(@as(@Vector(4, i32), days[row..][0..4].*) -% @as(@Vector(4, i32), @splat(first)));
        result[row..][0..4].* = @select(u32, positions < @as(Block, @splat(count)), positions, @as(Block, @splat(0)));
    }
}

/// `left + right * sign`.
export fn dayAdd(left: lib.In(i32), right: lib.In(i32), sign: i32, rows: usize, result: lib.Out(i32)) void {
    const Block = @Vector(4, i32);
    var row: usize = 0;
    while (row < rows) : (row += 4) {
        result[row..][0..4].* = @as(Block, left[row..][0..4].*) +% @as(Block, right[row..][0..4].*) *% @as(Block, @splat(sign));
    }
}

/// The whole steps between two times, in either order.
export fn timeDistance(a: lib.In(i64), b: lib.In(i64), step: u64, rows: usize, result: lib.Out(u64)) void {
    for (a[0..rows], b, result) |first, second, *steps| steps.* = @abs(first -% second) / step;
}
