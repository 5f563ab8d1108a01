// Logging in to the built product. The expected refusals are those of Postgres 18.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { ConnectionOptions } from "node:tls";
import type { ClientConfig } from "pg";
import { serialize } from "pg-protocol";
import { afterAll, describe, expect, test, vi } from "vitest";
import { writeCertificate } from "../../sql-conformance/tls/certificate.ts";
import type { WireClient } from "../../sql-conformance/wire/client.ts";
import { useServer, useServerWith } from "../testing/server.ts";

const folder = mkdtempSync(join(tmpdir(), "colonnade-test-"));
afterAll(() => rmSync(folder, { recursive: true }));
const { certificate, key } = writeCertificate(folder);
const ca = readFileSync(certificate);

const OWNER = { user: "postgres", password: "owner's secret" };
const STARTUP = serialize.startup({ user: OWNER.user });
const DIRECT: ConnectionOptions = { ca, ALPNProtocols: ["postgresql"] };

function fatal(report: string): unknown[] {
  return [expect.stringContaining(`ErrorResponse FATAL ${report}`), "Closed"];
}

function wrongPassword(user: string): object {
  return { severity: "FATAL", code: "28P01", message: `password authentication failed for user "${user}"` };
}

describe("with a password and a certificate", () => {
  const server = useServerWith(
    { COLONNADE_PASSWORD: OWNER.password },
    "--tls-cert",
    certificate,
    "--tls-key",
    key,
    "--log-level",
    "trace",
  );

  /** Returns the mechanisms that are offered. */
  async function offer(client: WireClient): Promise<string[]> {
    client.send(STARTUP);
    return String((await client.receive())?.body.subarray(4, -2)).split("\0");
  }

  async function requestTls(...ahead: Buffer[]): Promise<WireClient> {
    const client = await server.open();
    client.send(serialize.requestSsl(), ...ahead);
    expect(String(await client.bytes(1))).toBe("S");
    return client.startTls({ ca });
  }

  test.each<[string, ClientConfig]>([
    ["in the clear", {}],
    ["over TLS", { ssl: { ca } }],
    ["over TLS 1.2", { ssl: { ca, maxVersion: "TLSv1.2" } }],
    ["bound to the channel", { ssl: { ca }, enableChannelBinding: true }],
    ["over direct TLS", { ssl: { ca }, sslnegotiation: "direct", enableChannelBinding: true }],
  ])("the owner logs in %s, but not with a wrong password", async (_, config) => {
    const client = await server.connect({ ...OWNER, ...config });
    expect((await client.query("SELECT length(repeat('x', 1e5::int)) AS n")).rows).toEqual([{ n: 100_000 }]);
    const refused = server.connect({ ...OWNER, ...config, password: "guess" });
    await expect(refused).rejects.toMatchObject(wrongPassword(OWNER.user));
  });

  test("an unknown name is refused in the same words", async () => {
    await expect(server.connect({ user: "nobody", password: "guess" })).rejects.toMatchObject(wrongPassword("nobody"));
  });

  test("channel binding is offered over TLS only", async () => {
    expect(await offer(await server.open())).toEqual(["SCRAM-SHA-256"]);
    expect(await offer(await requestTls())).toEqual(["SCRAM-SHA-256-PLUS", "SCRAM-SHA-256"]);
  });

  test("bytes sent ahead of the handshake are refused", async () => {
    const client = await requestTls(STARTUP);
    expect(await client.until("Authentication")).toEqual(fatal("08P01 received unencrypted data after SSL request"));
  });

  test("TLS cannot be requested twice", async () => {
    const reply = await (await requestTls()).exchange(serialize.requestSsl());
    expect(reply).toEqual(fatal("0A000 unsupported frontend protocol 1234.5679: server supports 3.0 to 3.2"));
  });

  test("direct TLS needs Postgres's ALPN name", async () => {
    expect(await offer(await (await server.open()).startTls(DIRECT))).toHaveLength(2);
    expect(await (await (await server.open()).startTls({ ca })).until("Authentication")).toEqual(["Closed"]);
    await expect((await server.open()).startTls({ ca, ALPNProtocols: ["h2"] })).rejects.toThrow(
      "no application protocol",
    );
  });

  test("a client that asks for TLS and then does not speak it is dropped", async () => {
    const client = await server.open();
    client.send(serialize.requestSsl());
    await client.bytes(1);
    client.send(STARTUP);
    expect(await client.until("Authentication")).toEqual(["Closed"]);
    await vi.waitFor(() => expect(server.running.output.stderr).toContain("wrong version number"), 30_000);
  });

  const start = (text: string, mechanism = "SCRAM-SHA-256"): Buffer =>
    serialize.sendSASLInitialResponseMessage(mechanism, text);

  test.each([
    ["a query", serialize.query("SELECT 1"), "08P01 expected SASL response, got message type 81"],
    ["a huge message", Buffer.from("7001000000", "hex"), "28P01 password authentication failed"],
    ["PLAIN", start("x", "PLAIN"), "08P01 client selected an invalid SASL authentication mechanism"],
    ["binding in the clear", start("x", "SCRAM-SHA-256-PLUS"), "08P01 client selected an invalid SASL"],
    ["nothing", start(""), "08P01 malformed SCRAM message [The message is empty.]"],
    ["a bad flag", start("x,,n=,r=1"), `08P01 malformed SCRAM message [Unexpected channel-binding flag "'x'".]`],
    [
      "an unchosen binding",
      start("p=tls-server-end-point,,n=,r=1"),
      "08P01 malformed SCRAM message [The client selected",
    ],
    ["another identity", start("n,a=root,n=,r=1"), "0A000 client uses authorization identity, but it is not supported"],
    ["an extension", start("n,,m=1,n=,r=1"), "0A000 client requires an unsupported SCRAM extension"],
    ["no nonce", start("n,,n=,s=1"), `08P01 malformed SCRAM message [Expected attribute "r" but found "'s'".]`],
    ["a bad nonce", start("n,,n=,r=a b"), "08P01 non-printable characters in SCRAM nonce"],
  ])("during a login, %s is refused", async (_, message, report) => {
    const client = await server.open();
    await offer(client);
    expect(await client.exchange(message)).toEqual(fatal(report));
  });

  describe("a created role", () => {
    const create = async (user: string, attributes: string): Promise<ClientConfig> => {
      await (await server.connect(OWNER)).query(`CREATE ROLE ${user} ${attributes}`);
      return { user, password: "role secret" };
    };

    test("needs its own password", async () => {
      const ann = await create("ann", "LOGIN PASSWORD 'role secret'");
      const { rows } = await (await server.connect(ann)).query("SELECT user, current_setting('is_superuser')");
      expect(rows).toEqual([{ user: "ann", current_setting: "off" }]);
      await expect(server.connect({ ...ann, password: OWNER.password })).rejects.toMatchObject(wrongPassword("ann"));
    });

    test.each([
      ["unset", "LOGIN"],
      ["expired", "LOGIN PASSWORD 'role secret' VALID UNTIL '2001-01-01'"],
    ])("whose password is %s is refused as if it were wrong", async (user, attributes) => {
      const role = await create(user, attributes);
      await expect(server.connect(role)).rejects.toMatchObject(wrongPassword(user));
      await expect(server.connect({ user, password: OWNER.password })).rejects.toMatchObject(wrongPassword(user));
    });

    test("needs LOGIN, which only one who knows the password learns", async () => {
      const team = await create("team", "PASSWORD 'role secret'");
      await expect(server.connect({ ...team, password: "guess" })).rejects.toMatchObject(wrongPassword("team"));
      const message = 'role "team" is not permitted to log in';
      await expect(server.connect(team)).rejects.toMatchObject({ code: "28000", message });
    });

    test("keeps to its connection limit", async () => {
      const solo = await create("solo", "LOGIN PASSWORD 'role secret' CONNECTION LIMIT 1");
      const first = await server.connect(solo);
      const message = 'too many connections for role "solo"';
      await expect(server.connect(solo)).rejects.toMatchObject({ code: "53300", message });
      await first.end();
      await server.connect(solo);
    });
  });

  test("no password is logged, even at the lowest level", async () => {
    const client = await server.connect(OWNER);
    await expect(client.query("ALTER ROLE ann PASSWORD 'role secret")).rejects.toMatchObject({ code: "42601" });
    await client.query("SELECT 'the end'");
    await vi.waitFor(() => expect(server.running.output.stderr).toContain("the end"), 30_000);
    expect(JSON.stringify(server.running.output)).not.toMatch(/secret|guess/);
  });
});

