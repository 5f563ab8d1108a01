import pg from "pg";
import Cursor from "pg-cursor";
import { poll, READER, show, showRefusal, showRuns, TABLES, TLS } from "./report.js";

const pool = new pg.Pool({ ssl: TLS, enableChannelBinding: true, application_name: "node-postgres" });
const client = await pool.connect();
const rows = async (...query) => (await client.query(...query)).rows;

async function rowsAs(config, sql) {
  const other = new pg.Client(config);
  await other.connect();
  return other
    .query(sql)
    .finally(() => other.end())
    .then(({ rows }) => rows);
}

const WHO = "SELECT current_user, ssl, version, bits FROM pg_stat_ssl WHERE pid = pg_backend_pid()";
await show("TLS", () => rows(WHO));
await show("direct TLS", () => rowsAs({ ssl: TLS, sslnegotiation: "direct" }, WHO));
await show("in the clear, as a reader", () => rowsAs(READER, WHO));
await show("a reader reads", () => rowsAs(READER, "SELECT count(*) FROM stock.levels"));
await showRefusal("a reader creates", () => rowsAs(READER, "CREATE VIEW v AS SELECT 1"));
await showRefusal("a wrong password", () => rowsAs({ password: "guess" }, WHO));
await showRefusal("an unknown role", () => rowsAs({ user: "nobody", password: "guess" }, WHO));

await show("columns", () =>
  rows(
    `SELECT table_schema, table_name, table_type, column_name, data_type, is_nullable, numeric_precision
     FROM information_schema.tables JOIN information_schema.columns USING (table_schema, table_name)
     WHERE table_schema = ANY ($1) ORDER BY 1, 2, ordinal_position`,
    [["public", "stock"]],
  ),
);
await show("where a result's columns come from", async () => {
  const { fields } = await client.query("SELECT total, name, 1 FROM orders, customers c WHERE c.id = 0");
  const sql = `SELECT attrelid::regclass::text, attname FROM unnest($1::oid[], $2::int[]) WITH ORDINALITY f (t, c, n)
    LEFT JOIN pg_attribute ON (attrelid, attnum) = (t, c) ORDER BY n`;
  return rows(sql, [fields.map(({ tableID }) => tableID), fields.map(({ columnID }) => columnID)]);
});
for (const table of [...TABLES, "customer_totals"]) {
  await show(table, async () => {
    const { fields, rows } = await client.query(`SELECT * FROM ${table} ORDER BY 1, 2`);
    return [fields.map((field) => [field.name, field.dataTypeID, field.dataTypeModifier]), ...rows];
  });
}

await showRuns("pages of a named statement", (run) =>
  rows({
    name: "page",
    text: "SELECT * FROM orders WHERE placed_at >= $1 AND total > $2 AND status <> ALL ($3) ORDER BY id LIMIT $4 OFFSET $5",
    values: [new Date("2025-03-01T12:00:00Z"), 99.5, ["returned"], 3, run * 3],
  }),
);
await showRuns("binary results", (run) =>
  rows({ text: "SELECT id, name, id > 3 AS late FROM products WHERE id = $1", values: [run], binary: true }),
);
await show("parameters of other types", () =>
  rows(
    `SELECT p.id, c.id AS customer FROM products p, customers c
     WHERE thumbnail = $1 AND details::jsonb @> $2 AND active = $3 AND tags && $4 AND born < $5 AND token <> $6 ORDER BY 2`,
    [Buffer.of(0, 255, 3), { colour: "blue" }, true, ["two words"], "1990-01-01", "0".repeat(32)],
  ),
);
await show("several statements", async () =>
  (await client.query("SET TimeZone = 'Asia/Tokyo'; SELECT min(placed_at)::text FROM orders; RESET ALL")).map(
    ({ command, rowCount, rows }) => ({ command, rowCount, rows }),
  ),
);

await show("a cursor read to its end", async () => {
  const cursor = client.query(new Cursor("SELECT id, total FROM orders WHERE id > $1 ORDER BY id", [20]));
  const pages = [];
  for (let page = await cursor.read(60); page.length > 0; page = await cursor.read(60)) pages.push(page);
  return pages;
});
await showRuns("a cursor closed early", async (run) => {
  const cursor = client.query(new Cursor("SELECT * FROM order_items WHERE quantity <= $1 ORDER BY 1, 2", [run]));
  return cursor.read(2).finally(() => cursor.close());
});
await showRefusal("a cursor that fails", () => client.query(new Cursor("SELECT 1 / (id - id) FROM orders")).read(1));
await show("a declared cursor that outlives its transaction", async () => {
  await client.query("BEGIN; DECLARE held SCROLL CURSOR WITH HOLD FOR SELECT id FROM orders ORDER BY id; COMMIT");
  return [await rows("FETCH 2 FROM held"), await rows("FETCH LAST FROM held"), await rows("CLOSE held")];
});

await showRefusal(
  "an error's fields",
  () => rows("SELECT id FROM orders JOIN customers ON true WHERE total > $1", [1]),
  ({ severity, code, message, position }) => ({ severity, code, message, position }),
);
await showRefusal("a timeout", () => rowsAs({ statement_timeout: 50 }, "SELECT pg_sleep(60)"));
await showRefusal("a cancel from another connection", async () => {
  const sql = "SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE pid = $1 AND state = 'active'";
  const sleeping = client.query("SELECT pg_sleep(20)");
  await Promise.all([sleeping, poll(async () => (await pool.query(sql, [client.processID])).rowCount > 0)]);
});
await show("a pool's connections at once", () =>
  Promise.all(TABLES.map(async (table) => (await pool.query(`SELECT count(*) FROM ${table}`)).rows)),
);

client.release();
await pool.end();
