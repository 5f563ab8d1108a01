import { kernels, memory, withArena } from "../../wasm/index.ts";
import { concatBytes } from "../types/bytes.ts";

/** XXH32, as a signed number, of the parts end to end. One part that lies in WASM memory is not copied. */
export function checksumOf(parts: readonly Uint8Array[]): number {
  const bytes = parts.length === 1 ? parts[0] : concatBytes(parts);
  if (bytes.buffer === memory.u8.buffer) return kernels.nativeChecksum(bytes.byteOffset, bytes.length);
  return withArena((arena) => kernels.nativeChecksum(arena.copyIn(bytes), bytes.length));
}
