//! The proleptic Gregorian calendar, over days since 2000-01-01.
//!
//! Both directions count years from March, which puts the leap day last, and work unsigned
//! from a whole number of 400-year eras before 4714 BC.

/// Years are astronomical: 0 is 1 BC.
pub const Civil = struct { year: i32, month: u32, day: u32 };

const days_per_era = 146097;
const eras_before_2000 = 20;
const first_year = 2000 - eras_before_2000 * 400;
/// From 1 March of `first_year` to 2000-01-01.
const days_before_2000 = eras_before_2000 * days_per_era - 60;

/// Right from 6000 BC on. Earlier days, such as the bits of a NULL row, give some date and never trap.
pub inline fn civilFromDays(days: i32) Civil {
    const elapsed = @as(u32, @bitCast(days)) +% days_before_2000;
    const era = elapsed / days_per_era;
    const quarter_days = (elapsed - era * days_per_era) * 4 + 3;
    const century = quarter_days / days_per_era;
    const in_century = (quarter_days - century * days_per_era) | 3;
    const year = in_century / 1461;
    const day_of_year = (in_century - year * 1461) / 4;
    // Months from March lie on a line of slope 5/153, here in 16-bit fixed point.
    const month_and_day = 2141 * day_of_year + 197913;
    const in_next_year: u32 = @intFromBool(day_of_year >= 306);
    return .{
        .year = @as(i32, @intCast(era * 400 + century * 100 + year + in_next_year)) + first_year,
        .month = (month_and_day >> 16) - 12 * in_next_year,
        .day = (month_and_day & 0xffff) / 2141 + 1,
    };
}

/// `month` is 1 to 12. `day` may run past the month's end.
pub inline fn daysFromCivil(year: i32, month: u32, day: u32) i32 {
    const early: u32 = @intFromBool(month <= 2);
    const years = @as(u32, @bitCast(year -% first_year)) -% early;
    const before_year = years *% 365 +% years / 4 -% years / 100 +% years / 400;
    const before_month = (979 * (month + 12 * early) - 2919) / 32;
    return @bitCast(before_year +% before_month +% day -% 1 -% days_before_2000);
}
