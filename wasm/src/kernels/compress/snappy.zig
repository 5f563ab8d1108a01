//! Snappy's raw format.

const Sink = @import("sink.zig").Sink;
const matches = @import("matches.zig");

const copy_bytes_max = 64;

const Stream = struct {
    sink: Sink,

    pub inline fn sequence(self: *Stream, literals: []const u8, distance: usize, len: usize) void {
        self.literal(literals);
        if (len < 12 and distance < 2048) return self.sink.int(u16, @intCast(1 | (len - 4) << 2 | distance >> 8 << 5 | (distance & 0xff) << 8));
        var rest = len;
        while (rest > 0) : (rest -|= copy_bytes_max) {
            self.sink.int(u24, @intCast(2 | (@as(usize, @min(rest, copy_bytes_max)) - 1) << 2 | distance << 8));
        }
    }

    inline fn literal(self: *Stream, bytes: []const u8) void {
        if (bytes.len == 0) return;
        const size = bytes.len - 1;
        if (size < 60) {
            self.sink.int(u8, @intCast(size << 2));
        } else {
            const size_bytes: usize = 4 - @clz(size) / 8;
            self.sink.int(u8, @intCast((59 + size_bytes) << 2));
            self.sink.int(u32, size);
            self.sink.at -= 4 - size_bytes;
        }
        self.sink.copy(bytes);
    }
};

pub fn encode(input: []const u8, output: [*]u8, finder: *matches.Finder) [*]u8 {
    var stream: Stream = .{ .sink = .{ .at = output } };
    stream.sink.varint(input.len);
    finder.reset(input.len);
    stream.literal(finder.run(input, 0, 0xffff, &stream));
    return stream.sink.at;
}
