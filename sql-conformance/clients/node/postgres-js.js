import postgres from "postgres";
import { poll, READER, RUNS, show, showRefusal, showRuns, TABLES, TLS } from "./report.js";

const sql = postgres({ ssl: TLS, max: 1, onnotice: ({ message }) => console.log(`notice: ${message}`) });

function once(options, work) {
  const other = postgres({ max: 1, ...options });
  return work(other).finally(() => other.end());
}

const who = (sql) => sql`SELECT current_user, ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()`;
await show("TLS", () => who(sql));
await show("direct TLS", () => once({ ssl: TLS, sslnegotiation: "direct" }, who));
await show("a reader, on a primary", () => once({ ...READER, target_session_attrs: "primary" }, who));
await showRefusal("a wrong password", () => once({ password: "guess" }, who));

await show(
  "relations",
  () => sql`
    SELECT nspname, relname, relkind, obj_description(c.oid, 'pg_class'),
      array(SELECT attname FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 ORDER BY attnum) AS columns,
      array(SELECT pg_get_constraintdef(oid) FROM pg_constraint WHERE conrelid = c.oid ORDER BY conname) AS keys
    FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
    WHERE nspname IN ${sql(["public", "stock"])} ORDER BY 1, 2`,
);
for (const table of TABLES) await show(table, () => sql`SELECT * FROM ${sql(table)} ORDER BY 1, 2`);
await show("a statement described", async () => {
  const { types, columns } = await sql`SELECT * FROM orders WHERE id = ${1} AND total > ${2} LIMIT ${3}`.describe();
  return [types, ...columns.map(({ name, type, number }) => ({ name, type, number }))];
});

const page = (sql, run) => sql`
  SELECT ${sql(["id", "placed_at", "total"])} FROM orders
  WHERE placed_at > ${new Date("2025-02-01")} AND id > ${BigInt(run)} AND status = ANY (${["open", "paid"]})
  ORDER BY id DESC LIMIT ${3} OFFSET ${run * 3}`;
await showRuns("pages", (run) => page(sql, run));
await show("pages, pipelined", () => Promise.all(RUNS.map((run) => page(sql, run))));
await show("pages, unprepared", () =>
  once({ prepare: false }, (sql) => Promise.all(RUNS.map((run) => page(sql, run)))),
);
await show("an error in a pipeline", () =>
  Promise.all(RUNS.map((run) => sql`SELECT 12 / (${run}::int - 4) AS n`.catch(({ code }) => code))),
);
await show(
  "parameters of other types",
  () => sql`
    SELECT p.id, c.id AS customer, ${null}::int AS nothing FROM products p, customers c
    WHERE thumbnail = ${Buffer.of(0, 255, 3)} AND details::jsonb @> ${sql.json({ colour: "blue" })}
      AND active = ${true} AND tags && ${["two words"]} ORDER BY 2`,
);

await show("a cursor", async () => {
  const pages = [];
  for await (const rows of sql`SELECT id FROM orders WHERE id > ${20} ORDER BY id`.cursor(60)) pages.push(rows);
  return pages;
});
await show("a cursor left early", async () => {
  for await (const rows of sql`SELECT * FROM order_items ORDER BY 1, 2`.cursor(2)) return rows;
});
await show("COPY", async () => {
  const stream = await sql`COPY (SELECT * FROM customers ORDER BY id) TO STDOUT (FORMAT csv, HEADER)`.readable();
  return Buffer.concat(await stream.toArray()).toString();
});

await show("a transaction with a savepoint", () =>
  sql.begin("isolation level repeatable read", async (sql) => {
    await sql`CREATE TEMP TABLE picks (id int PRIMARY KEY, note text) ON COMMIT DROP`;
    await sql`INSERT INTO picks ${sql([
      { id: 1, note: "a" },
      { id: 2, note: null },
    ])}`;
    const refused = await sql.savepoint((sql) => sql`INSERT INTO picks VALUES (${1})`).catch(({ detail }) => detail);
    return [refused, await sql`SELECT name, note FROM picks JOIN products USING (id) ORDER BY id`];
  }),
);
await showRuns("a prepared statement whose table changes", async (run) => {
  await sql.unsafe(`DROP TABLE IF EXISTS shifting; CREATE TEMP TABLE shifting AS SELECT ${run} AS c${run}`);
  return sql`SELECT * FROM shifting`.catch(({ code, routine }) => ({ code, routine }));
});
await showRefusal("a cancel", async () => {
  const sleeping = sql`SELECT pg_sleep(20) AS postgres_js`.execute();
  const find = (sql) => sql`SELECT FROM pg_stat_activity WHERE state = 'active' AND query LIKE ${"%postgres_js"}`;
  const running = once({}, (other) => poll(async () => (await find(other)).length > 0));
  await Promise.all([sleeping, running.then(() => sleeping.cancel())]);
});

await sql.end();
