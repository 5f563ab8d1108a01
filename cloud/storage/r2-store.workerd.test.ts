import { expect, test } from "vitest";
import { type Listing, type ObjectInfo, WRITTEN_ONCE } from "../../engine/storage/object-store.ts";
import type { Usage } from "../runtime/meter.ts";
import type { StoreCall, StoreCalls } from "../testing/store-calls.ts";
import { useTier } from "../testing/tier.ts";

const tier = useTier({ buckets: 4 });

async function run(calls: StoreCall[], more?: Partial<StoreCalls>): Promise<{ results: unknown[]; usage: Usage }> {
  return (await tier.post("/testing/store", { calls, buckets: 1, ...more })).json();
}

async function one(...call: StoreCall): Promise<unknown> {
  return (await run([call])).results[0];
}

async function created(folder: string, text: string): Promise<ObjectInfo> {
  expect(await one("create", `${folder}/a`, text)).toBe(true);
  return ((await one("list", `${folder}/`)) as Listing).objects[0];
}

test("reads ranges, and refuses those past the end, a changed file and a missing one", async () => {
  const object = await created("read", "0123456789");
  expect(await one("read", object, 2, 5)).toBe("234");
  expect(await one("read", object, 8, 12)).toMatchObject({ code: "XX001" });
  expect(await one("read", object, 11, 12)).toMatchObject({ code: "XX001" });
  await (await tier.bucket()).put("root/read/a", "9876543210");
  expect(await one("read", object)).toMatchObject({ code: "40001" });
  await one("delete", object.key);
  expect(await one("read", object)).toMatchObject({ code: "58P01" });
});

test("repeats a failed call, counts each try, and gives up with an error that names the file", async () => {
  const object = await created("retry", "text");
  await tier.inject([{ on: "get", effect: "fail", times: 2 }]);
  expect(await run([["read", object]])).toMatchObject({
    results: ["text"],
    usage: { subrequests: 3, classA: 0, classB: 3, bytesRead: 4 },
  });
  await tier.inject([{ on: "get", effect: "fail" }]);
  expect(await one("read", object)).toMatchObject({ code: "58030", message: expect.stringContaining("retry/a") });
});

test("a put whose reply was lost is known for one's own, and another's is not, even with the same contents", async () => {
  for (const isMine of [true, false]) {
    await tier.inject([{ on: "put", effect: "lose-reply", times: 1 }]);
    expect(await one("create", "lost/a", "same")).toBe(isMine);
    expect((await tier.observed()).struck).toBe(1);
  }
});

test("has six reads open at most, and stops at the limit of subrequests", async () => {
  const reads = Array<StoreCall>(21).fill(["read", await created("open", "text")]);
  const { results, usage } = await run(reads, { limits: { subrequests: 20 } });
  expect(results).toMatchObject([...Array(20).fill("text"), { code: "54000" }]);
  expect([(await tier.observed()).openPeak, usage.openPeak]).toEqual([6, 6]);
});

test("binding more buckets spreads new keys and loses no old one", async () => {
  const keysOf = (buckets: number): string[] => [1, 2, 3].map((at) => `shard/${buckets}${at}/x`);
  const create = (key: string): StoreCall => ["create", key, key];
  for (const buckets of [1, 2, 3, 4]) await run(keysOf(buckets).map(create), { buckets });
  const keys = [1, 2, 3, 4].flatMap(keysOf);
  const inAll = async (calls: StoreCall[]): Promise<unknown[]> => (await run(calls, { buckets: 4 })).results;
  expect(await inAll([["list", "shard/"]])).toEqual([{ objects: [], folders: keys.map((key) => key.slice(0, -1)) }]);
  expect(await inAll(keys.map((key) => ["read", { key, size: key.length, version: WRITTEN_ONCE }]))).toEqual(keys);
  expect(await inAll(keys.map(create))).toEqual(keys.map(() => false));
  expect((await tier.keys("root/shard/")).length).toBeLessThan(keys.length);
  await inAll(keys.map((key) => ["delete", key]));
  expect(await inAll([["list", "shard/"]])).toEqual([{ objects: [], folders: [] }]);
});
