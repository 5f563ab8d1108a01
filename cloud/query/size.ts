/** What a tag, a length or a reference takes, generously. */
const ITEM_BYTES = 10;

/** An upper estimate of the bytes that plain data takes in an RPC message, and a fair one of what it takes in memory. */
export function sizeOf(data: unknown, seen = new Set<object>()): number {
  if (typeof data === "string") return ITEM_BYTES + data.length * 2;
  if (typeof data === "bigint") return ITEM_BYTES + data.toString(16).length;
  if (typeof data !== "object" || data === null || seen.has(data)) return ITEM_BYTES;
  seen.add(data);
  // A view takes the whole of its buffer with it.
  if (ArrayBuffer.isView(data)) return ITEM_BYTES + data.buffer.byteLength;
  let bytes = ITEM_BYTES;
  if (Array.isArray(data) || data instanceof Map) {
    for (const item of data) bytes += sizeOf(item, seen);
  } else {
    for (const [name, item] of Object.entries(data)) bytes += 2 + name.length + sizeOf(item, seen);
  }
  return bytes;
}
