//! Dates and timestamps in DateStyle ISO. Both count from 2000-01-01, and their least and greatest values are infinite.

const std = @import("std");
const lib = @import("lib");
const literal = @import("literal.zig");

const micros_per_second = 1_000_000;
const seconds_per_day = 86_400;

/// The offsets of a time zone, over all the instants that it is asked about.
pub const Zone = extern struct {
    /// The second at which each offset comes into force, ascending. The first is not read.
    starts: lib.In(i64),
    /// Seconds east of UTC.
    offsets: lib.In(i32),
    count: usize,

    fn offsetAt(zone: *const Zone, second: i64) i32 {
        var first: usize = 0;
        var count = zone.count;
        while (count > 1) : (count -= count / 2) {
            if (zone.starts[first + count / 2] <= second) first += count / 2;
        }
        return zone.offsets[first];
    }
};

inline fn writeField(to: [*]u8, separator: u8, value: u32) usize {
    to[0] = separator;
    lib.decimal.writeDigits(to + 1, value, 2);
    return 3;
}

/// Without the era.
inline fn writeCivil(to: [*]u8, civil: lib.calendar.Civil) usize {
    const year: u32 = @intCast(if (civil.year > 0) civil.year else 1 - civil.year);
    var at: usize = if (year < 10_000) 4 else lib.decimal.digitCount(year);
    lib.decimal.writeDigits(to, year, at);
    at += writeField(to + at, '-', civil.month);
    return at + writeField(to + at, '-', civil.day);
}

inline fn writeEra(to: [*]u8, civil: lib.calendar.Civil) usize {
    return if (civil.year > 0) 0 else literal.write(to, " BC");
}

inline fn writeFraction(to: [*]u8, micros: u32) usize {
    if (micros == 0) return 0;
    to[0] = '.';
    lib.decimal.writeDigits(to + 1, micros, 6);
    var length: usize = 7;
    while (to[length - 1] == '0') length -= 1;
    return length;
}

fn writeOffset(to: [*]u8, offset: i32) usize {
    const seconds = @abs(offset);
    to[0] = if (offset < 0) '-' else '+';
    var at: usize = if (seconds < 100 * 3600) 3 else 4;
    lib.decimal.writeDigits(to + 1, seconds / 3600, at - 1);
    if (seconds % 3600 != 0) at += writeField(to + at, ':', seconds / 60 % 60);
    if (seconds % 60 != 0) at += writeField(to + at, ':', seconds % 60);
    return at;
}

inline fn writeIfInfinite(to: [*]u8, value: anytype) ?usize {
    if (value == std.math.maxInt(@TypeOf(value))) return literal.write(to, "infinity");
    return if (value == std.math.minInt(@TypeOf(value))) literal.write(to, "-infinity") else null;
}

pub fn writeDate(to: [*]u8, days: i32) usize {
    if (writeIfInfinite(to, days)) |length| return length;
    const civil = lib.calendar.civilFromDays(days);
    const at = writeCivil(to, civil);
    return at + writeEra(to + at, civil);
}

/// With a zone, the local time and its offset. Returns the length, at most 41.
pub fn writeTimestamp(to: [*]u8, micros: i64, zone: ?*const Zone) usize {
    if (writeIfInfinite(to, micros)) |length| return length;
    const instant = @divFloor(micros, micros_per_second);
    const offset = if (zone) |known| known.offsetAt(instant) else 0;
    const days = @divFloor(instant + offset, seconds_per_day);
    const second: u32 = @intCast(instant + offset - days * seconds_per_day);
    const civil = lib.calendar.civilFromDays(@intCast(days));
    var at = writeCivil(to, civil);
    at += writeField(to + at, ' ', second / 3600);
    at += writeField(to + at, ':', second / 60 % 60);
    at += writeField(to + at, ':', second % 60);
    at += writeFraction(to + at, @intCast(micros -% instant *% micros_per_second));
    if (zone != null) at += writeOffset(to + at, offset);
    return at + writeEra(to + at, civil);
}
