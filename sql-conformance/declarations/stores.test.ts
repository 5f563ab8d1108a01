// stores/ holds a store of each format version, as that release wrote it. They are never written again.

import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { startServer } from "../colonnade/server.ts";
import { FOLDER } from "./transcripts.ts";

test("a store of version 1 opens with all that it declared", async () => {
  const flags = ["--store", `${FOLDER}stores/version-1`, "--read-only", "--threads", "1"];
  const server = await startServer(["serve", `${FOLDER}files`, ...flags], { env: { COLONNADE_PASSWORD: "owner" } });
  const { host, port } = server;
  const client = new pg.Client({ host, port, user: "bi", password: "fixture", database: "shop", ssl: false });
  onTestFinished(async () => {
    await client.end();
    await server.stop();
  });
  await client.connect();
  const lines = async (text: string): Promise<string[]> =>
    (await client.query({ text, rowMode: "array" })).rows.map((row) => row.join("|"));

  expect(await lines("SELECT id, totals::text, noon::text FROM top ORDER BY id")).toEqual([
    "11|{7.00}|2024-01-01 03:00:00+00",
    "12|{9.00}|2024-01-01 03:00:00+00",
  ]);
  expect(await lines("SELECT max(number), current_setting('statement_timeout') FROM sales.large")).toEqual(["12|1min"]);
  await expect(lines("TABLE orders")).rejects.toMatchObject({ code: "42501" });
  expect(
    await lines(`SELECT conname, pg_get_constraintdef(oid), obj_description(oid, 'pg_constraint')
      FROM pg_constraint WHERE connamespace = 'public'::regnamespace ORDER BY 1`),
  ).toEqual([
    "customers_id_not_null|NOT NULL id|",
    "customers_name_key|UNIQUE NULLS NOT DISTINCT (name)|",
    "customers_pkey|PRIMARY KEY (id)|Key",
    "customers_region_not_null|NOT NULL region|",
    "orders_customer_id_fkey|FOREIGN KEY (customer_id) REFERENCES customers(id) MATCH FULL ON UPDATE RESTRICT ON DELETE CASCADE NOT VALID|",
  ]);
  expect(
    await lines(`SELECT obj_description('orders'::regclass, 'pg_class'), col_description('orders'::regclass, 1),
      obj_description('sales'::regnamespace, 'pg_namespace'), shobj_description(oid, 'pg_database')
      FROM pg_database WHERE datname = current_database()`),
  ).toEqual(["Orders|Number|Reports|Shop"]);
  expect(await lines("SELECT rolconnlimit, rolvaliduntil::text FROM pg_roles WHERE rolname = 'bi'")).toEqual([
    "5|2999-01-01 00:00:00+00",
  ]);
});
