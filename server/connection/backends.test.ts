// Seeing and stopping other sessions. The expected rows and errors are those of Postgres 18.
import { once } from "node:events";
import type { Client, ClientConfig } from "pg";
import { expect, test, vi } from "vitest";
import { LOGINS_PENDING_MAX } from "../../engine/limits.ts";
import { useServer } from "../testing/server.ts";
import { BackendList } from "./backends.ts";

const server = useServer();
const SLEEP = "SELECT pg_sleep(600)";
const CANCELED = { code: "57014", message: "canceling statement due to user request" };
const TERMINATED = { severity: "FATAL", code: "57P01", message: "terminating connection due to administrator command" };

async function row(client: Client, sql: string, ...values: unknown[]): Promise<unknown[]> {
  return (await client.query({ text: sql, values, rowMode: "array" })).rows[0];
}

async function connect(config?: ClientConfig): Promise<{ client: Client; pid: unknown }> {
  const client = (await server.connect(config)).on("error", () => {});
  return { client, pid: (await row(client, "SELECT pg_backend_pid()"))[0] };
}

function activity(viewer: Client, pid: unknown, columns: string): Promise<unknown[]> {
  return row(viewer, `SELECT ${columns} FROM pg_stat_activity WHERE pid = $1`, pid);
}

async function untilActive(viewer: Client, pid: unknown): Promise<void> {
  await vi.waitFor(async () => expect(await activity(viewer, pid, "state")).toEqual(["active"]), 30_000);
}

test("pg_stat_activity follows a session from its start to its end", async () => {
  const [viewer, { client, pid }] = [await server.connect(), await connect({ user: "bo", application_name: "app" })];
  const [port] = await row(client, "SELECT inet_client_port()");
  const who = "usename, datname, application_name, client_addr, client_port, backend_type";
  expect(await activity(viewer, pid, who)).toEqual(["bo", "bo", "app", "127.0.0.1", port, "client backend"]);
  const state = "state, query, xact_start IS NOT NULL, backend_start <= query_start AND query_start <= state_change";
  expect(await activity(viewer, pid, state)).toEqual(["idle", "SELECT inet_client_port()", false, true]);
  await client.query("BEGIN");
  expect(await activity(viewer, pid, state)).toEqual(["idle in transaction", "BEGIN", true, true]);
  await expect(client.query(`SELECT x${" + é".repeat(300)}`)).rejects.toThrow();
  expect(await activity(viewer, pid, "state, octet_length(query)")).toEqual(["idle in transaction (aborted)", 1023]);
  await client.end();
  await vi.waitFor(async () => expect(await activity(viewer, pid, "1")).toBeUndefined(), 30_000);
});

test("a session knows both ends of its connection", async () => {
  const sql = `SELECT inet_client_addr(), inet_server_addr(), inet_server_port(), ssl, version
    FROM pg_stat_ssl WHERE pid = pg_backend_pid()`;
  expect(await row(await server.connect(), sql)).toEqual(["127.0.0.1", "127.0.0.1", server.running.port, false, null]);
});

test("pg_cancel_backend stops the statement and leaves the session", async () => {
  const [other, { client, pid }] = [await server.connect(), await connect()];
  const canceled = expect(client.query(SLEEP)).rejects.toMatchObject(CANCELED);
  await untilActive(other, pid);
  expect(await row(other, "SELECT pg_cancel_backend($1)", pid)).toEqual([true]);
  await canceled;
  expect(await row(client, "SELECT 1")).toEqual([1]);
});

