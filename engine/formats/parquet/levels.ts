import { kernels, Lane, memory, type Pointer } from "../../../wasm/index.ts";
import { decoded } from "./encodings.ts";
import { levelWidth, type Span } from "./page.ts";

/** Writes a byte for each of `count` levels. */
export function decodeLevels({ address, length }: Span, levelMax: number, count: number, to: Pointer): void {
  if (levelMax === 0) memory.u8.fill(0, to, to + count);
  else decoded(kernels.parquetHybrid(address, length, levelWidth(levelMax), levelMax + 1, count, Lane.i8, to));
}
