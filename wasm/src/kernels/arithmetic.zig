//! Arithmetic on whole vectors of integers and floats. Either operand may be a constant.

const std = @import("std");
const lib = @import("lib");
const operand = @import("number/operand.zig");
const Lane = lib.Lane;
const Blocks = operand.Blocks;
const Rounding = operand.Rounding;

const IntegerOp = enum(u32) { add, subtract, multiply, @"and", @"or", xor, max, min };

inline fn combine(comptime op: IntegerOp, a: anytype, b: @TypeOf(a)) @TypeOf(a) {
    return switch (op) {
        .add => a +% b,
        .subtract => a -% b,
        .multiply => a *% b,
        .@"and" => a & b,
        .@"or" => a | b,
        .xor => a ^ b,
        .max => @max(a, b),
        .min => @min(a, b),
    };
}

noinline fn combineAll(comptime op: IntegerOp, comptime From: type, comptime To: type, left: [*]const u8, left_constant: bool, right: [*]const u8, right_constant: bool, rows: usize, result: [*]u8) void {
    // There is no SIMD form of 128-bit arithmetic, and that of a full 64-bit product is slower than scalar code.
    const scalar = To == i128 or (From == i64 and op == .multiply);
    const lanes = if (scalar) 1 else 16 / @sizeOf(To);
    const block = 4 * lanes;
    var spares: [2]Blocks(From, block).Spare = undefined;
    var lefts: Blocks(From, block) = .init(left, left_constant, &spares[0]);
    var rights: Blocks(From, block) = .init(right, right_constant, &spares[1]);
    var row: usize = 0;
    while (row < rows) : (row += block) {
        const a = lefts.next();
        const b = rights.next();
        const to = lib.out(To, result) + row;
        inline for (0..4) |part| {
            if (scalar) {
                to[part] = combine(op, @as(To, a[part]), b[part]);
            } else {
                const x: @Vector(lanes, From) = a[part * lanes ..][0..lanes].*;
                const y: @Vector(lanes, From) = b[part * lanes ..][0..lanes].*;
                to[part * lanes ..][0..lanes].* = combine(op, @as(@Vector(lanes, To), x), y);
            }
        }
    }
}

/// The result has the operands' lane, or if `widen` the next wider one. It wraps, so the caller must know that it fits.
export fn integerCombine(op: IntegerOp, lane: Lane, widen: bool, left: [*]const u8, left_constant: bool, right: [*]const u8, right_constant: bool, rows: usize, result: [*]u8) void {
    switch (op) {
        inline else => |known_op| switch (lane) {
            inline .i8, .i16, .i32, .i64, .i128 => |known| {
                const T = known.Type();
                if (T != i128 and widen) {
                    return combineAll(known_op, T, @Int(.signed, 2 * @bitSizeOf(T)), left, left_constant, right, right_constant, rows, result);
                }
                combineAll(known_op, T, T, left, left_constant, right, right_constant, rows, result);
            },
            else => unreachable,
        },
    }
}

/// Divides magnitudes of up to 2^(bits - 1) by multiplying (Granlund and Montgomery, 1994).
fn Reciprocal(comptime U: type) type {
    const bits = @bitSizeOf(U);
    return struct {
        factor: U,
        shift: u7,

        fn of(divisor: U) @This() {
            const shift: u7 = @intCast(2 * bits - 1 - @as(u32, @clz(divisor - 1)));
            return .{ .factor = @intCast(((@as(u128, 1) << shift) - 1) / divisor + 1), .shift = shift };
        }

        inline fn times(self: @This(), magnitudes: anytype) @TypeOf(magnitudes) {
            if (U == u32) {
                const factors: @Vector(4, u32) = @splat(self.factor);
                const products = @as(@Vector(4, u64), magnitudes) * @as(@Vector(4, u64), factors);
                return @truncate(products >> @splat(@intCast(self.shift)));
            }
            if (self.shift < 64) return magnitudes;
            return @splat(highProduct(magnitudes[0], self.factor) >> @intCast(self.shift - 64));
        }
    };
}

