//! Finds repeats greedily, with one candidate for each hash. Every codec but gzip writes down what this finds.

const lib = @import("lib");

const table_bits = 15;
pub const match_bytes_min = 4;
/// LZ4 wants no match to start in the last 12 bytes, or to cover the last 5.
const tail_bytes = 12;
const literal_tail_bytes = 5;
/// Each time this power of two of positions pass without a match, the search takes longer steps.
const patience_bits = 6;

pub const Finder = struct {
    /// The last position with each hash.
    positions: [1 << table_bits]u32,
    /// A short input uses only the start of the table, so that clearing it does not cost more than the search.
    shift: u6,

    pub fn reset(self: *Finder, input_len: usize) void {
        const bits: u6 = @min(table_bits, 32 - @clz(input_len | 16));
        self.shift = 0 -% bits;
        @memset(self.positions[0 .. @as(usize, 1) << @intCast(bits)], 0);
    }

    /// Six bytes are hashed: shorter matches save little, and slow decoding down.
    inline fn slot(self: *Finder, at: [*]const u8, shift: u6) *u32 {
        return &self.positions[@intCast((lib.load(u64, at) << 16) *% 0x9e3779b185ebca87 >> shift)];
    }

    /// Calls `sink.sequence(literals, distance, len)` for `input[start..]`, and returns the literals after the last.
    /// Matches may reach back before `start`.
    pub inline fn run(self: *Finder, input: []const u8, start: usize, distance_max: usize, sink: anytype) []const u8 {
        const bytes = input.ptr;
        const shift = self.shift;
        var anchor = start;
        var at: usize = @max(start, 1);
        while (at + tail_bytes < input.len) {
            const entry = self.slot(bytes + at, shift);
            var from: usize = entry.*;
            entry.* = at;
            if (at - from -% 1 >= distance_max or lib.load(u32, bytes + from) != lib.load(u32, bytes + at)) {
                at += 1 + ((at - anchor) >> patience_bits);
                continue;
            }
            const end = at + sharedLength(bytes + from, bytes + at, input.len - literal_tail_bytes - at);
            while (at > anchor and from > 0 and bytes[at - 1] == bytes[from - 1]) {
                at -= 1;
                from -= 1;
            }
            sink.sequence(input[anchor..at], at - from, end - at);
            self.slot(bytes + end - 2, shift).* = end - 2;
            anchor = end;
            at = end;
        }
        return input[anchor..];
    }
};

inline fn sharedLength(a: [*]const u8, b: [*]const u8, len_max: usize) usize {
    var len: usize = match_bytes_min;
    while (len < len_max) : (len += 8) {
        const difference = lib.load(u64, a + len) ^ lib.load(u64, b + len);
        if (difference != 0) return @min(len + @ctz(difference) / 8, len_max);
    }
    return len_max;
}
