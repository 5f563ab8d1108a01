import { readFileSync } from "node:fs";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { MemoryStore } from "../../storage/memory-store.ts";
import { measureUnpacked, withUnpacking } from "./store.ts";

const fixture = (suffix: string): Buffer => readFileSync(new URL(`../fixtures/sample.${suffix}`, import.meta.url));
const sample = gunzipSync(fixture("gz"));
const long = Buffer.from(Array.from({ length: 400_000 }, (_, row) => `${(row * 2654435761) % 2 ** 32}\n`).join(""));
const twice = (bytes: Buffer): Buffer => Buffer.concat([bytes, bytes]);

/** The second half is read first, so that the stream has to start again. */
async function unpack(packed: Uint8Array): Promise<Buffer> {
  const store = new MemoryStore();
  const object = await measureUnpacked(store, { object: store.put("t.gz", packed), bytesMax: Infinity });
  const [contents, half] = [Buffer.alloc(object.size), object.size >> 1];
  await withUnpacking(store, async (unpacking) => {
    await unpacking.read(object, half, contents.subarray(half));
    await unpacking.read(object, 0, contents.subarray(0, half));
  });
  return contents;
}

test.each([
  ["a long gzip member", gzipSync(long, { level: 1 }), long],
  ["stored gzip blocks", gzipSync(long, { level: 0 }), long],
  ["gzip members", twice(fixture("gz")), twice(sample)],
  ["zstd frames", twice(fixture("best.zst")), twice(sample)],
])("%s", async (_, packed, contents) => {
  expect((await unpack(packed)).equals(contents)).toBe(true);
});

test.each(["gz", "fast.zst"])("a .%s file that is cut short is refused", async (suffix) => {
  for (const end of [3, 100, -1]) {
    await expect(unpack(fixture(suffix).subarray(0, end))).rejects.toMatchObject({ code: "XX001" });
  }
});
