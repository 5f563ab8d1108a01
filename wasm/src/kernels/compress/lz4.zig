//! One bare LZ4 block.

const Sink = @import("sink.zig").Sink;
const matches = @import("matches.zig");

const Block = struct {
    sink: Sink,

    pub inline fn sequence(self: *Block, literals: []const u8, distance: usize, len: usize) void {
        const extra = len - matches.match_bytes_min;
        self.start(literals, @min(extra, 15));
        self.sink.int(u16, @intCast(distance));
        self.extend(extra);
    }

    inline fn start(self: *Block, literals: []const u8, match_nibble: u8) void {
        self.sink.int(u8, @as(u8, @min(literals.len, 15)) << 4 | match_nibble);
        self.extend(literals.len);
        self.sink.copy(literals);
    }

    inline fn extend(self: *Block, len: usize) void {
        if (len < 15) return;
        var rest = len - 15;
        while (rest >= 255) : (rest -= 255) self.sink.int(u8, 255);
        self.sink.int(u8, @intCast(rest));
    }
};

pub fn encode(input: []const u8, output: [*]u8, finder: *matches.Finder) [*]u8 {
    var block: Block = .{ .sink = .{ .at = output } };
    finder.reset(input.len);
    block.start(finder.run(input, 0, 0xffff, &block), 0);
    return block.sink.at;
}
