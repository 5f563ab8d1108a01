//! An inverted file with product quantization, over the vectors of one row group.
//!
//! Each vector is in the list of its nearest centroid. What is left of it, less the centroid, is cut into pairs of
//! floats, and each pair is coded in 4 bits as the nearest of 16 codewords. A pair's 16 distances to a query then fit
//! one SIMD register, and one shuffle looks them up for 16 rows.

const lib = @import("lib");
const distance = @import("distance.zig");

pub const codewords = 16;
pub const block_rows = 16;
pub const no_row = 0xffff_ffff;

pub const Words = @Vector(codewords, f32);

/// The first and the second floats of a pair's codewords.
pub const Codebook = [2][codewords]f32;

/// Mirrors the header that engine/exec/nearest/ivfpq.ts writes.
pub const Index = extern struct {
    metric: distance.Metric,
    dimension: u32,
    /// Floats in a point: the dimension, padded with zeros to a multiple of 4.
    width: u32,
    lists: u32,
    centroids: [*]f32,
    /// One for each pair.
    codebooks: [*]Codebook,
    /// The first block of each list, and the end of the last.
    starts: [*]u32,
    /// The rows of each block, filled up with `no_row`.
    rows: [*][block_rows]u32,
    /// For each block and each 4 floats, a byte a row, which holds two codes.
    codes: [*][block_rows]u8,

    pub inline fn centroid(self: *const Index, list: usize) [*]f32 {
        return self.centroids + list * self.width;
    }

    pub inline fn blockCodes(self: *const Index, block: usize) [][block_rows]u8 {
        return self.codes[block * (self.width / 4) ..][0 .. self.width / 4];
    }

    /// Makes a point of a vector. For the cosine it has length 1, so that Euclidean distances rank alike.
    pub fn load(self: *const Index, value: lib.Bytes, point: [*]f32) void {
        const floats = lib.in(f32, value.ptr());
        const scale: f32 = if (self.metric == .cosine) @floatCast(1 / @sqrt(distance.squaredNorm(floats, self.dimension))) else 1;
        for (point[0..self.dimension], floats) |*to, float| to.* = float * scale;
        for (point[self.dimension..self.width]) |*to| to.* = 0;
    }
};

/// The pair's distance to each codeword.
pub inline fn toCodewords(comptime kind: distance.Term, book: *const Codebook, first: f32, second: f32) Words {
    return distance.term(kind, @as(Words, book[0]), @splat(first)) + distance.term(kind, @as(Words, book[1]), @splat(second));
}

/// `@min` and `@max` heed NaN, which WASM has no instruction for.
pub inline fn extreme(comptime which: enum { least, greatest }, words: Words) f32 {
    const floats: [codewords]f32 = words;
    var best: distance.Quad = floats[0..4].*;
    inline for (1..4) |part| {
        const other: distance.Quad = floats[4 * part ..][0..4].*;
        best = @select(f32, if (which == .least) other < best else other > best, other, best);
    }
    inline for (.{ [4]i32{ 2, 3, 0, 1 }, [4]i32{ 1, 0, 3, 2 } }) |swap| {
        const other = @shuffle(f32, best, undefined, swap);
        best = @select(f32, if (which == .least) other < best else other > best, other, best);
    }
    return best[0];
}
