//! Dates and times as people write them: `31/01/2024`, `1/31/24 9:05 PM`, `31-Jan-2024`, `January 31, 2024`.
//! They are rewritten in ISO form, which moment.zig then checks and reads.

const std = @import("std");
const grouped = @import("grouped.zig");
const Kind = @import("kind.zig").Kind;
const moment = @import("moment.zig");

/// Mirrors `CSV_ISO_BYTES_MAX` in wasm/kernels/csv.ts.
pub const iso_bytes_max = 48;
/// As in Postgres, two digits below this mean a year from 2000 on.
const century_pivot = 70;
const months = [_][]const u8{ "january", "february", "march", "april", "may", "june", "july", "august", "september", "october", "november", "december" };

const Part = struct { value: u32, digits: usize };

const Reader = struct {
    rest: []const u8,

    fn number(self: *Reader) ?Part {
        const len = grouped.countDigits(self.rest);
        if (len == 0 or len > 4) return null;
        defer self.rest = self.rest[len..];
        return .{ .value = @intCast(grouped.appendDigits(0, self.rest[0..len])), .digits = len };
    }

    /// A number, or the name of a month, which has no digits.
    fn part(self: *Reader) ?Part {
        var len: usize = 0;
        while (len < self.rest.len and std.ascii.isAlphabetic(self.rest[len])) len += 1;
        if (len < 3) return self.number();
        for (months, 1..) |name, month| if (std.ascii.startsWithIgnoreCase(name, self.rest[0..len])) {
            self.rest = self.rest[len..];
            return .{ .value = @intCast(month), .digits = 0 };
        };
        return null;
    }

    /// Takes at most two of `chars`, and returns the first.
    fn gap(self: *Reader, chars: []const u8) ?u8 {
        var len: usize = 0;
        while (len < @min(2, self.rest.len) and std.mem.indexOfScalar(u8, chars, self.rest[len]) != null) len += 1;
        defer self.rest = self.rest[len..];
        return if (len == 0) null else self.rest[0];
    }
};

pub const Written = struct {
    year: u32,
    /// The day and the month if `is_open`, in either order. Otherwise the month comes first.
    pair: [2]u32,
    is_open: bool,
    has_short_year: bool,
    is_dotted: bool,
    clock: []const u8,

    pub fn read(text: []const u8) ?Written {
        var reader: Reader = .{ .rest = text };
        const a = reader.part() orelse return null;
        const gap = reader.gap("/-. ") orelse return null;
        const b = reader.part() orelse return null;
        const second_gap = reader.gap("/-., ") orelse return null;
        const c = reader.number() orelse return null;
        const is_named = a.digits == 0 or b.digits == 0;
        if (!is_named and (gap != second_gap or gap == ' ')) return null;
        const year, const first, const second = if (a.digits == 4) .{ a, b, c } else if (b.digits == 0) .{ c, b, a } else .{ c, a, b };
        if (first.digits > 2 or second.digits > 2 or second.digits == 0 or year.digits % 2 != 0) return null;
        const has_short_year = year.digits == 2;
        // `1.2.24` is as likely a version, and `12-01-24` a code.
        if (has_short_year and !is_named and gap != '/' and (gap == '-' or a.digits + b.digits < 4)) return null;
        const century: u32 = if (!has_short_year) 0 else if (year.value < century_pivot) 2000 else 1900;
        return .{
            .year = century + year.value,
            .pair = .{ first.value, second.value },
            .is_open = !is_named and a.digits != 4,
            .has_short_year = has_short_year,
            .is_dotted = gap == '.',
            .clock = reader.rest,
        };
    }

    pub fn iso(self: Written, day_first: bool, to: *[iso_bytes_max]u8) ?[]const u8 {
        const swaps = self.is_open and day_first;
        to[0..4].* = two(self.year / 100) ++ two(self.year % 100);
        to[4..10].* = .{'-'} ++ two(self.pair[@intFromBool(swaps)]) ++ .{'-'} ++ two(self.pair[@intFromBool(!swaps)]);
        if (self.clock.len == 0) return to[0..10];
        var reader: Reader = .{ .rest = self.clock };
        _ = reader.gap(", T") orelse return null;
        var hour = (reader.number() orelse return null).value;
        var tail = reader.rest;
        const is_pm = std.ascii.endsWithIgnoreCase(tail, "pm");
        if (is_pm or std.ascii.endsWithIgnoreCase(tail, "am")) {
            if (hour == 0 or hour > 12) return null;
            hour = hour % 12 + @as(u32, if (is_pm) 12 else 0);
            tail = std.mem.trimEnd(u8, tail[0 .. tail.len - 2], " \u{202f}");
        }
        if (hour > 23 or 13 + tail.len > to.len) return null;
        to[10..13].* = .{' '} ++ two(hour);
        for (tail, 13..) |char, at| to[at] = char;
        return to[0 .. 13 + tail.len];
    }

    fn asMoment(self: Written, day_first: bool) ?moment.Moment {
        var buffer: [iso_bytes_max]u8 = undefined;
        return moment.read(self.iso(day_first, &buffer) orelse return null);
    }

    /// Null if it is no date in either order.
    pub fn kinds(self: Written) ?u32 {
        const by_day = self.asMoment(true);
        const by_month = self.asMoment(false);
        const found = by_day orelse by_month orelse return null;
        const order: Kind = if (by_month == null)
            .day_first
        else if (by_day == null)
            .month_first
        else if (!self.is_open or self.pair[0] == self.pair[1])
            .blank
        else if (self.is_dotted and !self.has_short_year) .likely_day_first else .either_first;
        const year: Kind = if (self.has_short_year) .short_year else .blank;
        return @intFromEnum(found.kind) | @intFromEnum(Kind.local_date) | @intFromEnum(order) | @intFromEnum(year);
    }
};

fn two(value: u32) [2]u8 {
    return std.fmt.digits2(@intCast(value));
}
