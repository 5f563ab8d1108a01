// The demo, through the psql on PATH.
import { spawnSync } from "node:child_process";
import { afterAll, beforeAll, expect, test } from "vitest";
import { cleanEnvironment, type Server, startServer } from "../colonnade/server.ts";

let server: Server;
beforeAll(async () => {
  server = await startServer(["demo"]);
});
afterAll(() => server.stop());

function psql(input: string, variables: Record<string, string> = {}): { stdout: string; stderr: string } {
  const args = ["--no-psqlrc", "-h", server.host, "-p", String(server.port), "-U", "ann"];
  const env = cleanEnvironment({ LC_ALL: "C.UTF-8", ...variables });
  const { error, stdout, stderr } = spawnSync("psql", args, { input, env, encoding: "utf8", maxBuffer: Infinity });
  if (error) throw error;
  return { stdout, stderr };
}

test("prints a table, with numbers to the right", () => {
  const { stdout } = psql("SELECT name, id FROM products WHERE category = 'garden' ORDER BY id;");
  const lines = ["     name     | id ", "--------------+----", " Trowel       |  7", " Watering can |  8", "(2 rows)"];
  expect(stdout).toBe(`${lines.join("\n")}\n\n`);
});

test("reads every row of a Parquet file", () => {
  const { stdout } = psql("\\pset format csv\nSELECT * FROM orders;");
  expect(stdout).toContain("id,placed_at,country,product_id,quantity,total\n1,2025-01-01 00:00:00");
  expect(stdout.match(/^\d+,/gm)).toHaveLength(30_000);
});

test("points at an error, and goes on", () => {
  const { stdout, stderr } = psql("SELECT 'é', nope FROM orders;\nSELECT 42 AS n \\gset\n\\echo :n");
  expect(stderr).toContain(`column "nope" does not exist\nLINE 1: SELECT 'é', nope FROM orders;\n${" ".repeat(20)}^\n`);
  expect(stdout).toBe("42\n");
});

test("ON_ERROR_ROLLBACK keeps a transaction alive", () => {
  const script = `\\set ON_ERROR_ROLLBACK on
    BEGIN; CREATE TEMP TABLE t (a int PRIMARY KEY); INSERT INTO t VALUES (1); INSERT INTO t VALUES (1); COMMIT;
    SELECT count(*) AS n FROM t \\gset
    \\echo :n`;
  const { stdout, stderr } = psql(script);
  expect(stdout).toBe("BEGIN\nCREATE TABLE\nINSERT 0 1\nCOMMIT\n1\n");
  expect(stderr).toContain("DETAIL:  Key (a)=(1) already exists.");
});

test("takes libpq's variables, and learns the server's version", () => {
  const script = `SELECT '2025-01-01 00:00+00'::timestamptz AS t, 1 / 3::float8 AS f \\gset
    \\echo :t :f :SERVER_VERSION_NUM :ENCODING`;
  const { stdout } = psql(script, { PGTZ: "Asia/Tokyo", PGOPTIONS: "-c extra_float_digits=-12" });
  expect(stdout).toBe("2025-01-01 09:00:00+09 0.333 180004 UTF8\n");
});

test("lists databases and collations, whatever psql's version", () => {
  const { stdout, stderr } = psql("\\l\n\\dOS");
  expect(stderr).toBe("");
  expect(stdout).toMatch(/List of databases.*UTF8.*List of collations.*POSIX/s);
});
