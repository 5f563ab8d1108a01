import { createHash, randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ManifestLog } from "../../engine/storage/manifests.ts";
import type { Change, TableList } from "../protocol.ts";
import { type Env, limitsOf } from "../runtime/env.ts";
import { Meter } from "../runtime/meter.ts";
import { openOwnStore } from "../storage/open-store.ts";
import { useTier } from "../testing/tier.ts";
import type { Contents } from "./contents.ts";

const tier = useTier();

/** Uploads a table of one value, and gives the change that commits it. */
async function staged(name: string, value: number): Promise<Change & { segments: readonly string[] }> {
  const body = `n\n${value}\n`;
  const version = `sha256:${createHash("sha256").update(body).digest("hex")}`;
  const file = { key: `${name}.csv`, size: body.length, version };
  const segment = { format: 1, schema: "public", name, root: "", files: [file], partitionBy: [] };
  const { id } = await (await tier.post("/v1/segments", segment)).json();
  const query = new URLSearchParams({ ...file, size: String(file.size) });
  expect(await (await tier.fetch(`/v1/files?${query}`, { method: "PUT", body })).json()).toBeNull();
  return { kind: "replace", schema: "public", name, segments: [id] };
}

async function commit(change: Change, id = randomUUID()): Promise<{ commit?: number; error?: { code: string } }> {
  return (await tier.post("/v1/commit", { id, changes: [change] })).json();
}

async function list(): Promise<Required<TableList>> {
  return (await tier.fetch("/v1/tables")).json();
}

async function rowsOf(table: string): Promise<unknown> {
  return (await (await tier.post("/v1/select", { table })).json()).rows;
}

/** As another writer would. */
async function appendManifest(number: number, contents: Contents): Promise<void> {
  const env = { DATA_BUCKET: await tier.bucket() } as unknown as Env;
  await new ManifestLog(openOwnStore(env, new Meter(limitsOf(env)))).append({ number, contents });
}

test("opens a bucket of format 1", async () => {
  const objects = JSON.parse(readFileSync(new URL("fixtures/bucket-1.json", import.meta.url), "utf8"));
  for (const [key, text] of Object.entries<string>(objects)) await (await tier.bucket()).put(key, text);
  expect(await rowsOf("pets")).toEqual([{ name: "cat", legs: 4 }]);
});

test("twenty concurrent commits all land, through failures, lost replies and a restart", async () => {
  const names = Array.from({ length: 20 }, (_, at) => `t${at}`);
  const changes = await Promise.all(names.map(staged));
  await tier.inject([
    { on: "put .*manifests/", effect: "lose-reply", times: 1 },
    { on: "put .*manifests/", effect: "fail", times: 2 },
    { on: "MASTER_DO.commit", effect: "lose-reply", chance: 0.2 },
    { on: "MASTER_DO.commit", effect: "restart", skip: 10, times: 1, ms: 2 },
  ]);
  const answers = await Promise.all(changes.map((change) => commit(change)));
  expect(answers.filter(({ error }) => error)).toEqual([]);
  await tier.inject([]);
  await tier.restartObject("MASTER_DO", "master");
  expect((await list()).tables.map(({ name }) => name)).toEqual(expect.arrayContaining(names));
});

test("a commit that is sent again is not made again", async () => {
  const [id, first] = [randomUUID(), await staged("again", 1)];
  await commit(first, id);
  await commit(await staged("again", 2));
  await tier.restartObject("MASTER_DO", "master");
  expect((await commit(first, id)).error).toBeUndefined();
  expect(await rowsOf("again")).toEqual([{ n: 2 }]);
});

test("a number that another writer took is left to it", async () => {
  const change = await staged("mine", 1);
  const { commit: number, tables } = await list();
  await appendManifest(number + 1, { format: 1, tables: [...tables, { ...tables[0], name: "theirs" }], commits: {} });
  expect(await commit(change)).toEqual({ commit: number + 2 });
  expect((await list()).tables.map(({ name }) => name).slice(-2)).toEqual(["theirs", "mine"]);
});