inline fn highProduct(a: u64, b: u64) u64 {
    const low = std.math.maxInt(u32);
    const first = (a >> 32) * (b & low) + ((a & low) * (b & low) >> 32);
    const second = (a & low) * (b >> 32) + (first & low);
    return (a >> 32) * (b >> 32) + (first >> 32) + (second >> 32);
}

noinline fn divideByConstant(comptime T: type, comptime remainder: bool, rounding: Rounding, values: [*]const u8, divisor: T, rows: usize, result: [*]u8) void {
    const lanes = if (T == i32) 4 else 1;
    const U = @Int(.unsigned, @bitSizeOf(T));
    const Signed = @Vector(lanes, T);
    const Unsigned = @Vector(lanes, U);
    const reciprocal: Reciprocal(U) = .of(@abs(divisor));
    const divisors: Unsigned = @splat(@abs(divisor));
    const flip: Signed = @splat(if (divisor < 0 and !remainder) -1 else 0);
    const above: Unsigned = @splat(rounding.threshold(@abs(divisor), false));
    const below: Unsigned = @splat(rounding.threshold(@abs(divisor), true));
    var row: usize = 0;
    while (row < rows) : (row += lanes) {
        const block: Signed = lib.in(T, values)[row..][0..lanes].*;
        const sign = (block >> @splat(@bitSizeOf(T) - 1)) ^ flip;
        const whole = reciprocal.times(@abs(block));
        const rest = @abs(block) -% whole *% divisors;
        const away = rest >= @select(U, sign < @as(Signed, @splat(0)), below, above);
        const magnitude: Signed = @bitCast(if (remainder) rest else whole +% @as(Unsigned, @intFromBool(away)));
        lib.out(T, result)[row..][0..lanes].* = (magnitude ^ sign) -% sign;
    }
}

/// The quotient or the remainder, in a lane from i32 up that the quotient must fit. False if a valid row divides by zero.
export fn integerDivide(remainder: bool, rounding: Rounding, lane: Lane, left: [*]const u8, left_constant: bool, right: [*]const u8, right_constant: bool, validity: lib.Validity, rows: usize, result: [*]u8) bool {
    switch (lane) {
        inline .i32, .i64, .i128 => |known| {
            const T = known.Type();
            if (T != i128 and right_constant and !left_constant and lib.load(T, right) != 0) {
                switch (remainder) {
                    inline else => |wanted| divideByConstant(T, wanted, rounding, left, lib.load(T, right), rows, result),
                }
                return true;
            }
            for (lib.out(T, result)[0..rows], 0..) |*to, row| {
                const a = lib.in(T, left)[if (left_constant) 0 else row];
                const b = lib.in(T, right)[if (right_constant) 0 else row];
                if (b == 0) if (lib.isValid(validity, row)) return false else continue;
                const whole = operand.quotient(@abs(a), @abs(b));
                const rest = @abs(a) - whole * @abs(b);
                const negative = (a < 0) != (b < 0 and !remainder);
                const magnitude = if (remainder) rest else whole + @intFromBool(rest >= rounding.threshold(@abs(b), negative));
                to.* = @bitCast(if (negative) 0 -% magnitude else magnitude);
            }
        },
        else => unreachable,
    }
    return true;
}

/// Shifts i32 or i64 values by the low bits of i32 counts, as hardware does.
export fn integerShift(leftwards: bool, lane: Lane, values: [*]const u8, counts: lib.In(u32), rows: usize, result: [*]u8) void {
    switch (lane) {
        inline .i32, .i64 => |known| for (lib.in(known.Type(), values)[0..rows], counts, lib.out(known.Type(), result)) |value, count, *to| {
            to.* = if (leftwards) value << @truncate(count) else value >> @truncate(count);
        },
        else => unreachable,
    }
}

const FloatOp = enum(u32) { add, subtract, multiply, divide };

