//! The spellings of dates and timestamps that CSV columns are typed by: those that start with the year.

const std = @import("std");
const lib = @import("lib");
const Kind = @import("kind.zig").Kind;

pub const Moment = struct {
    kind: Kind,
    /// Since 2000-01-01.
    days: i32,
    /// Since the start of that day, in UTC if the text has a zone.
    microseconds: i64 = 0,

    pub inline fn timestamp(self: Moment) i64 {
        return @as(i64, self.days) * std.time.us_per_day + self.microseconds;
    }
};

const days_in_month = [12]u8{ 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31 };

/// `YYYY-MM-DD[( |T)HH:MM[:SS[.fraction]][zone]]`, or the same with slashes in the date.
pub inline fn read(text: []const u8) ?Moment {
    const days = readDate(text) orelse return null;
    if (text.len == 10) return .{ .kind = .date, .days = days };
    if (text[10] != ' ' and text[10] != 'T') return null;
    var rest = text[11..];
    const clock = readClock(&rest) orelse return null;
    const offset = if (rest.len == 0) 0 else readZone(rest) orelse return null;
    return .{
        .kind = if (rest.len == 0) .timestamp else .timestamptz,
        .days = days,
        .microseconds = clock - @as(i64, offset) * std.time.us_per_s,
    };
}

/// Takes `HH:MM[:SS[.fraction]]`, and gives microseconds.
pub inline fn readClock(rest: *[]const u8) ?i64 {
    if (rest.len < 5 or rest.*[2] != ':') return null;
    var seconds = (pair(rest.*, 23) orelse return null) * 3600 + (pair(rest.*[3..], 59) orelse return null) * 60;
    var fraction: u32 = 0;
    rest.* = rest.*[5..];
    if (rest.len >= 3 and rest.*[0] == ':') {
        seconds += pair(rest.*[1..], 59) orelse return null;
        rest.* = rest.*[3..];
        if (rest.len > 0 and rest.*[0] == '.') fraction = readFraction(rest) orelse return null;
    }
    return @as(i64, seconds) * std.time.us_per_s + fraction;
}

inline fn readDate(text: []const u8) ?i32 {
    if (text.len < 10 or (text[4] != '-' and text[4] != '/') or text[7] != text[4]) return null;
    const year = (pair(text, 99) orelse return null) * 100 + (pair(text[2..], 99) orelse return null);
    const month: u32 = @intCast(pair(text[5..], 12) orelse return null);
    const day: u32 = @intCast(pair(text[8..], 31) orelse return null);
    if (year == 0 or month == 0 or day == 0) return null;
    if (day > days_in_month[month - 1] and !(day == 29 and std.time.epoch.isLeapYear(@intCast(year)))) return null;
    return lib.calendar.daysFromCivil(year, month, day);
}

/// Two digits that make at most `max`.
inline fn pair(text: []const u8, max: i32) ?i32 {
    const tens: i32 = text[0] -% '0';
    const ones: i32 = text[1] -% '0';
    return if (ones > 9 or tens * 10 + ones > max) null else tens * 10 + ones;
}

/// Takes a point and up to nine digits, and rounds them to microseconds through a double, as Postgres does.
fn readFraction(rest: *[]const u8) ?u32 {
    var value: u32 = 0;
    var unit: u32 = 1;
    var text = rest.*[1..];
    while (text.len > 0 and std.ascii.isDigit(text[0]) and unit < std.time.ns_per_s) : (text = text[1..]) {
        value = value * 10 + (text[0] - '0');
        unit *= 10;
    }
    rest.* = text;
    if (unit == 1) return null;
    const exact = @as(f64, @floatFromInt(value)) / @as(f64, @floatFromInt(unit)) * std.time.us_per_s;
    // Adding 2^52 leaves no bits for a fraction, which rounds half to even.
    return @intFromFloat(exact + 0x1p52 - 0x1p52);
}

/// Seconds east of UTC, from `Z`, `UTC`, `+HH`, `+HHMM` or `+HH:MM`, after at most one space.
fn readZone(text: []const u8) ?i32 {
    const zone = text[@intFromBool(text[0] == ' ')..];
    if (std.mem.eql(u8, zone, "Z") or std.mem.eql(u8, zone, "UTC")) return 0;
    if (zone.len < 3 or (zone[0] != '+' and zone[0] != '-')) return null;
    const has_minutes = zone.len == 5 or (zone.len == 6 and zone[3] == ':');
    if (zone.len > 3 and !has_minutes) return null;
    const minutes = if (has_minutes) pair(zone[zone.len - 2 ..], 59) orelse return null else 0;
    const seconds = (pair(zone[1..], 15) orelse return null) * 3600 + minutes * 60;
    return if (zone[0] == '-') -seconds else seconds;
}
