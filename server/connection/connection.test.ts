// What transcripts cannot show: start-up, broken clients, and stopping a statement.
import { serialize } from "pg-protocol";
import { describe, expect, test, vi } from "vitest";
import type { WireClient } from "../../sql-conformance/wire/client.ts";
import { useServer } from "../testing/server.ts";

const server = useServer("--log-level", "debug");
const { open } = server;

const MANY = "generate_series(1, 100000) a, generate_series(1, 100000) b";
const LONG_QUERY = `SELECT count(*) FROM ${MANY} WHERE a + b < 0`;
const LARGE_RESULT = `SELECT a, b FROM ${MANY}`;
const ONE = ["RowDescription ?column?(23,4,-1,text)", "DataRow '1'", "CommandComplete SELECT 1", "ReadyForQuery I"];

async function started(): Promise<{ client: WireClient; processId: number; secret: number }> {
  const client = await open();
  const key = (await client.start()).find((line) => line.startsWith("BackendKeyData")) ?? "";
  const [, processId, secret] = key.split(" ").map(Number);
  return { client, processId, secret };
}

function startup(version: number, parameters: Record<string, string>): Buffer {
  const packet = serialize.startup(parameters);
  packet.writeInt32BE(version, 4);
  return packet;
}

/** Takes the process id, and then the secret four bytes at a time. */
async function cancel(...key: number[]): Promise<void> {
  const request = Buffer.from(Int32Array.of(8 + 4 * key.length, 80877102, ...key).buffer).swap32();
  expect(await (await open()).exchange(request)).toEqual(["Closed"]);
}

describe("start-up", () => {
  test("declines GSS and TLS, and goes on in the clear", async () => {
    const client = await open();
    for (const request of [Buffer.from("0000000804d21630", "hex"), serialize.requestSsl()]) {
      client.send(request);
      expect(String(await client.bytes(1))).toBe("N");
    }
    const reply = await client.start();
    expect(reply[0]).toBe("Authentication 0");
    expect(reply).toContain("ParameterStatus server_version 18.4");
    expect(reply.slice(-2)).toEqual([expect.stringMatching(/^BackendKeyData [1-9]/), "ReadyForQuery I"]);
  });

  test.each([
    [0x30000, 4, "196608"],
    [0x30002, 32, "196610"],
    [0x30009, 32, "196610"],
  ])(
    "version %i gets a key of %i bytes, and is told of extensions that are not known",
    async (version, bytes, agreed) => {
      const reply = await (await open()).exchange(startup(version, { user: "u", "_pq_.new": "1" }));
      expect(reply.slice(0, 2)).toEqual([`NegotiateProtocolVersion ${agreed} 1 _pq_.new`, "Authentication 0"]);
      expect(reply.at(-2)?.split(" ")).toHaveLength(2 + bytes / 4);
    },
  );

  test("takes settings, which RESET returns to", async () => {
    const client = await open();
    const reply = await client.start({
      TimeZone: "asia/tokyo",
      options: "-c search_path=a,\\ b --statement-timeout=60s",
    });
    expect(reply).toContain("ParameterStatus TimeZone Asia/Tokyo");
    expect(reply).toContain("ParameterStatus search_path a, b");
    const sql = "SET statement_timeout = 0; RESET ALL; SHOW statement_timeout";
    expect(await client.exchange(serialize.query(sql))).toContain("DataRow '1min'");
  });

  test.each([
    ["protocol 2", startup(0x20000, { user: "u" }), "0A000"],
    ["no user", serialize.startup({}), "28000"],
    ["an unknown setting", serialize.startup({ user: "u", nope: "1" }), "42704"],
    ["a value that would not be obeyed", serialize.startup({ user: "u", standard_conforming_strings: "off" }), "0A000"],
    ["bad options", serialize.startup({ user: "u", options: "-x" }), "42601"],
    ["replication", serialize.startup({ user: "u", replication: "database" }), "0A000"],
  ])("refuses %s", async (_, packet, code) => {
    const reply = await (await open()).exchange(packet);
    expect(reply.slice(-2)).toEqual([expect.stringContaining(`FATAL ${code}`), "Closed"]);
  });

  test.each([
    ["an HTTP request", Buffer.from("GET / HTTP/1.1\r\n\r\n")],
    ["a query", serialize.query("SELECT 1")],
    ["a packet that is too long", serialize.startup({ user: "u".repeat(10_000) })],
  ])("hangs up on %s", async (_, packet) => {
    expect(await (await open()).exchange(packet)).toEqual(["Closed"]);
  });
});

test("a conversation sent a byte at a time", async () => {
  const client = await open();
  const messages = [serialize.startup({ user: "u" }), serialize.query("SELECT 1")];
  for (const byte of Buffer.concat(messages)) await new Promise((sent) => client.socket.write(Buffer.of(byte), sent));
  await client.until("ReadyForQuery");
  expect(await client.until("ReadyForQuery")).toEqual(ONE);
});

