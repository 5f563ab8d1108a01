// Postgres and Colonnade side by side, holding the same tables, each asking for a password and offering TLS.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { startServer } from "../../colonnade/server.ts";
import { startCluster } from "../../postgres/cluster.ts";
import { freePort } from "../../postgres/port.ts";
import { writeCertificate } from "../../tls/certificate.ts";
import { createTable, writeParquet } from "./load.ts";
import { TABLES, type Table } from "./shop.ts";

export interface Target {
  readonly name: "postgres" | "colonnade";
  /** The variables that tell a program where to connect. */
  readonly env: Readonly<Record<string, string>>;
}

export interface Servers {
  readonly targets: readonly Target[];
  /** The declarations that a server refused. */
  readonly faults: readonly string[];
}

export interface Contents {
  readonly tables: readonly Table[];
  readonly declarations: readonly string[];
}

/** Takes something to do at the end. The last taken is done first. */
export type Defer = (cleanUp: () => unknown) => void;

const LOGIN = { host: "127.0.0.1", user: "postgres", password: "shop-password", database: "postgres" };
const SHOP: Contents = {
  tables: TABLES,
  declarations: readFileSync(new URL("declarations.sql", import.meta.url), "utf8")
    .trim()
    .split("\n"),
};

/** Returns what was refused. */
async function prepare(name: Target["name"], port: number, { tables, declarations }: Contents): Promise<string[]> {
  const client = new pg.Client({ ...LOGIN, port, ssl: false });
  await client.connect();
  if (name === "postgres") for (const table of tables) await createTable(client, table);
  const faults: string[] = [];
  for (const sql of declarations) {
    await client.query(sql).catch((error: Error) => faults.push(`${name} refused ${sql} ${error.message}`));
  }
  await client.end();
  return faults;
}

export async function startServers(defer: Defer, contents: Contents = SHOP): Promise<Servers> {
  const folder = mkdtempSync(join(tmpdir(), "colonnade-clients-"));
  defer(() => rmSync(folder, { recursive: true }));
  const { host, user, password, database } = LOGIN;
  const { certificate, key } = writeCertificate(folder);
  const postgres = startCluster(await freePort(), { password, certificate, key });
  defer(postgres.stop);
  const data = join(folder, "shop");
  for (const table of contents.tables) writeParquet(data, table);
  const colonnade = await startServer(["serve", data, "--threads", "2"], {
    env: { COLONNADE_PASSWORD: password, COLONNADE_TLS_CERT: certificate, COLONNADE_TLS_KEY: key },
  });
  defer(colonnade.stop);
  const target = (name: Target["name"], port: number): Target => ({
    name,
    env: {
      PGHOST: host,
      PGPORT: String(port),
      PGUSER: user,
      PGPASSWORD: password,
      PGDATABASE: database,
      DATABASE_URL: `postgresql://${user}:${password}@${host}:${port}/${database}`,
      SERVER_CERTIFICATE: certificate,
      REFERENCE_PORT: String(postgres.port),
    },
  });
  return {
    targets: [target("postgres", postgres.port), target("colonnade", colonnade.port)],
    faults: [
      ...(await prepare("postgres", postgres.port, contents)),
      ...(await prepare("colonnade", colonnade.port, contents)),
    ],
  };
}
