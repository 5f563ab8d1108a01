//! Functions of doubles, worked out with spare bits so that they nearly always round correctly. So does the C library
//! that Postgres usually runs on, while JavaScript's differ from it in the last digit for one value in ten.
//! Arguments are finite, inside the function's domain, and inside any further range that is stated.

const std = @import("std");
const Pair = @import("number/pair.zig");
const exponential = @import("number/exponential.zig");
const circular = @import("number/circular.zig");
const copysign = std.math.copysign;

export fn mathExp(x: f64) f64 {
    return exponential.expTimes(.of(x), null);
}

export fn mathLog(x: f64) f64 {
    return exponential.log(x).high;
}

/// For a positive base, and an exponent below 2^900.
export fn mathPower(base: f64, exponent: f64) f64 {
    return exponential.expTimes(exponential.log(base).times(.of(exponent)), null);
}

/// This and the next two are for angles below 2^30.
export fn mathSin(x: f64) f64 {
    return circular.sine(.of(x), 0).high;
}

export fn mathCos(x: f64) f64 {
    return circular.sine(.of(x), 1).high;
}

export fn mathTan(x: f64) f64 {
    return circular.sine(.of(x), 0).over(circular.sine(.of(x), 1)).high;
}

/// For magnitudes from 2^-400 to 2^400.
export fn mathAtan2(y: f64, x: f64) f64 {
    return copysign(circular.angle(.of(@abs(y)), .of(x)).high, y);
}

fn otherLeg(x: f64) Pair {
    return Pair.sum(1, x).times(.sum(1, -x)).root();
}

export fn mathAsin(x: f64) f64 {
    return copysign(circular.angle(.of(@abs(x)), otherLeg(x)).high, x);
}

export fn mathAcos(x: f64) f64 {
    return circular.angle(otherLeg(x), .of(x)).high;
}

const two_over_root_pi: Pair = .constant(std.math.two_sqrtpi);

/// Up to here the series loses fewer bits than a pair has to spare; from here the continued fraction is short.
const erf_series_max = 3;

fn erfBySeries(x: f64) Pair {
    const square = Pair.product(x, -x);
    var term: Pair = .of(1);
    var total = term;
    var n: f64 = 1;
    while (@abs(term.high) > 0x1p-90) : (n += 1) {
        term = term.times(square).over(.of(n));
        total = total.plus(term.over(.of(2 * n + 1)));
    }
    return total.times(two_over_root_pi).times(.of(x));
}

fn erfcByFraction(x: f64) f64 {
    if (x > 28) return 0;
    var fraction: Pair = .of(x);
    var n: f64 = 64;
    while (n > 0) : (n -= 1) fraction = Pair.of(n / 2).over(fraction).plus(.of(x));
    return exponential.expTimes(.product(x, -x), two_over_root_pi.scaled(0.5).over(fraction));
}

export fn mathErf(x: f64) f64 {
    return copysign(if (@abs(x) < erf_series_max) erfBySeries(x).high else 1 - erfcByFraction(@abs(x)), x);
}

export fn mathErfc(x: f64) f64 {
    if (@abs(x) < erf_series_max) return Pair.of(1).minus(erfBySeries(x)).high;
    return if (x > 0) erfcByFraction(x) else 2 - erfcByFraction(-x);
}

/// Stirling's series, after stepping a positive argument up to where that converges.
fn logGammaOfPositive(x: Pair) Pair {
    var z = x;
    var steps: Pair = .of(1);
    while (z.high < 24) : (z = z.plus(.of(1))) steps = steps.times(z);
    const inverse = 1 / z.high;
    const terms = [_]f64{ -1.0 / 360.0, 1.0 / 1260.0, -1.0 / 1680.0, 1.0 / 1188.0, -691.0 / 360360.0, 1.0 / 156.0, -3617.0 / 122400.0 };
    const tail = inverse * inverse * inverse * Pair.polynomial(inverse * inverse, &terms);
    const half_log_two_pi: Pair = comptime .constant(0.91893853320467274178032973640561764);
    const series = half_log_two_pi.plus(Pair.of(1).over(z.times(.of(12)))).plus(.of(tail));
    return z.minus(.of(0.5)).times(exponential.logOfPair(z)).minus(z).plus(series).minus(exponential.logOfPair(steps));
}

fn logGamma(x: f64) Pair {
    if (@abs(x) < 0x1p-70) return exponential.log(@abs(x)).negated();
    if (x > 0) return logGammaOfPositive(.of(x));
    const sine = circular.sine(circular.pi.times(.of(@abs(x - @round(x)))), 0);
    return exponential.logOfPair(circular.pi.over(sine)).minus(logGammaOfPositive(.sum(1, -x)));
}

export fn mathLogGamma(x: f64) f64 {
    if (x > 0x1p900) return x * (mathLog(x) - 1);
    // Beside its zeros at 1 and 2 the terms of the series cancel, and Taylor's take over.
    const euler = 0.57721566490153286061;
    const zeta2 = std.math.pi * std.math.pi / 6.0;
    const zeta3 = 1.2020569031595942854;
    if (@abs(x - 1) < 0x1p-19) return 0 + (x - 1) * Pair.polynomial(x - 1, &.{ -euler, zeta2 / 2.0, -zeta3 / 3.0 });
    if (@abs(x - 2) < 0x1p-19) return (x - 2) * Pair.polynomial(x - 2, &.{ 1 - euler, (zeta2 - 1) / 2.0, (1 - zeta3) / 3.0 });
    return logGamma(x).high;
}

export fn mathGamma(x: f64) f64 {
    if (x > 200) return std.math.inf(f64);
    const magnitude = exponential.expTimes(logGamma(x), null);
    return if (x < 0 and @floor(x) != 2 * @floor(x / 2)) -magnitude else magnitude;
}
