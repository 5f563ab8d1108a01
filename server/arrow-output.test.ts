import { expect, test } from "vitest";
import { useServer } from "./testing/server.ts";
import { textRows } from "./testing/text-rows.ts";

const server = useServer();

const VALUES = [
  ...[
    "true",
    "n::int2",
    "n",
    "n * 5000000000",
    "'-0'::float4",
    "n / 3.0::float8",
    "(n / 8.0)::numeric(9,3)",
    "n / 7.0",
  ],
  ...["date '1969-12-31' + n", "date '-infinity'", "time '23:59:59.5'", "timestamp 'infinity'", "to_timestamp(n)"],
  ...["interval '1 mon -2 days 3 us'", "'é' || n", "'\\x00ff'::bytea", "md5(n::text)::uuid", `'{"a": [1]}'::jsonb`],
  ...["ARRAY[n, NULL]", "'{}'::text[]", "'[1,2.5]'::vector(2)", "timetz '10:00+02'"],
];

test.each([
  ["all.arrow", 70],
  ["all.arrows", 70],
  ["none.feather", 0],
])("%s reads back as it was written", async (path, rows) => {
  const client = await server.connect();
  const columns = VALUES.map((value, at) => {
    const [, bare, modified] = /^(.*)::(\w+\(.*\))$/.exec(value) ?? [];
    return `(CASE WHEN n % 5 <> 0 THEN ${bare ?? value} END)${modified ? `::${modified}` : ""} AS c${at}`;
  });
  const query = `SELECT ${columns} FROM generate_series(1, ${rows}) n`;
  await client.query(`COPY (${query}) TO '${path}'`);
  expect(await textRows(client, `SELECT * FROM '${path}'`)).toEqual(await textRows(client, query));
});

test("a value that Arrow cannot hold is refused, and leaves no file", async () => {
  const client = await server.connect();
  await expect(client.query("COPY (SELECT 'NaN'::numeric(5,2)) TO 'nan.arrow'")).rejects.toMatchObject({
    code: "0A000",
  });
  await expect(client.query("TABLE nan")).rejects.toMatchObject({ code: "42P01" });
});
