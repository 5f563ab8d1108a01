import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { warehouseFiles } from "../../engine/formats/iceberg/testing/warehouse.ts";
import { decodeUtf8 } from "../../engine/types/bytes.ts";
import { type Server, startServer } from "../../sql-conformance/colonnade/server.ts";
import { textRows } from "../testing/text-rows.ts";
import { MockServer } from "./testing/mock-server.ts";

const mock = new MockServer();
const store = mkdtempSync(join(tmpdir(), "colonnade-test-"));
let server: Server;
let client: pg.Client;

function rows(sql: string): Promise<string[]> {
  return textRows(client, sql);
}

/** Each table answers with metadata that lies elsewhere than the files that it names. */
function fillCatalog(files: Record<string, Uint8Array>): void {
  const latest = Object.keys(files).findLast((path) => /^empty\/.*json$/.test(path)) as string;
  const table = (json: Uint8Array): string => `{"metadata-location": "x", "metadata": ${decodeUtf8(json)}}`;
  const evolved = Object.keys(files).findLast((path) => /^evolved\/.*json$/.test(path)) as string;
  const answers = {
    "config?warehouse=w": '{"overrides": {"prefix": "p"}}',
    "p/namespaces": '{"namespaces": [["a"]], "next-page-token": "2"}',
    "p/namespaces?pageToken=2": '{"namespaces": [["b"]]}',
    "p/namespaces/a/tables": '{"identifiers": [{"name": "twice"}, {"name": "elsewhere"}]}',
    "p/namespaces/b/tables": '{"identifiers": [{"name": "twice"}]}',
    "p/namespaces/a/tables/twice": table(files[latest]),
    "p/namespaces/a/tables/elsewhere": table(files[evolved]),
  };
  for (const [path, answer] of Object.entries(answers)) mock.answers.set(path, answer);
}

beforeAll(async () => {
  await mock.start();
  const files = warehouseFiles();
  for (const [path, contents] of Object.entries(files))
    if (/^(java_v3|evolved)\//.test(path)) mock.put(`lake/${path}`, contents);
  for (const key of ["served/own.csv", "lake/one.csv", "lake/shop/a.csv", "lake/days/d=1/0.csv", "lake/days/d=2/0.csv"])
    mock.put(key, "n\n1\n");
  mock.put("lake/shop/b.csv", "other\n2\n");
  fillCatalog(files);
  const mounts = [
    "lake=s3://bucket/lake",
    "direct=s3://bucket/lake/evolved",
    `web=${mock.url}/web/lake/`,
    `single=${mock.url.replace("//", "//user:hush@")}/web/lake/one.csv?signature=hush`,
    `rest=iceberg+${mock.url}?warehouse=w`,
  ];
  const env = { AWS_ENDPOINT_URL_S3: mock.url, AWS_NO_SIGN_REQUEST: "1", COLONNADE_ICEBERG_TOKEN: "hush" };
  const flags = mounts.flatMap((mount) => ["--mount", mount]);
  server = await startServer(["serve", "s3://bucket/served", "--threads", "2", "--store", store, ...flags], { env });
  client = new pg.Client({ host: server.host, port: server.port, user: "test" });
  await client.connect();
});

afterEach(() => {
  mock.intercept = undefined;
});

afterAll(async () => {
  await client?.end();
  mock.stop();
  await server?.stop();
  rmSync(store, { recursive: true });
});

const LISTING = `SELECT table_schema, string_agg(table_name, ' ' ORDER BY table_name) FROM information_schema.tables
  WHERE table_schema NOT IN ('pg_catalog', 'information_schema') GROUP BY 1 ORDER BY 1`;

test("each mount is a schema", async () => {
  expect(await rows(LISTING)).toEqual([
    "direct|evolved",
    "lake|days evolved java_v3 one shop.a shop.b",
    "public|own",
    "rest|a.twice b.twice elsewhere",
    "single|one",
    "web|days evolved java_v3 one shop.a shop.b",
  ]);
});

test.each(["lake", "web"])("%s is laid out as a served folder is", async (schema) => {
  expect(await rows(`SELECT * FROM ${schema}.days, ${schema}."shop.b", own WHERE d = 2`)).toEqual(["1|2|2|1"]);
  expect(await rows(`SELECT count(*) FROM ${schema}.java_v3 WHERE id < 10`)).toEqual(["0"]);
  expect(await rows(`SELECT a FROM iceberg_scan('${schema}.evolved', ref => 'first')`)).toEqual(["a1"]);
});

test("a mount of one table answers to its own name too", async () => {
  expect(await rows("SELECT count(*) FROM single, single.one, direct, direct.evolved")).toEqual(["4"]);
});

test("a catalog's tables are found by either name, and cannot lead elsewhere", async () => {
  expect(await rows('SELECT count(id) FROM rest."a.twice"')).toEqual(["0"]);
  expect(mock.requests.at(-1)?.headers.authorization).toBe("Bearer hush");
  await expect(rows("TABLE rest.twice")).rejects.toMatchObject({ code: "42P09" });
  await expect(rows("TABLE rest.elsewhere")).rejects.toMatchObject({ code: "42501" });
});

test("a mount that refuses fails only its own tables, and shows no secret", async () => {
  mock.intercept = ({ pathname }, response) => !pathname.startsWith("/bucket") && !!response.writeHead(401).end();
  const failure = (): Promise<unknown> =>
    rows("TABLE single").catch((error: Error) => ({ ...error, message: error.message }));
  await expect.poll(failure, { timeout: 5000 }).toMatchObject({ code: "42501" });
  expect(JSON.stringify([await failure(), server.output])).not.toContain("hush");
  expect(await rows(LISTING)).toHaveLength(6);
  expect(await rows("TABLE lake.one")).toEqual(["1"]);
});

test("a statement that waits for a silent server can be stopped", async () => {
  mock.intercept = () => true;
  await client.query("SET statement_timeout = 100");
  await expect(rows("TABLE lake.unheard_of")).rejects.toMatchObject({ code: "57014" });
});
