// The catalog over files. Its answers about temporary tables are held to Postgres's in sql-conformance/catalog.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { parquetWriteBuffer } from "hyparquet-writer";
import pg from "pg";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { CATALOG_ROWS_REENCODED_MAX, FOLDER_SETTLING_MS } from "../engine/limits.ts";
import { startServer } from "../sql-conformance/colonnade/server.ts";
import { useServer } from "./testing/server.ts";

const server = useServer();

function write(name: string, contents: string | Uint8Array): void {
  writeFileSync(join(server.folder, name), contents);
}

async function rows(client: pg.Client, text: string, ...values: unknown[]): Promise<unknown[][]> {
  return (await client.query({ text, values, rowMode: "array" })).rows;
}

async function column(client: pg.Client, text: string, ...values: unknown[]): Promise<unknown[]> {
  return (await rows(client, text, ...values)).flat();
}

beforeAll(async () => {
  mkdirSync(join(server.folder, "sales"));
  write("sales/people.csv", "id,name\n1,Ada\n2,Bo\n");
  write("sales/orders.csv", "id,person,total\n1,2,9.5\n");
  write("broken.parquet", "not Parquet at all");
  const columnData = [{ name: "n", data: [1, 2, 3], type: "INT32" as const }];
  write("numbers.parquet", new Uint8Array(parquetWriteBuffer({ columnData })));
  const client = new pg.Client({ host: server.running.host, port: server.running.port, user: "test" });
  await client.connect();
  await client.query(`
    ALTER TABLE sales.people ADD PRIMARY KEY (id), ADD UNIQUE (name);
    ALTER TABLE sales.orders ADD FOREIGN KEY (person) REFERENCES sales.people;
    COMMENT ON COLUMN sales.orders.total IS 'With tax';
    CREATE VIEW totals AS SELECT sum(total) FROM sales.orders;
    CREATE ROLE reader IN ROLE pg_read_all_data`);
  await client.end();
});

test("files are ordinary tables, and one that cannot be read is listed without columns", async () => {
  const client = await server.connect();
  const listed = `
    SELECT oid::regclass::text, relkind, relnatts, reltuples FROM pg_class
    WHERE relnamespace IN ('public'::regnamespace, 'sales'::regnamespace) AND relkind = 'r' ORDER BY 1`;
  expect(await rows(client, listed)).toEqual([
    ["broken", "r", 0, -1],
    ["numbers", "r", 1, 3],
    ["sales.orders", "r", 3, 1],
    ["sales.people", "r", 2, 2],
  ]);
  const columns = "SELECT table_name, column_name, data_type FROM information_schema.columns WHERE table_schema = $1";
  expect(await rows(client, `${columns} ORDER BY 1`, "public")).toEqual([
    ["numbers", "n", "integer"],
    ["totals", "sum", "numeric"],
  ]);
  const about = "SELECT pg_table_size('broken')::int, col_description('sales.orders'::regclass, 3)";
  expect(await column(client, about)).toEqual([18, "With tax"]);
});

test("a foreign key reads as in Postgres", async () => {
  const query = `
    SELECT conkey, confkey, confrelid::regclass::text, conindid::regclass::text, pg_get_constraintdef(oid)
    FROM pg_constraint WHERE contype = 'f'`;
  expect(await rows(await server.connect(), query)).toEqual([
    [[2], [1], "sales.people", "sales.people_pkey", "FOREIGN KEY (person) REFERENCES sales.people(id)"],
  ]);
});

test("a CSV file is scanned only when its columns' types may reach the result", async () => {
  const client = await server.connect();
  const names = ["a", "b", "c", "d"].map((letter) => `lazy_${letter}`);
  for (const name of names) write(`${name}.csv`, "x,y\n1,one\n");
  onTestFinished(() => {
    for (const name of names) rmSync(join(server.folder, `${name}.csv`));
  });
  const scanned = "SELECT relname::text FROM pg_class WHERE relname LIKE 'lazy%' AND reltuples >= 0 ORDER BY 1";
  await client.query("SELECT *, pg_total_relation_size(oid) FROM pg_class; SELECT * FROM information_schema.tables");
  expect(await column(client, scanned)).toEqual([]);
  await client.query("SELECT * FROM pg_attribute WHERE attrelid = 'lazy_a'::regclass");
  await client.query("SELECT * FROM information_schema.columns WHERE table_name = $1", ["lazy_b"]);
  const joined = `
    SELECT * FROM (
      SELECT relname, attname, row_number() OVER (PARTITION BY attrelid ORDER BY attnum)
      FROM pg_namespace n JOIN pg_class c ON relnamespace = n.oid JOIN pg_attribute ON attrelid = c.oid
      WHERE nspname LIKE 'public' AND relname LIKE $1) s`;
  expect(await rows(client, joined, "l_zy_c")).toHaveLength(2);
  expect(await column(client, scanned)).toEqual(names.slice(0, 3));
});

