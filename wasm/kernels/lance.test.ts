import { expect, test } from "vitest";
import { kernels, memory, withArena } from "../index.ts";

const ROW_ORDER = [0, 4, 2, 6, 1, 5, 3, 7];

/** A bit at a time: each lane is a stream of its own, in every `lanes`-th word. */
function unpackPlainly(packed: Uint8Array, bits: number, width: number): Uint8Array {
  const [lanes, result] = [1024 / bits, new Uint8Array(128 * bits)];
  for (let at = 0; at < 1024 * width; at++) {
    const [lane, position] = [at % lanes, Math.floor(at / lanes)];
    const row = Math.floor(position / width);
    const from = (Math.floor(position / bits) * lanes + lane) * bits + (position % bits);
    const to = (ROW_ORDER[row >> 3] * 16 + (row % 8) * 128 + lane) * bits + (position % width);
    result[to >> 3] |= ((packed[from >> 3] >> (from & 7)) & 1) << (to & 7);
  }
  return result;
}

test.each([8, 16, 32, 64])("lanceUnpack gives values of %i bits from every width", (bits) => {
  for (let width = 0; width <= bits; width++) {
    const packed = Uint8Array.from({ length: 128 * width }, (_, at) => Math.imul(at + width, 0x9e3779b1) >>> 24);
    withArena((arena) => {
      const result = arena.allocate(128 * bits);
      kernels.lanceUnpack(bits, width, arena.copyIn(packed), result);
      expect(memory.u8.subarray(result, result + 128 * bits).join()).toBe(unpackPlainly(packed, bits, width).join());
    });
  }
});