/// The lanes where finite operands overflow or underflow, or a number is divided by zero.
inline fn faults(comptime op: FloatOp, a: anytype, b: @TypeOf(a), outcome: @TypeOf(a)) @TypeOf(a == b) {
    const V = @TypeOf(a);
    const zero: V = @splat(0);
    const infinity: V = @splat(std.math.inf(@typeInfo(V).vector.child));
    const overflows = (@abs(outcome) == infinity) & (@abs(a) != infinity) & (@abs(b) != infinity);
    const vanishes = (outcome == zero) & (a != zero);
    return switch (op) {
        .add, .subtract => overflows,
        .multiply => overflows | (vanishes & (b != zero)),
        .divide => overflows | (vanishes & (@abs(b) != infinity)) | ((b == zero) & (a == a)),
    };
}

noinline fn combineFloats(comptime op: FloatOp, comptime T: type, left: [*]const u8, left_constant: bool, right: [*]const u8, right_constant: bool, validity: lib.Validity, rows: usize, result: [*]u8) bool {
    const lanes = 16 / @sizeOf(T);
    var spares: [2]Blocks(T, lanes).Spare = undefined;
    var lefts: Blocks(T, lanes) = .init(left, left_constant, &spares[0]);
    var rights: Blocks(T, lanes) = .init(right, right_constant, &spares[1]);
    for (0..lib.words(rows)) |word| {
        var faulty: u64 = 0;
        for (0..64 / lanes) |part| {
            const a: @Vector(lanes, T) = lefts.next()[0..lanes].*;
            const b: @Vector(lanes, T) = rights.next()[0..lanes].*;
            const outcome = switch (op) {
                .add => a + b,
                .subtract => a - b,
                .multiply => a * b,
                .divide => a / b,
            };
            lib.out(T, result)[word * 64 + part * lanes ..][0..lanes].* = outcome;
            const bits: @Int(.unsigned, lanes) = @bitCast(faults(op, a, b, outcome));
            faulty |= @as(u64, bits) << @intCast(part * lanes);
        }
        if (faulty & lib.maskWord(validity, word, rows) != 0) return false;
    }
    return true;
}

/// False if a valid row has one of the `faults`.
export fn floatCombine(op: FloatOp, lane: Lane, left: [*]const u8, left_constant: bool, right: [*]const u8, right_constant: bool, validity: lib.Validity, rows: usize, result: [*]u8) bool {
    return switch (op) {
        inline else => |known_op| switch (lane) {
            inline .f32, .f64 => |known| combineFloats(known_op, known.Type(), left, left_constant, right, right_constant, validity, rows, result),
            else => unreachable,
        },
    };
}

const FloatMap = enum(u32) { negate, abs, round, trunc, floor, ceil };

extern fn @"llvm.roundeven.v4f32"(@Vector(4, f32)) @Vector(4, f32);
extern fn @"llvm.roundeven.v2f64"(@Vector(2, f64)) @Vector(2, f64);

/// `round` takes halves to the even integer.
export fn floatMap(op: FloatMap, lane: Lane, values: [*]const u8, rows: usize, result: [*]u8) void {
    switch (op) {
        inline else => |known_op| switch (lane) {
            inline .f32, .f64 => |known| {
                const V = @Vector(16 / @sizeOf(known.Type()), known.Type());
                for (lib.in(V, values)[0 .. (rows * @sizeOf(known.Type()) + 15) / 16], lib.out(V, result)) |block, *to| {
                    to.* = switch (known_op) {
                        .negate => -block,
                        .abs => @abs(block),
                        .round => if (known == .f32) @"llvm.roundeven.v4f32"(block) else @"llvm.roundeven.v2f64"(block),
                        .trunc => @trunc(block),
                        .floor => @floor(block),
                        .ceil => @ceil(block),
                    };
                }
            },
            else => unreachable,
        },
    }
}

/// False if a valid row is negative.
export fn floatRoots(values: lib.In(f64), validity: lib.Validity, rows: usize, result: lib.Out(f64)) bool {
    for (values[0..rows], result, 0..) |value, *root, row| {
        if (value < 0 and lib.isValid(validity, row)) return false;
        root.* = @sqrt(value);
    }
    return true;
}
