import { readFileSync } from "node:fs";
import { brotliCompressSync, constants, gunzipSync, gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { memory, withArena } from "../../wasm/index.ts";
import { type Codec, decompress } from "./compression.ts";

// One sample (words, noise, repeats of every short period, a run over several blocks) as pyarrow packs it.
const fixture = (suffix: string) => readFileSync(new URL(`fixtures/sample.${suffix}`, import.meta.url));
const sample = gunzipSync(fixture("gz"));
const twice = (bytes: Buffer) => Buffer.concat([bytes, bytes]);

function hadoop(block: Buffer) {
  const sizes = Buffer.alloc(8);
  sizes.writeUInt32BE(sample.length);
  sizes.writeUInt32BE(block.length, 4);
  return Buffer.concat([sizes, block]);
}

/** Also checks that nothing is written outside the output and its spare bytes. */
function unpack(codec: Codec, packed: Uint8Array, length: number) {
  return withArena((arena) => {
    const guard = Buffer.alloc(64, 0x5a);
    const output = arena.copyIn(Buffer.concat([guard, Buffer.alloc(length + 32), guard])) + guard.length;
    try {
      decompress(codec, arena.copyIn(packed), packed.length, output, length, arena);
      return Buffer.from(memory.u8.subarray(output, output + length));
    } finally {
      for (const at of [output - 64, output + length + 32]) expect(guard.compare(memory.u8, at, at + 64)).toBe(0);
    }
  });
}

const CASES: [string, Codec, Buffer, Buffer][] = [
  ["snappy", "snappy", fixture("snappy"), sample],
  ["gzip", "gzip", fixture("gz"), sample],
  ["gzip members", "gzip", twice(fixture("gz")), twice(sample)],
  ["zstd level 1", "zstd", fixture("fast.zst"), sample],
  ["zstd level 19", "zstd", fixture("best.zst"), sample],
  ["zstd frames", "zstd", twice(fixture("best.zst")), twice(sample)],
  ["an LZ4 block", "lz4_raw", fixture("lz4-block"), sample],
  ["legacy LZ4 as a block", "lz4", fixture("lz4-block"), sample],
  ["legacy LZ4 as frames", "lz4", twice(fixture("lz4-frame")), twice(sample)],
  ["legacy LZ4 from Hadoop", "lz4", twice(hadoop(fixture("lz4-block"))), twice(sample)],
  ["brotli", "brotli", brotliCompressSync(sample), sample],
];

describe.each(CASES)("%s", (_, codec, packed, plain) => {
  test("unpacks", () => {
    expect(unpack(codec, packed, plain.length).equals(plain)).toBe(true);
  });

  test("refuses another length, and input that is cut short", () => {
    const corrupt = expect.objectContaining({ code: "XX001" });
    expect(() => unpack(codec, packed, plain.length - 1)).toThrow(corrupt);
    expect(() => unpack(codec, packed, plain.length + 1)).toThrow(corrupt);
    expect(() => unpack(codec, packed.subarray(0, -9), plain.length)).toThrow(corrupt);
  });

  test("stays in bounds on damaged input", () => {
    const position = fc.oneof(fc.nat(80), fc.nat(packed.length - 1));
    const damage = fc.array(fc.tuple(position, fc.nat(255)), { minLength: 1, maxLength: 3 });
    const property = fc.property(damage, (changes) => {
      const damaged = Buffer.from(packed);
      for (const [at, byte] of changes) damaged[at] = byte;
      try {
        unpack(codec, damaged, plain.length);
      } catch (error) {
        expect(error).toMatchObject({ code: "XX001" });
      }
    });
    fc.assert(property, { numRuns: 150 });
  });
});

test("inflates stored, fixed and dynamic blocks", () => {
  const strategy = fc.constantFrom(constants.Z_DEFAULT_STRATEGY, constants.Z_FIXED, constants.Z_HUFFMAN_ONLY);
  fc.assert(
    fc.property(fc.nat(6000), fc.nat(9), strategy, (length, level, strategy) => {
      const plain = sample.subarray(0, length);
      expect(unpack("gzip", gzipSync(plain, { level, strategy }), length).equals(plain)).toBe(true);
    }),
  );
});

test("verifies gzip's checksum", () => {
  const packed = gzipSync("some text", { level: 0 });
  packed[16] ^= 1;
  expect(() => unpack("gzip", packed, 9)).toThrow("gzip data fails its checksum");
});
