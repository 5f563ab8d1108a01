import { availableParallelism } from "node:os";
import { InvalidArgumentError, Option } from "commander";
import { CONNECTIONS_MAX, MEMORY_BYTES_MIN, THREADS_MAX } from "../../engine/limits.ts";
import type { SpillOptions } from "../host/node-host.ts";

export interface EngineOptions extends SpillOptions {
  readonly threads: number;
  /** In bytes. */
  readonly memory: number;
  readonly store?: string;
  readonly readOnly?: boolean;
  /** Each as NAME=URL. */
  readonly mount?: readonly string[];
  readonly cloud?: URL;
  readonly cloudToken?: string;
}

export interface PublishOptions extends EngineOptions {
  readonly cloud: URL;
  readonly table: readonly string[];
  readonly partitionBy: readonly string[];
}

export interface ServerOptions extends EngineOptions {
  readonly host: string;
  readonly port: number;
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly maxConnections: number;
  /** In seconds. */
  readonly authenticationTimeout: number;
  readonly logLevel: string;
}

export interface QueryOptions extends EngineOptions {
  readonly format: "table" | "csv";
}

export const DEFAULTS = {
  threads: Math.min(availableParallelism(), THREADS_MAX),
  memory: 2 * 2 ** 30,
  host: "127.0.0.1",
  port: 5433,
  maxConnections: 100,
  authenticationTimeout: 60,
};

function integerBetween(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Expected a whole number from ${min} to ${max}.`);
  };
}

/** Units are powers of 1024, as in Postgres's settings. */
function byteCount(min: number): (text: string) => number {
  return (text) => {
    const [, digits, prefix] = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?$/.exec(text.toLowerCase()) ?? [];
    const bytes = Math.floor(Number(digits) * 1024 ** (prefix === undefined ? 0 : "kmgt".indexOf(prefix) + 1));
    if (bytes >= min && Number.isFinite(bytes)) return bytes;
    const least = min > 0 ? ` of at least ${min / 2 ** 20}MB` : "";
    throw new InvalidArgumentError(`Expected a size${least}, such as 512MB or 2GB.`);
  };
}

function httpUrl(text: string): URL {
  if (URL.canParse(text) && /^https?:$/.test(new URL(text).protocol)) return new URL(text);
  throw new InvalidArgumentError("Expected a URL that starts with https:// or http://.");
}

/** Commander counts a switch as on whatever its variable holds, so the text is looked at here. */
function readOnlySwitch(): boolean {
  return process.argv.includes("--read-only") || !/^(0|false|off|no|)$/i.test(process.env.COLONNADE_READ_ONLY ?? "");
}

/** The variable holds several with spaces between. They are checked later, since Commander's errors repeat secrets. */
function moreMounts(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.trim().split(/\s+(?=[\w-]+=)/)].filter((each) => each !== "");
}

/** `--log-level` can also be given as COLONNADE_LOG_LEVEL. */
function option(flags: string, description: string): Option {
  const made = new Option(flags, description);
  return made.env(`COLONNADE_${made.name().toUpperCase().replaceAll("-", "_")}`);
}

/** It may be given several times. */
function listOption(flags: string, description: string): Option {
  return option(flags, description)
    .argParser((text, earlier: readonly string[]) => [...earlier, text])
    .default([], "none");
}

function cloudOption(description: string): Option {
  return option("--cloud <url>", `${description}; its token is COLONNADE_CLOUD_TOKEN`).argParser(httpUrl);
}

const HOST_OPTIONS: readonly Option[] = [
  option("--threads <count>", "threads that run queries")
    .argParser(integerBetween(1, THREADS_MAX))
    .default(DEFAULTS.threads, "one for each core"),
  option("--memory <size>", "memory for queries, caches and temporary tables")
    .argParser(byteCount(MEMORY_BYTES_MIN))
    .default(DEFAULTS.memory, "2GB"),
  option(
    "--work-memory <size>",
    "most that one sort, join or grouping keeps on a thread (default: what --memory allows)",
  ).argParser(byteCount(0)),
  option("--spill-dir <path>", "where rows that do not fit in memory go (default: the system's temporary folder)"),
  option("--spill-limit <size>", "most that may be spilled at a time (default: until the disk is full)").argParser(
    byteCount(0),
  ),
  option("--store <path>", "folder that keeps own tables and declarations (default: .colonnade in the served folder)"),
];

const ENGINE_OPTIONS: readonly Option[] = [
  ...HOST_OPTIONS,
  option(
    "--mount <name=url>",
    "show an S3, R2 or HTTP source or an Iceberg catalog as a schema; may be repeated",
  ).argParser(moreMounts),
  option("--read-only", "refuse every lasting write").argParser(readOnlySwitch),
  cloudOption("a cloud tier, whose tables appear beside the local ones"),
];

export const PUBLISH_OPTIONS: readonly Option[] = [
  cloudOption("the cloud tier").makeOptionMandatory(),
  listOption("--table <name>", "take only this table; may be repeated"),
  listOption("--partition-by <column>", "a column that has one value in each file or row group; may be repeated"),
  ...HOST_OPTIONS,
];

export const SERVER_OPTIONS: readonly Option[] = [
  option("--host <address>", "address to listen on; any but loopback needs COLONNADE_PASSWORD").default(DEFAULTS.host),
  option("--port <number>", "port to listen on; 0 picks a free one")
    .argParser(integerBetween(0, 65535))
    .default(DEFAULTS.port),
  option("--tls-cert <file>", "the server's certificate, as PEM; turns TLS on"),
  option("--tls-key <file>", "the certificate's private key, as PEM"),
  option("--max-connections <count>", "clients that may be logged in at once")
    .argParser(integerBetween(1, CONNECTIONS_MAX))
    .default(DEFAULTS.maxConnections),
  option("--authentication-timeout <seconds>", "how long a client may take to log in")
    .argParser(integerBetween(1, 600))
    .default(DEFAULTS.authenticationTimeout),
  ...ENGINE_OPTIONS,
  option("--log-level <level>", "least severe level that is logged to stderr")
    .choices(["trace", "debug", "info", "warn", "error", "silent"])
    .default("info"),
];

export const BACKUP_OPTIONS = ENGINE_OPTIONS.filter((each) => ["store", "mount", "memory"].includes(each.name()));

export const QUERY_OPTIONS: readonly Option[] = [
  option("--format <format>", "how results are printed").choices(["table", "csv"]).default("table"),
  ...ENGINE_OPTIONS,
];