test("leaving files unopened changes no answer", async () => {
  const client = await server.connect();
  await client.query("CREATE TEMP TABLE copy AS SELECT attrelid, attname FROM pg_attribute WHERE attrelid > 16383");
  const classes = "(SELECT oid FROM pg_class WHERE relname = 'orders') c";
  const own = "attrelid > 16383 AND attrelid <> 'copy'::regclass";
  const sources = [
    `(SELECT * FROM # WHERE ${own}) a`,
    `(SELECT * FROM # WHERE ${own} ORDER BY attname LIMIT 5) a`,
    `(SELECT attrelid, count(*) OVER () AS attname FROM # WHERE ${own}) a`,
    `(SELECT attrelid, count(*) AS attname FROM # WHERE ${own} GROUP BY ROLLUP (attrelid)) a`,
  ];
  const shapes = [
    ...["", "LEFT", "RIGHT", "FULL"].map((kind) => `${classes} ${kind} JOIN @ ON attrelid = oid`),
    ...["", "NOT"].map((not) => `@ WHERE ${not} EXISTS (SELECT FROM ${classes} WHERE attrelid = oid)`),
    `@ WHERE attrelid NOT IN (SELECT oid FROM ${classes})`,
  ];
  for (const from of sources.flatMap((source) => shapes.map((shape) => shape.replace("@", source)))) {
    const over = (table: string): Promise<unknown> =>
      rows(client, `SELECT attrelid, attname FROM ${from.replace("#", table)} ORDER BY 1, 2`);
    expect(await over("pg_attribute"), from).toEqual(await over("copy"));
  }
});

test("a file that is added, rewritten or removed shows at once", async () => {
  const client = await server.connect();
  const query = "SELECT column_name::text FROM information_schema.columns WHERE table_name = 'fresh' ORDER BY 1";
  const afterSettling = async (): Promise<unknown[]> => {
    const now = await column(client, query);
    await setTimeout(2 * FOLDER_SETTLING_MS.fine);
    expect(await column(client, query)).toEqual(now);
    return now;
  };
  expect(await afterSettling()).toEqual([]);
  write("fresh.csv", "a\n1\n");
  expect(await afterSettling()).toEqual(["a"]);
  write("fresh.csv", "b,c\n1,2\n");
  expect(await afterSettling()).toEqual(["b", "c"]);
  rmSync(join(server.folder, "fresh.csv"));
  expect(await afterSettling()).toEqual([]);
});

test("a read of many tables' columns that is repeated sees each change", async () => {
  const client = await server.connect();
  const names = Array.from({ length: CATALOG_ROWS_REENCODED_MAX + 1 }, (_, n) => `many_${n}.csv`);
  for (const name of names) write(name, "a\n1\n");
  onTestFinished(() => {
    for (const name of names) rmSync(join(server.folder, name));
  });
  const counts = (cell: string): Promise<unknown[][]> =>
    rows(
      client,
      `SELECT ${cell}::text, count(*)::int FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
       WHERE relname LIKE 'many%' GROUP BY 1 ORDER BY 1`,
    );
  const all = names.length;
  expect(await counts("attname")).toEqual([["a", all]]);
  expect(await counts("attname")).toEqual([["a", all]]);
  expect(await counts("attnotnull")).toEqual([["false", all]]);
  write(names[0], "bb\n1\n");
  expect(await counts("attname")).toEqual([
    ["a", all - 1],
    ["bb", 1],
  ]);
  await client.query("BEGIN; ALTER TABLE many_1 ALTER a SET NOT NULL");
  expect(await counts("attnotnull")).toEqual([
    ["false", all - 1],
    ["true", 1],
  ]);
  await client.query("ROLLBACK");
  expect(await counts("attnotnull")).toEqual([["false", all]]);
});

test("results name their tables and columns, by OIDs that another server gives too", async () => {
  const client = await server.connect();
  const { fields } = await client.query("SELECT total, total + 1, relname FROM sales.orders, pg_class LIMIT 0");
  const other = await startServer(["serve", server.folder, "--store", join(server.folder, ".other")]);
  const second = new pg.Client({ host: other.host, port: other.port, user: "someone" });
  onTestFinished(async () => {
    await second.end();
    await other.stop();
  });
  await second.connect();
  const [oid] = await column(second, "SELECT oid FROM pg_class WHERE relname = 'orders'");
  expect(fields.map(({ tableID, columnID }) => [tableID, columnID])).toEqual([
    [oid, 3],
    [0, 0],
    [1259, 2],
  ]);
});