describe("without either", () => {
  const server = useServer("--max-connections", "2", "--authentication-timeout", "2");

  test("a created role still needs its password", async () => {
    await (await server.connect()).query("CREATE ROLE ann LOGIN PASSWORD 'role secret'");
    await expect(server.connect({ user: "ann", password: "guess" })).rejects.toMatchObject(wrongPassword("ann"));
    await server.connect({ user: "ann", password: "role secret" });
  });

  test("direct TLS is dropped", async () => {
    await expect((await server.open()).startTls(DIRECT)).rejects.toMatchObject({ code: "ECONNRESET" });
  });

  test("stalled logins take no place, and are dropped without a word; a client too many is told", async () => {
    const stalled = await Promise.all([server.open(), server.open(), server.open()]);
    stalled[1].send(STARTUP.subarray(0, 6));
    stalled[2].send(serialize.startup({ user: "ann" }));
    await stalled[2].until("Authentication");
    const [client] = [await server.connect(), await server.connect()];
    await expect(server.connect()).rejects.toMatchObject({ code: "53300", message: "sorry, too many clients already" });
    for (const each of stalled) expect(await each.until("ReadyForQuery")).toEqual(["Closed"]);
    expect((await client.query("SHOW max_connections")).rows).toEqual([{ max_connections: "2" }]);
  });
});
