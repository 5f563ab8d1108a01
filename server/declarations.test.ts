// What Postgres cannot be asked about: files that change, commits that race, restarts and the store on disk.
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { describe, expect, onTestFinished, test } from "vitest";
import { type Server, startServer } from "../sql-conformance/colonnade/server.ts";
import { useServer } from "./testing/server.ts";

const server = useServer("--log-level", "trace");

function putFile(name: string, text: string): void {
  fs.writeFileSync(join(server.folder, ".next"), text);
  fs.renameSync(join(server.folder, ".next"), join(server.folder, name));
}

async function lines(client: pg.Client, text: string): Promise<string[]> {
  return (await client.query({ text, rowMode: "array" })).rows.map((row) => row.join("|"));
}

function failure(client: pg.Client, sql: string): Promise<string> {
  return client.query(sql).then(
    () => "none",
    ({ code, message }) => `${code} ${message}`,
  );
}

describe("a file that changes", () => {
  test("leaves a view its columns, and fails it only where one that it uses is lost", async () => {
    const client = await server.connect();
    putFile("pets.csv", "name,legs,note\ncat,4,x\n");
    await client.query("CREATE VIEW everything AS TABLE pets; CREATE VIEW legs AS SELECT legs FROM pets");
    putFile("pets.csv", "age,note,legs,name\n9,x,4,cat\n");
    expect(await lines(client, "TABLE everything")).toEqual(["cat|4|x"]);
    putFile("pets.csv", "name,legs\ncat,4\n");
    expect(await lines(client, "TABLE legs")).toEqual(["4"]);
    expect(await failure(client, "SELECT name FROM everything")).toBe(
      '42703 view "everything" reads column "note" of "pets", which no longer exists',
    );
    putFile("pets.csv", "name,legs\ncat,four\n");
    expect(await failure(client, "TABLE legs")).toMatch(/^42804 .* which has changed from integer to text$/);
    fs.rmSync(join(server.folder, "pets.csv"));
    await expect(client.query("TABLE legs")).rejects.toMatchObject({ code: "42P01", detail: 'View "legs" reads it.' });
    expect(await failure(client, "DROP VIEW everything, legs")).toBe("none");
  });

  test("has its key trusted only while it holds", async () => {
    const client = await server.connect();
    const grouped = "SELECT id, name FROM keyed GROUP BY id ORDER BY id";
    putFile("keyed.csv", "id,name\n1,a\n");
    await client.query("ALTER TABLE keyed ADD PRIMARY KEY (id)");
    putFile("keyed.csv", "id,name\n1,a\n1,b\n,c\n");
    expect(await failure(client, grouped)).toMatch(/^42803/);
    expect(await lines(client, "SELECT count(DISTINCT id), count(id), count(*) FROM keyed")).toEqual(["1|2|3"]);
    expect(await lines(client, "SELECT name FROM keyed WHERE id IS NULL")).toEqual(["c"]);
    putFile("keyed.csv", "name,id\na,1\nb,2\n");
    expect(await lines(client, grouped)).toEqual(["1|a", "2|b"]);
    putFile("keyed.csv", "name\na\n");
    expect(await failure(client, "SELECT name FROM keyed GROUP BY ()")).toMatch(/^42803/);
    expect(
      await failure(client, "TABLE pg_constraint; TABLE pg_indexes; TABLE information_schema.key_column_usage"),
    ).toBe("none");
    expect(
      await failure(client, "ALTER TABLE keyed DROP CONSTRAINT keyed_pkey, DROP CONSTRAINT keyed_id_not_null"),
    ).toBe("none");
  });

  test("leaves its declarations dormant while it is gone", async () => {
    const client = await server.connect();
    const keys = "SELECT conname FROM pg_constraint WHERE conname ~ '^(parent|child)_' AND contype <> 'n' ORDER BY 1";
    const putChild = (): void => putFile("child.csv", "id\n1\n");
    putFile("parent.csv", "id\n1\n");
    putChild();
    await client.query(`ALTER TABLE parent ADD PRIMARY KEY (id);
      ALTER TABLE child ADD PRIMARY KEY (id), ADD FOREIGN KEY (id) REFERENCES parent`);
    fs.rmSync(join(server.folder, "child.csv"));
    expect(await lines(client, keys)).toEqual(["parent_pkey"]);
    putChild();
    expect(await lines(client, keys)).toEqual(["child_id_fkey", "child_pkey", "parent_pkey"]);
    fs.rmSync(join(server.folder, "child.csv"));
    await client.query("ALTER TABLE parent DROP CONSTRAINT parent_pkey, ADD CONSTRAINT child_pkey UNIQUE (id)");
    await client.query("CREATE VIEW child AS SELECT 1 AS id");
    expect(await lines(client, keys)).toEqual(["child_pkey"]);
  });
});