test("a QueryDO that never hears of a commit answers rightly all the same", async () => {
  await commit(await staged("unheard", 1));
  expect(await rowsOf("unheard")).toEqual([{ n: 1 }]);
  await tier.inject([{ on: "QUERY_DO.forget", effect: "fail" }]);
  await commit(await staged("unheard", 2));
  expect(await rowsOf("unheard")).toEqual([{ n: 2 }]);
  expect((await tier.observed()).struck).toBeGreaterThan(0);
});

test("a QueryDO's index outlasts a restart, and each region has its own", async () => {
  const change = await staged("lasting", 1);
  await commit(change);
  const readsToDescribe = async (region: string): Promise<number> => {
    await tier.inject([]);
    const { segments } = change;
    const response = await tier.post("/v1/describe", { segments }, { "colonnade-region": region });
    expect(await response.json()).toMatchObject({ rows: 1 });
    return (await tier.observed()).calls["DATA_BUCKET.get"] ?? 0;
  };
  await tier.restartObject("QUERY_DO", "query-enam");
  expect(await readsToDescribe("enam")).toBe(0);
  expect(await readsToDescribe("apac")).toBeGreaterThan(0);
});

test("refuses what is not sound, and commits none of it", async () => {
  const before = await list();
  const file = `key=x.csv&size=1&version=sha256:${"0".repeat(64)}`;
  const segment = { format: 1, schema: "public", name: "x", root: "", files: [], partitionBy: [] };
  const { id: empty } = await (await tier.post("/v1/segments", segment)).json();
  const replace = (id: string): Promise<Response> =>
    tier.post("/v1/commit", {
      id: randomUUID(),
      changes: [{ kind: "replace", schema: "public", name: "x", segments: [id] }],
    });
  const own = { key: "colonnade/store/x.csv", size: 1, version: "0".repeat(32) };
  const refusals: [Promise<Response>, string][] = [
    [tier.fetch("/v1/commit", { method: "POST", body: "{" }), "08P01"],
    [replace("../x"), "08P01"],
    [replace("0".repeat(32)), "40001"],
    [replace(empty), "42P01"],
    [tier.post("/v1/segments", { ...segment, format: 2 }), "0A000"],
    [tier.post("/v1/segments", { ...segment, files: [own] }), "08P01"],
    [tier.fetch(`/v1/files?${file}`, { method: "PUT", body: "x" }), "08P01"],
    [tier.fetch(`/v1/files?${file}`, { method: "PUT", body: "xy" }), "08P01"],
    [tier.fetch(`/v1/uploads?${file}&part=2`, { method: "PUT", body: "x" }), "08P01"],
    [tier.fetch("/v1/bucket/list?prefix=colonnade/"), "08P01"],
  ];
  for (const [response, code] of refusals) expect((await (await response).json()).error.code).toBe(code);
  expect(await list()).toEqual(before);
});

test("what no table needs is removed when its time is up, and nothing else is", async () => {
  await tier.start({ limits: { retentionMs: 50 } });
  const kept = await staged("swept", 1);
  await commit(kept);
  await staged("pending", 1);
  await commit(await staged("swept", 2));
  const dropped = await staged("dropped", 1);
  await commit(dropped);
  await commit({ kind: "drop", schema: "public", name: "dropped", first: dropped.segments[0] });
  const stored = async (): Promise<string[]> =>
    (await tier.keys("colonnade/files/")).flatMap((key) => key.match(/swept|pending|dropped/) ?? []).sort();
  await expect.poll(stored, { timeout: 20_000 }).toEqual(["pending", "swept"]);
  expect(await rowsOf("swept")).toEqual([{ n: 2 }]);
  expect((await commit(kept)).error?.code).toBe("40001");
});

test("a manifest of a later format is refused", async () => {
  await appendManifest((await list()).commit + 1, { format: 2, tables: [], commits: {} });
  await tier.restartObject("MASTER_DO", "master");
  expect(await list()).toMatchObject({ error: { code: "0A000" } });
});
