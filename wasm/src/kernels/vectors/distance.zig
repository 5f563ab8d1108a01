//! Distances as pgvector has them: sums in single precision, finished in double.

const std = @import("std");
const lib = @import("lib");

pub const Floats = lib.In(f32);
pub const Quad = @Vector(4, f32);

/// Mirrors `Metric` in wasm/kernels/vectors.ts.
pub const Metric = enum(u32) { l2, cosine, negative_product, l1, product, squared_l2 };

pub const Term = enum { squared_difference, absolute_difference, product };

pub inline fn quad(floats: Floats, at: usize) Quad {
    return floats[at..][0..4].*;
}

pub inline fn term(comptime kind: Term, a: anytype, b: @TypeOf(a)) @TypeOf(a) {
    return switch (kind) {
        .squared_difference => (a - b) * (a - b),
        .absolute_difference => @abs(a - b),
        .product => a * b,
    };
}

/// Four running sums, so that no addition waits for the one before it.
pub inline fn sum(comptime kind: Term, a: Floats, b: Floats, dimension: usize) f32 {
    var sums: [4]Quad = @splat(@splat(0));
    var at: usize = 0;
    while (at + 16 <= dimension) : (at += 16) {
        inline for (0..4) |part| sums[part] += term(kind, quad(a, at + 4 * part), quad(b, at + 4 * part));
    }
    while (at + 4 <= dimension) : (at += 4) sums[0] += term(kind, quad(a, at), quad(b, at));
    var total = @reduce(.Add, (sums[0] + sums[1]) + (sums[2] + sums[3]));
    while (at < dimension) : (at += 1) total += term(kind, a[at], b[at]);
    return total;
}

pub inline fn squaredNorm(a: Floats, dimension: usize) f64 {
    return sum(.product, a, a, dimension);
}

/// Only the cosine reads `b_squared_norm`.
pub inline fn between(comptime metric: Metric, a: Floats, b: Floats, b_squared_norm: f64, dimension: usize) f64 {
    switch (metric) {
        .l2 => return @sqrt(@as(f64, sum(.squared_difference, a, b, dimension))),
        .squared_l2 => return sum(.squared_difference, a, b, dimension),
        .l1 => return sum(.absolute_difference, a, b, dimension),
        .product => return sum(.product, a, b, dimension),
        .negative_product => return -sum(.product, a, b, dimension),
        .cosine => {
            const similarity = sum(.product, a, b, dimension) / @sqrt(squaredNorm(a, dimension) * b_squared_norm);
            if (std.math.isNan(similarity)) return std.math.nan(f64);
            return if (similarity > 1) 0 else if (similarity < -1) 2 else 1 - similarity;
        },
    }
}
