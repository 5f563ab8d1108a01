import { expect, test } from "vitest";
import { bucketsFor, fnv1a } from "./sharding.ts";

const BUCKETS = [0, 1, 2, 3];
const KEYS = Array.from({ length: 4000 }, (_, at) => `files/${at}/part.parquet`);

test("the hash is FNV-1a", () => {
  expect(["", "a", "foobar"].map(fnv1a)).toEqual([0x811c9dc5, 0xe40c292c, 0xbf9cf968]);
});

test("prefixes spread evenly, and the keys of one stay together", () => {
  for (const bucket of BUCKETS) {
    expect(KEYS.filter((key) => bucketsFor(key, BUCKETS)[0] === bucket).length).toBeGreaterThan(900);
  }
  expect(bucketsFor("a/b/one", BUCKETS)).toEqual(bucketsFor("a/b/two", BUCKETS));
});

test("a key is looked for in every bucket, next where it was written before the last was bound", () => {
  for (const key of KEYS) {
    const order = bucketsFor(key, BUCKETS);
    expect(order.toSorted()).toEqual(BUCKETS);
    expect(order.indexOf(bucketsFor(key, BUCKETS.slice(0, 3))[0])).toBeLessThan(2);
  }
});

test("manifests are always written to the first bucket", () => {
  for (const count of [1, 2, 3, 4]) {
    expect(bucketsFor("colonnade/store/manifests/1.manifest", BUCKETS.slice(0, count))[0]).toBe(0);
  }
});