describe("concurrent transactions", () => {
  test("see a declaration only once it is committed, and all merge if they are independent", async () => {
    putFile("shared.csv", "a,b\n1,2\n");
    const [first, second] = [await server.connect(), await server.connect()];
    await first.query("BEGIN; CREATE VIEW one AS SELECT 1; COMMENT ON COLUMN shared.a IS 'A'");
    expect(await failure(second, "TABLE one")).toMatch(/^42P01/);
    await second.query("CREATE VIEW two AS SELECT 2; COMMENT ON COLUMN shared.b IS 'B'");
    expect(await lines(first, "SELECT * FROM one, two")).toEqual(["1|2"]);
    await first.query("COMMIT");
    const comments = "SELECT col_description('shared'::regclass, n) FROM one, generate_series(1, 2) n ORDER BY n";
    expect(await lines(second, comments)).toEqual(["A", "B"]);
  });

  test.each([
    ["", "CREATE VIEW c1 AS SELECT 1", "CREATE VIEW c1 AS SELECT 2"],
    ["", "CREATE SCHEMA c2", "CREATE SCHEMA c2"],
    ["", "CREATE ROLE c3", "CREATE ROLE c3"],
    ["CREATE VIEW c4 AS SELECT 1", "CREATE VIEW on_c4 AS TABLE c4", "DROP VIEW c4"],
    ["CREATE VIEW c5 AS SELECT 1", "DROP VIEW c5", "CREATE VIEW on_c5 AS TABLE c5"],
    ["CREATE SCHEMA c6", "CREATE VIEW c6.v AS SELECT 1", "DROP SCHEMA c6"],
    ["CREATE SCHEMA c7", "DROP SCHEMA c7", "CREATE VIEW c7.v AS SELECT 1"],
    ["CREATE ROLE c8; CREATE ROLE d8", "GRANT c8 TO d8", "GRANT d8 TO c8"],
    ["CREATE ROLE c9", "GRANT SELECT ON raced TO c9", "DROP ROLE c9"],
    ["", "ALTER TABLE raced ADD PRIMARY KEY (a)", "ALTER TABLE raced ADD CONSTRAINT k PRIMARY KEY (b)"],
    [
      "ALTER TABLE raced ADD UNIQUE (c)",
      "ALTER TABLE raced ADD FOREIGN KEY (a) REFERENCES raced (c)",
      "ALTER TABLE raced DROP CONSTRAINT raced_c_key",
    ],
  ])("after [%s], [%s] fails to commit once [%s] has", async (setup, mine, theirs) => {
    putFile("raced.csv", "a,b,c\n1,1,1\n");
    const [loser, winner] = [await server.connect(), await server.connect()];
    await winner.query(setup);
    await loser.query(`BEGIN; CREATE TEMP TABLE undone (); ${mine}`);
    await winner.query(theirs);
    expect(await failure(loser, "COMMIT")).toMatch(/^40001/);
    expect(await failure(loser, "TABLE undone")).toMatch(/^42P01/);
  });
});

describe("a created role", () => {
  test("loses everything once it is dropped, even in an open session", async () => {
    putFile("private.csv", "a\n1\n");
    const owner = await server.connect();
    await owner.query("CREATE USER leaver PASSWORD 'x' IN ROLE pg_read_all_data");
    const leaver = await server.connect({ user: "leaver", password: "x" });
    expect(await lines(leaver, "TABLE private")).toEqual(["1"]);
    for (const sql of ["SET ROLE colonnade", "SET SESSION AUTHORIZATION colonnade", "TABLE pg_authid"]) {
      expect(await failure(leaver, sql)).toMatch(/^42501/);
    }
    await owner.query("DROP ROLE leaver");
    for (const sql of ["TABLE private", "EXPLAIN TABLE private", "DISCARD TEMP; CREATE ROLE leaver SUPERUSER"]) {
      expect(await failure(leaver, sql)).toMatch(/^42501/);
    }
  });

  test("has its password in no log, error, activity or file", async () => {
    const [client, watcher] = [await server.connect(), await server.connect()];
    await client.query("CREATE USER keeper PASSWORD 'hunter2'");
    const seen = [
      ...(await lines(watcher, "SELECT query FROM pg_stat_activity")),
      await failure(client, "ALTER USER keeper PASSWORD 'hunter2"),
      await failure(client, "ALTER USER keeper PASSWORD hunter2"),
    ];
    await client.query({ text: "ALTER USER keeper PASSWORD 'hunter2'", name: "extended" });
    await client.query("SELECT 'end of the log'");
    await expect.poll(() => server.running.output.stderr).toContain("end of the log");
    const folder = join(server.folder, ".colonnade");
    const files = fs.readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.includes("/"));
    const stored = files.map((name) => fs.readFileSync(join(folder, name), "utf8"));
    expect(stored.join()).toContain("SCRAM-SHA-256$");
    expect([...seen, ...stored, server.running.output.stderr].join()).not.toContain("hunter2");
  });
});

