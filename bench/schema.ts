// How long real drivers take to read a large schema, beside Postgres 18 holding the same tables and keys.
import { fileURLToPath } from "node:url";
import { PIP_INSTALL, PYTHON } from "../sql-conformance/clients/harness/python.ts";
import { type Contents, startServers, type Target } from "../sql-conformance/clients/harness/servers.ts";
import { shell } from "../sql-conformance/clients/harness/shell.ts";
import type { ColumnType } from "../sql-conformance/clients/harness/shop.ts";
import { CURRENT, INSTALL, java } from "../sql-conformance/clients/jdbc/driver.ts";
import { isPostgresInstalled } from "../sql-conformance/postgres/cluster.ts";
import { median, printTimes, printTimesHeading } from "./table.ts";

const TABLES = 1000;
const COLUMNS = 50;
const WARM_RUNS = 3;
const TIMEOUT_MS = 900_000;
const TYPES: readonly ColumnType[] = ["integer", "integer", "text", "numeric(10,2)", "timestamptz", "double precision"];

/** Each command prints its time in milliseconds and how many things it found. */
const READERS = [
  { name: "pgJDBC, tables and columns", folder: "clients/jdbc", command: java(CURRENT, "ReadSchema") },
  { name: "pgJDBC, with keys by table", folder: "clients/jdbc", command: java(CURRENT, "ReadSchema keys") },
  { name: "SQLAlchemy", folder: "clients/python", command: `${PYTHON} read_schema.py` },
];

/** Every table has one row, a primary key, and a foreign key to the first of its ten. */
function wideSchema(): Contents {
  const columns = Array.from({ length: COLUMNS }, (_, n) => ({
    name: `c${n}`,
    type: TYPES[n % TYPES.length],
    cells: [n === 0 ? "1" : null],
  }));
  const tables = Array.from({ length: TABLES }, (_, n) => ({ schema: "public", name: `t${n}`, columns }));
  const keys = tables.map(
    ({ name }, n) => `ALTER TABLE ${name} ADD PRIMARY KEY (c0), ADD FOREIGN KEY (c1) REFERENCES t${n - (n % 10)}`,
  );
  // Postgres needs statistics of its catalog to plan these queries well.
  return { tables, declarations: [...keys, "ANALYZE"] };
}

async function run(command: string, path: string, env?: Target["env"]): Promise<string> {
  const folder = fileURLToPath(new URL(`../sql-conformance/${path}`, import.meta.url));
  const { stdout, failure } = await shell(command, { folder, env, timeoutMs: TIMEOUT_MS });
  if (failure !== undefined) throw new Error(`${command} ${failure}`);
  return stdout;
}

/** The servers take turns, so that a noisy moment falls on both. Returns the disagreements. */
async function measure(
  { name, folder, command }: (typeof READERS)[number],
  targets: readonly Target[],
): Promise<string[]> {
  const times = { colonnade: [] as number[], postgres: [] as number[] };
  const counts = new Set<number>();
  for (let turn = 0; turn <= WARM_RUNS; turn++) {
    for (const target of targets) {
      const [milliseconds, count] = (await run(command, folder, target.env)).split(" ").map(Number);
      times[target.name].push(milliseconds);
      counts.add(count);
    }
  }
  const both = [times.colonnade, times.postgres];
  printTimes(name, [...both.map(([first]) => first), ...both.map((each) => median(each.slice(1)))]);
  return counts.size === 1 ? [] : [`${name} found ${[...counts].join(" or ")} things in the schema`];
}

export async function measureSchemaReads(): Promise<string[]> {
  if (!isPostgresInstalled()) await run("npm ci", ".");
  await Promise.all([run(INSTALL, "clients/jdbc"), run(PIP_INSTALL, "clients/python")]);
  const cleanUps: (() => unknown)[] = [];
  try {
    const servers = await startServers((work) => cleanUps.unshift(work), wideSchema());
    const faults = [...servers.faults];
    printTimesHeading(`Reading a schema of ${TABLES} tables of ${COLUMNS} columns`, "Postgres");
    for (const reader of READERS) faults.push(...(await measure(reader, servers.targets)));
    return faults;
  } finally {
    for (const work of cleanUps) await work();
  }
}
