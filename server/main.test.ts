import { execFile } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { serialize } from "pg-protocol";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { cleanEnvironment, MAIN, startServer } from "../sql-conformance/colonnade/server.ts";
import { WireClient } from "../sql-conformance/wire/client.ts";

const folder = mkdtempSync(join(tmpdir(), "colonnade-test-"));
writeFileSync(join(folder, "pets.csv"), 'name,legs\ncat,4\n"hen, red",2\n');
afterAll(() => rmSync(folder, { recursive: true }));

function run(args: string[], env?: Record<string, string>): Promise<{ code: unknown; stdout: string; stderr: string }> {
  return new Promise((resolve) => {
    execFile(process.execPath, [MAIN, ...args], { cwd: folder, env: cleanEnvironment(env) }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
}

test("query prints a table, from the current folder", async () => {
  const stdout = " name     | legs\n----------+------\n cat      |    4\n hen, red |    2\n(2 rows)\n";
  expect(await run(["query", "TABLE pets"])).toEqual({ code: 0, stdout, stderr: "" });
});

test("query prints CSV, and stops at an error", async () => {
  const sql = "SELECT name, '' AS e, NULL AS n FROM pets; SELECT nope; SELECT 1";
  expect(await run(["query", sql, folder], { COLONNADE_FORMAT: "csv" })).toEqual({
    code: 1,
    stdout: 'name,e,n\ncat,"",\n"hen, red","",\n',
    stderr: 'ERROR:  42703: column "nope" does not exist\n',
  });
});

test.each<[string[], Record<string, string>, string]>([
  [["--host", "colonnade.invalid"], {}, "not a loopback address"],
  [["--host", "colonnade.invalid"], { COLONNADE_PASSWORD: "" }, "set COLONNADE_PASSWORD"],
  [["--tls-cert", "pets.csv"], {}, "must be given together"],
  [["--tls-cert", "pets.csv", "--tls-key", "pets.csv"], {}, 'could not load "pets.csv"'],
  [["missing"], {}, '"missing" is not a folder'],
  [["--threads", "0"], {}, "Expected a whole number"],
  [[], { COLONNADE_MEMORY: "lots" }, "Expected a size"],
])("serve %j with %j is refused", async (args, env, reason) => {
  const outcome = await run(["serve", "--port", "0", ...args], env);
  expect(outcome).toEqual({ code: 1, stdout: "", stderr: expect.stringContaining(reason) });
});

test("the demo answers the queries that it prints, and cleans up when stopped", async () => {
  const server = await startServer(["demo"]);
  onTestFinished(async () => void (await server.stop()));
  const client = await WireClient.open(server.port);
  await client.start();
  expect(server.output.stdout).toContain(`psql -h 127.0.0.1 -p ${server.port}`);
  const queries = server.output.stdout.match(/^ .*;$/gm) ?? [];
  expect(queries).not.toHaveLength(0);
  for (const query of queries) expect((await client.exchange(serialize.query(query)))[1]).toMatch(/^DataRow/);

  expect((await run(["serve", "--port", String(server.port)])).stderr).toContain("is in use");
  expect(await server.stop()).toBe(0);
  expect(await client.until("ReadyForQuery")).toEqual([expect.stringContaining("FATAL 57P01"), "Closed"]);
  const listening = JSON.parse(server.output.stderr.split("\n")[0]);
  expect(listening).toMatchObject({ msg: "listening", folder: expect.stringContaining("colonnade-demo-") });
  expect(existsSync(listening.folder)).toBe(false);
});
