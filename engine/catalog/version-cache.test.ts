import { expect, test } from "vitest";
import { VersionCache } from "./version-cache.ts";

const VALUE_BYTES = 10_000;

function read(cache: VersionCache, key: string, bytes = VALUE_BYTES): Promise<string> {
  return cache.get(
    key,
    "1",
    async () => key,
    () => bytes,
  );
}

async function readAll(cache: VersionCache, keys: readonly string[]): Promise<void> {
  for (const key of keys) await read(cache, key);
}

function keys(prefix: string, count: number): string[] {
  return Array.from({ length: count }, (_, at) => `${prefix}${at}`);
}

test("a scan of many files leaves the often-used ones, and the bytes within the bound", async () => {
  const cache = new VersionCache(20 * VALUE_BYTES);
  const hot = keys("hot", 10);
  await readAll(cache, [...hot, ...hot, ...hot]);
  for (const key of keys("cold", 200)) {
    await readAll(cache, [key, key, key, key]);
    expect(cache.bytes).toBeLessThanOrEqual(20 * VALUE_BYTES);
  }
  expect(hot.filter((key) => cache.has(key, "1"))).toEqual(hot);
  expect(cache.has("cold0", "1")).toBe(false);
});

test("what is used often now takes the place of what once was", async () => {
  const cache = new VersionCache(20 * VALUE_BYTES);
  for (const prefix of ["a", "b", "c", "d", "e", "f", "g", "h", "i", "j"]) {
    for (let round = 0; round < 3; round++) await readAll(cache, keys(prefix, 3));
  }
  await readAll(cache, keys("cold", 50));
  expect([cache.has("a0", "1"), cache.has("j0", "1")]).toEqual([false, true]);
});

test("a value larger than the cache pushes nothing out", async () => {
  const cache = new VersionCache(20 * VALUE_BYTES);
  await read(cache, "small");
  await read(cache, "huge", 21 * VALUE_BYTES);
  expect([cache.has("small", "1"), cache.has("huge", "1")]).toEqual([true, false]);
});

test("once confined, nobody waits for a load that never ends", async () => {
  const cache = new VersionCache(Infinity);
  cache.confine(20 * VALUE_BYTES);
  cache.get("key", "1", () => new Promise<string>(() => {}), Number);
  expect(await read(cache, "key")).toBe("key");
});
