//! Double-double arithmetic: a number as the sum of two doubles, the second below the last bit of the first.

const Pair = @This();

high: f64,
low: f64 = 0,

pub fn constant(comptime value: f128) Pair {
    const high: f64 = @floatCast(value);
    return .{ .high = high, .low = @floatCast(value - high) };
}

pub inline fn of(value: f64) Pair {
    return .{ .high = value };
}

/// Exact.
pub inline fn sum(a: f64, b: f64) Pair {
    const high = a + b;
    const part = high - a;
    return .{ .high = high, .low = (a - (high - part)) + (b - part) };
}

/// Exact if `a` is at least as large as `b`.
pub inline fn ordered(a: f64, b: f64) Pair {
    const high = a + b;
    return .{ .high = high, .low = b - (high - a) };
}

inline fn halves(value: f64) [2]f64 {
    const raised = value * (0x1p27 + 1);
    const top = raised - (raised - value);
    return .{ top, value - top };
}

/// Exact for factors below 2^995. WASM has no fused multiply-add, so the factors are split as Dekker does.
pub inline fn product(a: f64, b: f64) Pair {
    const x = halves(a);
    const y = halves(b);
    const high = a * b;
    return .{ .high = high, .low = ((x[0] * y[0] - high) + x[0] * y[1] + x[1] * y[0]) + x[1] * y[1] };
}

pub inline fn negated(self: Pair) Pair {
    return .{ .high = -self.high, .low = -self.low };
}

/// `factor` is a power of two.
pub inline fn scaled(self: Pair, factor: f64) Pair {
    return .{ .high = self.high * factor, .low = self.low * factor };
}

pub inline fn plus(a: Pair, b: Pair) Pair {
    const top = sum(a.high, b.high);
    return ordered(top.high, top.low + (a.low + b.low));
}

pub inline fn minus(a: Pair, b: Pair) Pair {
    return a.plus(b.negated());
}

pub inline fn times(a: Pair, b: Pair) Pair {
    const top = product(a.high, b.high);
    return ordered(top.high, top.low + (a.high * b.low + a.low * b.high));
}

pub inline fn over(a: Pair, b: Pair) Pair {
    const guess = a.high / b.high;
    const back = product(guess, b.high);
    return ordered(guess, (a.high - back.high - back.low + a.low - guess * b.low) / b.high);
}

pub inline fn root(self: Pair) Pair {
    if (self.high == 0) return self;
    const guess = @sqrt(self.high);
    return ordered(guess, self.minus(product(guess, guess)).high / (2 * guess));
}

/// `coefficients[0] + coefficients[1] * x + ...` in plain doubles, for the small tail of a series.
pub inline fn polynomial(x: f64, comptime coefficients: []const f64) f64 {
    return if (coefficients.len == 1) coefficients[0] else coefficients[0] + x * polynomial(x, coefficients[1..]);
}