describe("the store", () => {
  function newFolder(): string {
    const folder = fs.mkdtempSync(join(tmpdir(), "colonnade-test-"));
    onTestFinished(() => fs.rmSync(folder, { recursive: true }));
    fs.writeFileSync(join(folder, "t.csv"), "a\n1\n");
    return folder;
  }

  async function start(folder: string, ...flags: string[]): Promise<[Server, pg.Client]> {
    const running = await startServer(["serve", folder, "--threads", "1", ...flags]);
    onTestFinished(async () => void (await running.stop()));
    const client = new pg.Client({ host: running.host, port: running.port, user: "test", ssl: false });
    // It ends with its server.
    client.on("error", () => {});
    await client.connect();
    return [running, client];
  }

  test("is made at the first write, for its owner alone, survives a kill, and is refused once damaged", async () => {
    const folder = newFolder();
    const store = join(folder, ".colonnade");
    const [first, client] = await start(folder);
    await client.query("CREATE TEMP VIEW v AS TABLE t; DROP VIEW v; BEGIN; CREATE SCHEMA s; ROLLBACK; TABLE pg_class");
    expect(fs.existsSync(store)).toBe(false);
    await client.query("CREATE VIEW kept AS TABLE t");
    await client.query("BEGIN; CREATE VIEW lost AS TABLE t");
    process.kill(first.pid, "SIGKILL");
    const manifest = join(store, "manifests", "0000000000000001.manifest");
    expect([store, manifest].map((path) => fs.statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);

    const [second, again] = await start(folder);
    expect(await lines(again, "SELECT viewname, a FROM pg_views, kept WHERE schemaname = 'public'")).toEqual([
      "kept|1",
    ]);
    await second.stop();
    fs.appendFileSync(manifest.replace("1.manifest", "2.manifest"), " ");
    await expect(start(folder)).rejects.toThrow(/code 1: .*0002.manifest" is damaged/);
  });

  test("is never served as tables, and under --read-only is only read", async () => {
    const folder = newFolder();
    const store = join(folder, "kept");
    const [, writer] = await start(folder, "--store", store);
    const [, reader] = await start(folder, "--store", store, "--read-only");
    await writer.query("CREATE VIEW v AS TABLE t");
    await expect.poll(() => failure(reader, "TABLE v")).toBe("none");
    fs.writeFileSync(join(store, "inside.csv"), "a\n1\n");
    for (const sql of ["TABLE kept", "TABLE kept.inside"]) expect(await failure(reader, sql)).toMatch(/^42P01/);

    const writes = `CREATE SCHEMA s; CREATE VIEW w AS SELECT 1; DROP VIEW v; ALTER VIEW v RENAME TO w; CREATE ROLE r;
      COMMENT ON TABLE t IS 'x'; ALTER TABLE t ADD UNIQUE (a); GRANT SELECT ON t TO PUBLIC; CREATE TABLE u (a int);
      INSERT INTO t VALUES (1); UPDATE t SET a = 2; DELETE FROM t; TRUNCATE t; DROP TABLE t; CREATE INDEX ON t (a)`;
    for (const sql of writes.split(";")) {
      expect(await failure(reader, `SET TRANSACTION READ WRITE; ${sql}`), sql).toMatch(/^25006/);
    }
    const temporary = `CREATE TEMP TABLE u AS TABLE t; INSERT INTO u VALUES (2); ALTER TABLE u ADD UNIQUE (a);
      CREATE TEMP VIEW w AS TABLE u; COMMENT ON VIEW w IS 'x'; DROP TABLE u CASCADE`;
    expect(await failure(reader, temporary)).toBe("none");
  });
});
