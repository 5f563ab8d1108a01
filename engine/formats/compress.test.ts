import { gunzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { memory, withArena } from "../../wasm/index.ts";
import { compressedBytesMax } from "../../wasm/kernels/compress.ts";
import { encodeUtf8 } from "../types/bytes.ts";
import { compress, type WrittenCodec } from "./compress.ts";
import { decompress } from "./compression.ts";
import { bytesIn } from "./file-encoder.ts";

function noise(length: number, byteOf: (random: number) => number): Uint8Array {
  let state = length;
  return Uint8Array.from({ length }, () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return byteOf(state / 2 ** 32);
  });
}

const WORDS = ["slyly ", "final ", "deposits ", "über ", "cajole ", "packages. "];
const PROSE = encodeUtf8(
  Array.from(
    noise(40_000, (random) => random * WORDS.length),
    (word) => WORDS[word],
  ).join(""),
);

const INPUTS: Record<string, Uint8Array> = {
  prose: PROSE,
  zeros: new Uint8Array(300_000),
  noise: noise(140_000, (random) => random * 256),
  "skewed bytes": noise(140_000, (random) => 255 - random ** 8 * 256),
  "rare bytes": noise(100_000, (random) => -Math.log2(random)),
  "two bytes": noise(5000, (random) => random * 2),
  ...Object.fromEntries([0, 1, 12, 13, 14, 70, 300].map((length) => [`${length} bytes`, PROSE.slice(0, length)])),
};

function compressed(codec: WrittenCodec, input: Uint8Array): Uint8Array {
  return withArena((arena) => {
    return bytesIn(compress(codec, { address: arena.copyIn(input), length: input.length }, arena)).slice();
  });
}

describe.each(["snappy", "gzip", "zstd", "lz4_raw"] as const)("%s", (codec) => {
  it.each(Object.keys(INPUTS))("gives back %s", (name) => {
    const input = INPUTS[name];
    const bytes = compressed(codec, input);
    expect(bytes.length).toBeLessThanOrEqual(compressedBytesMax(input.length));
    withArena((arena) => {
      const output = arena.allocate(input.length);
      decompress(codec, arena.copyIn(bytes), bytes.length, output, input.length, arena);
      expect(Buffer.compare(memory.u8.subarray(output, output + input.length), input)).toBe(0);
    });
  });

  it("makes prose much smaller", () => {
    expect(compressed(codec, PROSE).length).toBeLessThan(PROSE.length / 2.5);
  });
});

it("writes gzip that zlib reads", () => {
  expect(Buffer.compare(gunzipSync(compressed("gzip", PROSE)), PROSE)).toBe(0);
});

it("codes zstd's literals, whichever bytes they are", () => {
  for (const name of ["skewed bytes", "rare bytes"]) {
    expect(compressed("zstd", INPUTS[name]).length).toBeLessThan(INPUTS[name].length * 0.7);
  }
});
