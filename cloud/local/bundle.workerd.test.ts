import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { bundle } from "./bundle.ts";
import { startTier } from "./tier.ts";

/** The free plan's limit, which is the tightest. */
const COMPRESSED_BYTES_MAX = 3_000_000;

test("`wrangler deploy --dry-run` passes, and what it would upload runs without the parser or the tests' faults", async () => {
  const modules = await bundle();
  expect(modules.map(({ type }) => type)).toEqual(["ESModule", "CompiledWasm"]);
  expect(gzipSync(Buffer.concat(modules.map(({ contents }) => contents))).length).toBeLessThan(COMPRESSED_BYTES_MAX);
  expect(
    Buffer.from(modules[0].contents)
      .toString()
      .match(/libpg-query|testing\//g),
  ).toBeNull();
  const tier = await startTier(modules, { token: "token" });
  try {
    const get = async (path: string): Promise<Response> =>
      fetch(new URL(path, await tier.ready), { headers: { authorization: "Bearer token" } });
    expect(await (await get("/v1/tables")).json()).toEqual({ commit: 0, tables: [] });
    expect((await get("/testing/observed")).status).toBe(404);
  } finally {
    await tier.dispose();
  }
});
