// The store on a real disk, under real processes: kills, locks, backups, a full disk and damaged files.
import { execFile } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import {
  cleanEnvironment,
  MAIN,
  type Server,
  type ServerOptions,
  startServer,
} from "../sql-conformance/colonnade/server.ts";

interface Running extends Server {
  connect(): Promise<pg.Client>;
}

function newFolder(): string {
  const folder = fs.mkdtempSync(join(tmpdir(), "colonnade-test-"));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  return folder;
}

async function serve(folder: string, options?: ServerOptions): Promise<Running> {
  const server = await startServer(["serve", folder, "--threads", "1"], options);
  onTestFinished(async () => void (await server.stop()));
  const connect = async (): Promise<pg.Client> => {
    const client = new pg.Client({ host: server.host, port: server.port, user: "test", ssl: false });
    // It ends with its server.
    client.on("error", () => {});
    await client.connect();
    return client;
  };
  return { ...server, connect };
}

async function run(...args: string[]): Promise<string> {
  return (await promisify(execFile)(process.execPath, [MAIN, ...args], { env: cleanEnvironment() })).stdout;
}

function query(sql: string, folder: string, ...flags: string[]): Promise<string> {
  return run("query", sql, folder, "--format", "csv", "--threads", "1", ...flags);
}

async function column(client: pg.Client, text: string): Promise<unknown[]> {
  return (await client.query({ text, rowMode: "array" })).rows.map(([value]) => value);
}

function filesIn(folder: string, name: string): string[] {
  return fs.readdirSync(join(folder, ".colonnade", name)).map((file) => join(folder, ".colonnade", name, file));
}

test("a server that is killed under load has every acknowledged transaction, and none in part", async () => {
  const folder = newFolder();
  const acknowledged: number[] = [];
  let next = 0;
  for (const goal of [150, 300]) {
    const server = await serve(folder);
    const [keeper, ...writers] = await Promise.all(Array.from({ length: 6 }, server.connect));
    await keeper.query("CREATE TABLE IF NOT EXISTS a (id int PRIMARY KEY); CREATE TABLE IF NOT EXISTS b (id int)");
    const write = async (client: pg.Client): Promise<never> => {
      for (;;) {
        const id = next++;
        await client.query(`INSERT INTO a VALUES (${id}); INSERT INTO b VALUES (${id}), (${id})`);
        if (acknowledged.push(id) === goal) process.kill(server.pid, "SIGKILL");
      }
    };
    const tidy = async (): Promise<never> => {
      for (;;) await keeper.query("VACUUM");
    };
    await Promise.allSettled([tidy(), ...writers.map(write)]);
  }
  const server = await serve(folder);
  const client = await server.connect();
  const ids = await column(client, "SELECT id FROM a ORDER BY id");
  expect([acknowledged.length >= 300, acknowledged.filter((id) => !ids.includes(id))]).toEqual([true, []]);
  expect(await column(client, "SELECT id FROM b ORDER BY id")).toEqual(ids.flatMap((id) => [id, id]));

  await client.query("VACUUM");
  expect([await server.stop(), filesIn(folder, "log"), filesIn(folder, "tables").length]).toEqual([0, [], 2]);
  expect(fs.readdirSync(join(folder, ".colonnade")).sort()).toEqual(["log", "manifests", "tables"]);
}, 60_000);

test("a store that a server has open refuses other writers, and can be read and backed up", async () => {
  const [folder, target] = [newFolder(), newFolder()];
  const client = await (await serve(folder)).connect();
  await client.query("CREATE TABLE t AS SELECT generate_series(1, 3) AS n");
  await client.query("CHECKPOINT");
  await client.query("DELETE FROM t WHERE n = 2; CREATE TABLE u (n serial); INSERT INTO u DEFAULT VALUES");
  await Promise.all([
    expect(serve(folder)).rejects.toThrow(/code 1: .*in use by another server/),
    expect(query("INSERT INTO t VALUES (9)", folder)).rejects.toThrow("55006"),
    expect(query("TABLE t", folder)).resolves.toBe("n\n1\n3\n"),
  ]);

  await run("backup", target, folder);
  await client.query("INSERT INTO u DEFAULT VALUES");
  expect(await query("TABLE t UNION ALL TABLE u", folder, "--store", target)).toBe("n\n1\n3\n1\n");
  await client.query("VACUUM");
  await run("backup", target, folder);
  expect(await run("backup", target, folder)).toContain("0 files copied (0 bytes), 2 already there");
  expect(await query("INSERT INTO u DEFAULT VALUES; SELECT count(DISTINCT n) FROM u", folder, "--store", target)).toBe(
    "count\n3\n",
  );
  await expect(run("backup", target, folder)).rejects.toThrow("the target is a store that has been written to");
}, 60_000);

test.runIf(process.platform !== "win32")("a full disk fails the statement, and loses nothing", async () => {
  const folder = newFolder();
  const command = ["sh", "-c", 'ulimit -f 200; exec "$0" "$@"', process.execPath, MAIN];
  const server = await serve(folder, { command });
  const client = await server.connect();
  await client.query("CREATE TABLE t (note text); INSERT INTO t VALUES ('before')");
  const large = "INSERT INTO t SELECT md5(n::text) FROM generate_series(1, 20000) n";
  await expect(client.query(large)).rejects.toMatchObject({ code: "53100" });
  await client.query("INSERT INTO t VALUES ('after')");
  process.kill(server.pid, "SIGKILL");
  expect(await query("TABLE t", folder)).toBe("note\nbefore\nafter\n");
});

test("a held cursor keeps its files, and a flipped bit in a file is reported by name", async () => {
  const folder = newFolder();
  const client = await (await serve(folder)).connect();
  await client.query("CREATE TABLE t AS SELECT n FROM generate_series(1, 1000) n");
  await client.query("VACUUM");
  await client.query("DECLARE held CURSOR WITH HOLD FOR TABLE t");
  const [old] = filesIn(folder, "tables");
  await client.query("DELETE FROM t WHERE n % 3 = 0");
  await client.query("VACUUM");
  expect(filesIn(folder, "tables")).toContain(old);
  await client.query("CLOSE held");
  await client.query("VACUUM");
  const [file, ...others] = filesIn(folder, "tables");
  const bytes = fs.readFileSync(file);
  bytes[30] ^= 4;
  fs.writeFileSync(file, bytes);
  expect(others).toEqual([]);
  await expect(client.query("TABLE t")).rejects.toMatchObject({
    code: "XX001",
    message: expect.stringContaining(file.slice(file.lastIndexOf("tables"))),
  });
});
