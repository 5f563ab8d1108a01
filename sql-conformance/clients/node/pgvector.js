// The reference server has no pgvector, so this program checks its own answers.
import { deepEqual } from "node:assert/strict";
import pg from "pg";
import pgvector from "pgvector/pg";
import { show } from "./report.js";

const client = new pg.Client();
await client.connect();
const column = async (text, values) => (await client.query({ text, values, rowMode: "array" })).rows.flat();

function check(title, text, values, expected) {
  return show(title, async () => {
    deepEqual(await column(text, values), expected);
    return expected;
  });
}

await client.query("BEGIN");
await client.query("CREATE EXTENSION IF NOT EXISTS vector");
await pgvector.registerTypes(client);
await client.query("CREATE TABLE items (id bigserial PRIMARY KEY, embedding vector(3))");
const vectors = [[1, 1, 1], [2, 2, 2.5], [1, 1, 2], null];
await client.query("INSERT INTO items (embedding) VALUES ($1), ($2), ($3), ($4)", vectors.map(pgvector.toSql));
await client.query("CREATE INDEX ON items USING hnsw (embedding vector_l2_ops)");

await check("vectors come back", "SELECT embedding FROM items ORDER BY id", [], vectors);
await check("their mean", "SELECT avg(embedding) FROM items WHERE id <> 2", [], [[1, 1, 1.5]]);
for (const [operator, ids] of Object.entries({ "<->": "1324", "<=>": "1234", "<#>": "2314", "<+>": "1324" })) {
  const text = `SELECT id FROM items ORDER BY embedding ${operator} $1 LIMIT 5`;
  await check(operator, text, [pgvector.toSql([1, 1, 1])], [...ids]);
}
await client.query("ROLLBACK");
await client.end();
