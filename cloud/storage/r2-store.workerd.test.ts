import { afterEach, beforeAll, expect, test } from "vitest";
import { findObject, type ObjectInfo } from "../../engine/storage/object-store.ts";
import { readRange } from "../../engine/storage/ranges.ts";
import { decodeUtf8, encodeUtf8 } from "../../engine/types/bytes.ts";
import { type Env, type Limits, limitsOf } from "../runtime/env.ts";
import { Meter } from "../runtime/meter.ts";
import { faultyEnv, observed, setFaults } from "../testing/faulty-env.ts";
import { useTier } from "../testing/tier.ts";
import { Buckets } from "./buckets.ts";
import { R2Store } from "./r2-store.ts";

const BINDINGS = ["DATA_BUCKET", "DATA_BUCKET_1", "DATA_BUCKET_2", "DATA_BUCKET_3"];
const tier = useTier({ buckets: 4 });
let bindings: [string, unknown][];

beforeAll(async () => {
  bindings = await Promise.all(BINDINGS.map(async (name) => [name, await tier.bucket(name)] as [string, unknown]));
});
afterEach(() => setFaults([], 1));

function open(buckets = 1, limits?: Partial<Limits>): [R2Store, Meter] {
  const LIMITS = { retryDelayMs: 1, ...limits };
  const env = faultyEnv({ ...Object.fromEntries(bindings.slice(0, buckets)), LIMITS } as Env);
  const meter = new Meter(limitsOf(env));
  return [new R2Store(new Buckets(env, meter), "root/"), meter];
}

async function created(key: string, text: string): Promise<ObjectInfo> {
  const [store] = open();
  expect(await store.create(key, encodeUtf8(text))).toBe(true);
  return (await findObject(store, key)) as ObjectInfo;
}

async function text(store: R2Store, object: ObjectInfo, start = 0, end = object.size): Promise<string> {
  return decodeUtf8(await readRange(store, object, { start, end }));
}

test("reads ranges, and refuses those past the end, a changed file and a missing one", async () => {
  const [store] = open();
  const object = await created("read/a", "0123456789");
  expect(await text(store, object, 2, 5)).toBe("234");
  await expect(text(store, object, 8, 12)).rejects.toMatchObject({ code: "XX001" });
  await expect(text(store, object, 11, 12)).rejects.toMatchObject({ code: "XX001" });
  await (await tier.bucket()).put("root/read/a", "9876543210");
  await expect(text(store, object)).rejects.toMatchObject({ code: "40001" });
  await store.delete("read/a");
  await expect(text(store, object)).rejects.toMatchObject({ code: "58P01" });
});

test("repeats a failed call, counts each try, and gives up with an error that names the file", async () => {
  const object = await created("retry/a", "text");
  const [store, meter] = open();
  setFaults([{ on: "get", effect: "fail", times: 2 }], 1);
  expect(await text(store, object)).toBe("text");
  expect(meter.usage).toMatchObject({ subrequests: 3, classA: 0, classB: 3, bytesRead: 4 });
  setFaults([{ on: "get", effect: "fail" }], 1);
  await expect(text(store, object)).rejects.toMatchObject({
    code: "58030",
    message: expect.stringContaining("retry/a"),
  });
});

test("a put whose reply was lost is known for one's own, and another's is not, even with the same contents", async () => {
  const [store] = open();
  for (const isMine of [true, false]) {
    setFaults([{ on: "put", effect: "lose-reply", times: 1 }], 1);
    expect(await store.create("lost/a", encodeUtf8("same"))).toBe(isMine);
    expect(observed.struck).toBe(1);
  }
});

test("has six reads open at most, and stops at the limit of subrequests", async () => {
  const object = await created("open/a", "text");
  const [store, meter] = open(1, { subrequests: 20 });
  await Promise.all(Array.from({ length: 20 }, () => text(store, object)));
  expect([observed.openPeak, meter.usage.openPeak]).toEqual([6, 6]);
  await expect(text(store, object)).rejects.toMatchObject({ code: "54000" });
});

test("binding more buckets spreads new keys and loses no old one", async () => {
  const keys = [1, 2, 3, 4].flatMap((buckets) => [1, 2, 3].map((at) => ({ buckets, key: `shard/${buckets}${at}/x` })));
  for (const { buckets, key } of keys) await open(buckets)[0].create(key, encodeUtf8(key));
  const [store] = open(4);
  expect((await store.list("shard/")).folders).toEqual(keys.map(({ key }) => key.slice(0, -1)));
  for (const { key } of keys) {
    expect(await text(store, (await findObject(store, key)) as ObjectInfo)).toBe(key);
    expect(await store.create(key, encodeUtf8("again"))).toBe(false);
  }
  expect((await tier.keys("root/shard/")).length).toBeLessThan(keys.length);
  await store.deleteAll(keys.map(({ key }) => key));
  expect(await store.list("shard/")).toEqual({ objects: [], folders: [] });
});