test("every system relation can be read whole, with no NULL where there may be none", async () => {
  const client = await server.connect();
  const relations = await rows(
    client,
    `SELECT attrelid::regclass::text, string_agg(attname || ' IS NULL', ' OR ') FILTER (WHERE attnotnull)
     FROM pg_attribute WHERE attrelid < 16384 GROUP BY 1`,
  );
  expect(relations).toHaveLength(213);
  for (const [name, anyNull] of relations) {
    const query = `SELECT count(*) FILTER (WHERE ${anyNull ?? false})::int, count(r::text) = count(*) FROM ${name} r`;
    expect(await column(client, query), String(name)).toEqual([0, true]);
  }
}, 120_000);

/** By catalog, the columns that hold the OIDs of its rows. */
const REFERENCES = {
  pg_class: `pg_attribute.attrelid pg_type.typrelid pg_index.indexrelid pg_index.indrelid pg_constraint.conrelid
    pg_constraint.conindid pg_constraint.confrelid pg_rewrite.ev_class pg_description.classoid pg_depend.classid`,
  pg_type: `pg_class.reltype pg_attribute.atttypid pg_type.typelem pg_type.typarray pg_proc.prorettype pg_proc.provariadic
    pg_proc.unnest(proargtypes) pg_operator.oprleft pg_operator.oprresult pg_cast.casttarget pg_range.rngsubtype
    pg_range.rngmultitypid pg_opclass.opcintype pg_aggregate.aggtranstype`,
  pg_proc: `pg_type.typinput pg_type.typoutput pg_type.typreceive pg_type.typsend pg_type.typmodin pg_type.typanalyze
    pg_type.typsubscript pg_operator.oprcode pg_cast.castfunc pg_am.amhandler pg_aggregate.aggfnoid
    pg_aggregate.aggtransfn pg_aggregate.aggfinalfn pg_range.rngcanonical`,
  pg_namespace: "pg_class.relnamespace pg_type.typnamespace pg_proc.pronamespace pg_constraint.connamespace",
  pg_roles: "pg_class.relowner pg_namespace.nspowner pg_database.datdba pg_auth_members.roleid pg_auth_members.member",
  pg_operator: "pg_operator.oprcom pg_operator.oprnegate pg_constraint.unnest(conpfeqop)",
  pg_opclass: "pg_index.unnest(indclass) pg_range.rngsubopc",
  pg_opfamily: "pg_opclass.opcfamily",
  pg_collation: "pg_type.typcollation pg_attribute.attcollation pg_index.unnest(indcollation)",
  pg_am: "pg_class.relam pg_opclass.opcmethod",
  pg_tablespace: "pg_class.reltablespace pg_database.dattablespace",
  pg_language: "pg_proc.prolang",
};

test.each(Object.entries(REFERENCES))("each reference to %s finds exactly one row", async (target, sources) => {
  const client = await server.connect();
  for (const [table, value] of sources.split(/\s+/).map((source) => source.split("."))) {
    const query = `
      SELECT DISTINCT (SELECT count(*)::int FROM ${target} WHERE oid = held)
      FROM (SELECT ${value}::oid AS held FROM ${table}) s WHERE held <> 0`;
    expect(await column(client, query), `${table}.${value}`).toEqual([1]);
  }
});

test("a prepared catalog query answers each time as a new one does", async () => {
  const client = await server.connect();
  const text = `
    SELECT relname, attname, pg_table_is_visible(c.oid), pg_table_size(c.oid), current_schema,
      (SELECT max(conname::text) FROM pg_constraint WHERE conrelid = c.oid AND attnum = ANY (conkey))
    FROM pg_class c LEFT JOIN pg_attribute ON attrelid = c.oid
    WHERE relname LIKE $1 AND ($2::int IS NULL OR attnum > $2) ORDER BY 1, attnum LIMIT $3`;
  onTestFinished(() => rmSync(join(server.folder, "kept.csv")));
  const changes = [
    () => {},
    () => write("kept.csv", "a\n1\n"),
    () => write("kept.csv", "b,c\n1,2\n"),
    () => client.query("SET search_path = sales"),
    () => client.query("CREATE TEMP TABLE people (other int)"),
  ];
  for (const change of changes) {
    await change();
    for (const values of [
      ["people", null, 9],
      ["k_pt", 0, null],
      ["orders", 1, 1],
      ["none", null, 0],
    ]) {
      const prepared = await client.query({ name: "kept", text, values, rowMode: "array" });
      expect(prepared.rows).toEqual(await rows(client, text, ...values));
    }
  }
});
