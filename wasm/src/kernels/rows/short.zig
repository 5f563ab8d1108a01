//! Numbers of up to eight digits, which most are, spelled without a loop. Writes may run 8 bytes past the length.

const lib = @import("lib");

const digits_max = 8;
const limit = 100_000_000;
const ascii_zeros = 0x3030303030303030;

/// A digit in each byte, the most significant in the lowest. Each step splits all the fields of the word at once.
inline fn spread(value: u32) u64 {
    const fours = value / 10_000 | @as(u64, value % 10_000) << 32;
    const hundreds = (fours * 5243 >> 19) & 0x0000007f0000007f;
    const twos = hundreds | (fours - hundreds * 100) << 16;
    const tens = (twos * 103 >> 10) & 0x000f000f000f000f;
    return tens | (twos - tens * 10) << 8;
}

inline fn writeSpread(to: [*]u8, negative: bool, digits: u64, scale: usize) usize {
    to[0] = '-';
    const sign: usize = @intFromBool(negative);
    const skipped: usize = @min(@ctz(digits) / 8, digits_max - 1 - scale);
    const text = digits | ascii_zeros;
    lib.store(u64, to + sign, text >> @intCast(skipped * 8));
    const point = sign + digits_max - skipped - scale;
    if (scale == 0) return point;
    to[point] = '.';
    lib.store(u64, to + point + 1, text >> @intCast((digits_max - scale) * 8));
    return point + 1 + scale;
}

/// As `lib.decimal.write`, or null if the number is too long.
pub inline fn writeScaled(to: [*]u8, value: i64, scale: usize) ?usize {
    if (@abs(value) >= limit or scale >= digits_max) return null;
    return writeSpread(to, value < 0, spread(@intCast(@abs(value))), scale);
}

/// Null unless eight digits, in plain notation, read back as `value`. No two such numbers share a double.
pub inline fn writeDouble(to: [*]u8, value: f64) ?usize {
    const factors = [digits_max]f64{ 1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7 };
    const magnitude = @abs(value);
    if (!(magnitude >= 1e-4 and magnitude < limit)) return null;
    const scale = digits_max - lib.decimal.digitCount(@as(u32, @intFromFloat(magnitude)));
    const scaled: u32 = @intFromFloat(magnitude * factors[scale] + 0.5);
    if (@as(f64, @floatFromInt(scaled)) / factors[scale] != magnitude) return null;
    const digits = spread(scaled);
    const zeros: usize = @min(@clz(digits) / 8, scale);
    return writeSpread(to, value < 0, digits << @intCast(zeros * 8), scale - zeros);
}
