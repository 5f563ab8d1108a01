import { expect, test } from "vitest";
import { MANIFESTS_KEPT } from "../limits.ts";
import { ManifestLog } from "./manifests.ts";
import { MemoryStore } from "./memory-store.ts";

async function logOf(commits: number): Promise<{ store: MemoryStore; log: ManifestLog<string> }> {
  const store = new MemoryStore();
  const log = new ManifestLog<string>(store);
  for (let number = 1; number <= commits; number++) await log.append({ number, contents: `é${number}` });
  return { store, log };
}

async function newestFile(store: MemoryStore): Promise<{ key: string; bytes: Uint8Array }> {
  const { objects } = await store.list("manifests/");
  const object = objects[objects.length - 1];
  const bytes = new Uint8Array(object.size);
  await store.read(object, 0, bytes);
  return { key: object.key, bytes };
}

test("the highest number counts, and each is taken once", async () => {
  const { log } = await logOf(11);
  expect(await log.append({ number: 11, contents: "late" })).toBe(false);
  expect(await log.newerThan(0)).toEqual({ number: 11, contents: "é11" });
  expect(await log.newerThan(11)).toBeUndefined();
});

test("old manifests are cleared, and a writer that takes a cleared number is not told that it committed", async () => {
  const { store, log } = await logOf(MANIFESTS_KEPT + 5);
  expect((await store.list("manifests/")).objects).toHaveLength(MANIFESTS_KEPT);
  await expect(log.append({ number: 5, contents: "stale" })).rejects.toMatchObject({ code: "40003" });
  expect((await log.newerThan(0))?.number).toBe(MANIFESTS_KEPT + 5);
});

test("a commit stands although clearing fails", async () => {
  const { store, log } = await logOf(MANIFESTS_KEPT);
  store.delete = () => Promise.reject(new Error("busy"));
  expect(await log.append({ number: MANIFESTS_KEPT + 1, contents: "" })).toBe(true);
});

test("every flipped bit and every cut is refused, naming the file, rather than an older commit served", async () => {
  const { store, log } = await logOf(2);
  const { key, bytes } = await newestFile(store);
  for (let at = 0; at < bytes.length; at++) {
    const flips = Array.from({ length: 8 }, (_, bit) => bytes.with(at, bytes[at] ^ (1 << bit)));
    for (const damaged of [bytes.subarray(0, at), ...flips]) {
      store.put(key, damaged);
      await expect(log.newerThan(0)).rejects.toThrow(key);
    }
  }
});

test("a manifest under another's number is refused", async () => {
  const { store, log } = await logOf(1);
  const { key, bytes } = await newestFile(store);
  store.put(key.replace("1.", "2."), bytes);
  await expect(log.newerThan(0)).rejects.toMatchObject({ code: "XX001" });
});

test("a newer format is refused as such", async () => {
  const { store, log } = await logOf(1);
  store.put((await newestFile(store)).key, "colonnade-manifest 99 laid out in some other way");
  await expect(log.newerThan(0)).rejects.toThrow("written by a newer release");
});
