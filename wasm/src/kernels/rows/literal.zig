/// Returns the length.
pub inline fn write(to: [*]u8, comptime text: []const u8) usize {
    to[0..text.len].* = text[0..text.len].*;
    return text.len;
}
