import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { textRows } from "../../server/testing/text-rows.ts";
import { folderOf } from "../testing/files.ts";
import { useCloudServer, useTier } from "../testing/tier.ts";

const tier = useTier();
const server = useCloudServer(tier);

const LISTED = "SELECT schemaname, tablename FROM pg_tables WHERE schemaname IN ('public', 'shop') ORDER BY 1, 2";

test("tables that are pushed appear on a running server, where a local one hides its namesake", async () => {
  writeFileSync(join(server.folder, "both.csv"), "n\n1\n");
  const client = await server.connect();
  expect(await textRows(client, LISTED)).toEqual(["public|both"]);
  await tier.push(
    folderOf({ "both.csv": "n\n2\n", "far.csv": "n\n1\n3\n", "shop/a.csv": "a\n4\n", "shop/b.csv": "b\n" }),
  );
  expect(await textRows(client, "TABLE shop.a")).toEqual(["4"]);
  expect(await textRows(client, 'SELECT * FROM "both" JOIN far USING (n)')).toEqual(["1"]);
  expect(await textRows(client, LISTED)).toEqual(["public|both", "public|far", "shop|a", "shop|b"]);
  expect(await textRows(client, "SELECT reltuples, pg_table_size(oid) FROM pg_class WHERE relname = 'far'")).toEqual([
    "2|6",
  ]);
});

test("a query on a local table says nothing to the tier", async () => {
  expect(await textRows(await server.connect(), 'TABLE "both"')).toEqual(["1"]);
  expect((await tier.observed()).calls).toEqual({});
});

test("with the tier down or the token wrong, cloud tables give an error and all else works", async () => {
  const client = await server.connect();
  const errorOfCloudTable = (): Promise<unknown> => client.query("TABLE far").catch((error) => error.code);
  await tier.stop();
  await expect.poll(errorOfCloudTable).toBe("08001");
  expect(await textRows(client, 'TABLE "both"')).toEqual(["1"]);
  expect(await textRows(client, LISTED)).toHaveLength(4);
  await tier.start({ token: "another" });
  await expect.poll(errorOfCloudTable).toBe("28P01");
  expect(await textRows(client, 'TABLE "both"')).toEqual(["1"]);
  await tier.start();
  await expect.poll(() => textRows(client, "TABLE far")).toEqual(["1", "3"]);
});