test("Flush gets the answers so far, and so does an error", async () => {
  const { client } = await started();
  client.send(serialize.parse({ text: "SELECT $1::int" }), serialize.describe({ type: "S" }), serialize.flush());
  expect(await client.until("RowDescription")).toContain("ParameterDescription 23");
  client.send(serialize.parse({ text: "SELECT nope" }), serialize.flush());
  expect(await client.until("ErrorResponse")).toEqual([expect.stringContaining("42703")]);
});

test("a pipeline longer than what is read ahead is answered in order", async () => {
  const { client } = await started();
  const texts = Array.from({ length: 100 }, (_, index) => String(index).padEnd(30_000));
  const runs = texts.flatMap((text) => [serialize.bind({ values: [text] }), serialize.execute()]);
  const reply = await client.exchange(serialize.parse({ text: "SELECT $1::int" }), ...runs, serialize.sync());
  expect(reply.filter((line) => line.startsWith("DataRow"))).toEqual(texts.map((text) => `DataRow '${text.trim()}'`));
});

test("invalid UTF-8 fails only the statement", async () => {
  const { client } = await started();
  const query = serialize.query("SELECT 'xx'");
  query.write("\xc3\x28", query.indexOf("xx"), "latin1");
  expect(await client.exchange(query)).toEqual([
    'ErrorResponse ERROR 22021 invalid byte sequence for encoding "UTF8": 0xc3 0x28',
    "ReadyForQuery I",
  ]);
  expect(await client.exchange(serialize.query("SELECT 1"))).toEqual(ONE);
});

test.each([
  ["unknown", "5a00000004"],
  ["oversized", "517fffffff"],
  ["malformed", "42000000060000"],
])("an %s message closes that connection only", async (_, hex) => {
  const [broken, other] = [await started(), await started()];
  const reply = await broken.client.exchange(Buffer.from(hex, "hex"));
  expect(reply).toEqual([expect.stringContaining("FATAL 08P01"), "Closed"]);
  expect(await other.client.exchange(serialize.query("SELECT 1"))).toEqual(ONE);
});

describe("stopping a statement", () => {
  const canceled = "ErrorResponse ERROR 57014 canceling statement due to user request";

  test("with a CancelRequest", async () => {
    const { client, processId, secret } = await started();
    client.send(serialize.query(LONG_QUERY));
    await cancel(processId, secret);
    expect((await client.until("ReadyForQuery")).slice(-2)).toEqual([canceled, "ReadyForQuery I"]);
    expect(await client.exchange(serialize.query("SELECT 1"))).toEqual(ONE);
  });

  test("under protocol 3.2, only with the whole of the long key", async () => {
    const client = await open();
    client.send(startup(0x30002, { user: "u" }));
    const key = (await client.until("ReadyForQuery")).at(-2)?.split(" ").slice(1).map(Number) ?? [];
    await client.exchange(serialize.query("SET statement_timeout = 300"));
    client.send(serialize.query(LONG_QUERY));
    await cancel(key[0], key[1]);
    expect((await client.until("ReadyForQuery")).at(-2)).toContain("statement timeout");
    await client.exchange(serialize.query("RESET statement_timeout"));
    client.send(serialize.query(LONG_QUERY));
    await cancel(...key);
    expect((await client.until("ReadyForQuery")).at(-2)).toBe(canceled);
  });

  test("not with a wrong secret, and not before it has begun", async () => {
    const { client, processId, secret } = await started();
    await cancel(processId, secret);
    await client.exchange(serialize.query("SET statement_timeout = 300"));
    client.send(serialize.query(LONG_QUERY));
    await cancel(processId, secret ^ 1);
    expect(await client.until("ReadyForQuery")).toContain(
      "ErrorResponse ERROR 57014 canceling statement due to statement timeout",
    );
  });

  test.each([LARGE_RESULT, LONG_QUERY, "SELECT pg_sleep(600)"])("by leaving during %s", async (sql) => {
    const { client, processId } = await started();
    client.send(serialize.parse({ text: sql }), serialize.bind(), serialize.flush(), serialize.execute());
    await client.until("BindComplete");
    client.socket.destroy();
    const logged = `"connection":${processId},"msg":"disconnected"`;
    await vi.waitFor(() => expect(server.running.output.stderr).toContain(logged), 30_000);
  });

  test("a client that does not read holds up nobody, and can still cancel", async () => {
    const [{ client, processId, secret }, other] = [await started(), await started()];
    client.send(serialize.query(`SELECT repeat('x', 1000), a, b FROM ${MANY}`));
    await client.until("DataRow");
    expect(await other.client.exchange(serialize.query("SELECT 1"))).toEqual(ONE);
    await cancel(processId, secret);
    expect((await client.until("ReadyForQuery")).slice(-2)).toEqual([canceled, "ReadyForQuery I"]);
  });
});