test("pg_terminate_backend ends only the sessions that a filter lets through", async () => {
  const [other, busy, idle, spared] = await Promise.all(
    ["other", "doomed", "doomed", "spared"].map((application_name) => connect({ application_name })),
  );
  const ended = [busy.client.query(SLEEP).catch((error) => error), once(idle.client, "error").then(([error]) => error)];
  await untilActive(other.client, busy.pid);
  const sql = "SELECT pg_terminate_backend(pid) AS done FROM pg_stat_activity WHERE application_name = 'doomed'";
  expect((await other.client.query(sql)).rows).toEqual([{ done: true }, { done: true }]);
  expect(await Promise.all(ended)).toMatchObject([TERMINATED, TERMINATED]);
  expect((await other.client.query(sql)).rows).toEqual([]);
  expect(await row(spared.client, "SELECT 1")).toEqual([1]);
});

test("a signal is sent from a query that would otherwise run on the workers", async () => {
  const [other, { client, pid }] = [await server.connect(), await connect()];
  const ended = once(client, "error");
  await other.query("CREATE TEMP TABLE many AS SELECT n FROM generate_series(1, 100000) n");
  expect(await row(other, "SELECT pg_terminate_backend(n, 1000) FROM many WHERE n % 200000 = $1", pid)).toEqual([true]);
  expect(await ended).toMatchObject([TERMINATED]);
});

test("a session can stop itself, and is warned of a process that is not there", async () => {
  const { client } = await connect();
  const warned = once(client, "notice");
  expect(await row(client, "SELECT pg_cancel_backend(-1)")).toEqual([false]);
  expect(await warned).toMatchObject([{ severity: "WARNING", message: "PID -1 is not a PostgreSQL backend process" }]);
  await expect(client.query("SELECT pg_terminate_backend(-1, -1)")).rejects.toMatchObject({ code: "22003" });
  await expect(client.query("SELECT pg_cancel_backend(pg_backend_pid())")).rejects.toMatchObject(CANCELED);
  await expect(client.query("SELECT pg_terminate_backend(pg_backend_pid())")).rejects.toMatchObject(TERMINATED);
});

test("a role sees and stops its own sessions, and others only with the rights to", async () => {
  const owner = await connect();
  const create = "CREATE ROLE watch LOGIN PASSWORD 'p' IN ROLE pg_signal_backend, pg_read_all_stats";
  await owner.client.query(`${create}; CREATE ROLE ann LOGIN PASSWORD 'p'`);
  const [ann, twin, watch] = await Promise.all(["ann", "ann", "watch"].map((user) => connect({ user, password: "p" })));
  const seen = "usename, state, client_port IS NULL, query";
  expect(await activity(ann.client, watch.pid, seen)).toEqual(["watch", null, true, "<insufficient privilege>"]);
  expect(await activity(ann.client, twin.pid, seen)).toEqual(["ann", "idle", false, "SELECT pg_backend_pid()"]);
  expect(await activity(watch.client, owner.pid, "query")).toEqual(["CREATE ROLE watch LOGIN PASSWORD <redacted>"]);

  const cancel = (from: typeof ann, to: typeof ann): Promise<unknown> =>
    row(from.client, "SELECT pg_cancel_backend($1)", to.pid);
  const refusal = (detail: string): object => ({ code: "42501", detail: expect.stringContaining(detail) });
  expect([await cancel(ann, twin), await cancel(watch, ann)]).toEqual([[true], [true]]);
  await expect(cancel(ann, watch)).rejects.toMatchObject(refusal("pg_signal_backend"));
  await expect(cancel(watch, owner)).rejects.toMatchObject(refusal("SUPERUSER"));
  await owner.client.query("SET ROLE ann");
  await expect(cancel(owner, watch)).rejects.toMatchObject(refusal("pg_signal_backend"));
});

test("when too many connections have yet to log in, the oldest gives way", () => {
  const list = new BackendList(1);
  const abandoned: number[] = [];
  for (let count = 0; count < LOGINS_PENDING_MAX + 2; count++) {
    const member = {
      processId: list.nextProcessId(),
      describe: () => undefined,
      hasSecret: () => false,
      signal() {},
      abandon() {
        abandoned.push(member.processId);
        list.remove(member);
      },
    };
    list.add(member);
  }
  expect(abandoned).toEqual([1, 2]);
});
