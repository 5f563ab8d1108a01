import { readFileSync } from "node:fs";
import type pg from "pg";
import { expect, test } from "vitest";
import { useServer } from "../../../server/testing/server.ts";

const server = useServer();
const AS_TEXT = { types: { getTypeParser: () => String } } as pg.ClientConfig;

function answerOf(client: pg.Client, text: string): Promise<string> {
  return client.query({ text, rowMode: "array" }).then(
    ({ rows }) => JSON.stringify(rows[0]),
    (error: pg.DatabaseError) => `${error.code} ${error.message}`,
  );
}

test("gives the answers that Postgres gave", async () => {
  const client = await server.connect(AS_TEXT);
  const cases = [
    ...readFileSync(new URL("fixtures/answers.txt", import.meta.url), "utf8").matchAll(/^(select .*)\n=> (.*)$/gm),
  ];
  expect(cases).not.toHaveLength(0);
  for (const [, query, answer] of cases) expect.soft(await answerOf(client, query), query).toBe(answer);
});

test("median is the middle percentile, also over a window", async () => {
  const client = await server.connect(AS_TEXT);
  const rows = "from (values (1, 8), (2, 1), (3, null), (4, 2), (5, 3)) t(id, v)";
  expect(await answerOf(client, `select median(v), median(v * interval '1 hour') ${rows}`)).toBe('["2.5","02:30:00"]');
  const running = `select array_agg(m order by id) from (select id, median(v) over (order by id) m ${rows}) s`;
  expect(await answerOf(client, running)).toBe('["{8,4.5,4.5,2,2.5}"]');
});
