// What `--mount NAME=URL` says. URLs may hold secrets, so no message repeats one.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { isDataFile } from "../../engine/catalog/layout.ts";
import { unescaped } from "../../engine/catalog/partition-values.ts";
import { isSystemSchema } from "../../engine/catalog/system/layout.ts";

export interface S3Source {
  readonly kind: "s3";
  readonly bucket: string;
  /** Empty, or ends in `/`. */
  readonly prefix: string;
  /** The one object under the prefix that is mounted, if not all are. */
  readonly file?: string;
  /** Absent for AWS's own. */
  readonly endpoint?: string;
  readonly region: string;
  readonly anonymous: boolean;
}

export interface HttpSource {
  readonly kind: "http";
  /** Of a folder, ending in `/`, or of the file. It may have a password and a query. */
  readonly url: string;
  readonly file?: string;
}

/** Plain data, from which each thread opens a store. */
export type Source = S3Source | HttpSource | { readonly kind: "disk"; readonly path: string };

export interface RestSpec {
  /** What `/v1/` follows. */
  readonly url: string;
  readonly warehouse?: string;
  readonly namespace?: string;
}

export interface MountSpec {
  readonly name: string;
  /** A catalog has one if the operator said where its files lie. */
  readonly source?: Source;
  readonly catalog?: RestSpec;
}

type Variables = Readonly<Record<string, string | undefined>>;

const MOUNT = /^([a-z_][a-z0-9_-]{0,62})=(.+)$/is;
const REST_SCHEME = /^iceberg\+(?=https?:)/i;
const R2_HOST = /\.r2\.cloudflarestorage\.com$/;

export const REGION = /^[a-z0-9_-]+$/i;

export function isUrl(text: string): boolean {
  return /^[a-z][a-z0-9+.-]+:\/\//i.test(text);
}

function parseUrl(text: string): URL {
  if (!URL.canParse(text)) throw new Error("its URL is malformed");
  return new URL(text);
}

function checkOptions(options: URLSearchParams, known: readonly string[]): void {
  if ([...options.keys()].some((name) => !known.includes(name)))
    throw new Error(`its options can only be ${known.join(", ")}`);
}

function isOn(text: string | null | undefined): boolean {
  return typeof text === "string" && !/^(0|false|off|no)$/i.test(text);
}

function endpointOf(scheme: string, options: URLSearchParams, variables: Variables): string | undefined {
  const account = scheme === "r2" && (variables.R2_ACCOUNT_ID || variables.CLOUDFLARE_ACCOUNT_ID);
  const given =
    options.get("endpoint") ||
    variables.AWS_ENDPOINT_URL_S3 ||
    variables.AWS_ENDPOINT_URL ||
    variables.AWS_ENDPOINT ||
    (account && `https://${account}.r2.cloudflarestorage.com`);
  if (!given && scheme === "r2") throw new Error("it needs R2_ACCOUNT_ID or AWS_ENDPOINT_URL");
  if (!given) return undefined;
  const { protocol, origin, pathname } = parseUrl(isUrl(given) ? given : `https://${given}`);
  if (!/^https?:$/.test(protocol)) throw new Error("its endpoint is not an HTTP URL");
  return origin + pathname.replace(/\/+$/, "");
}

/** `path` is the bucket and the prefix, unescaped as the AWS tools take it. */
function s3Source(scheme: string, path: string, options: URLSearchParams, variables: Variables): S3Source {
  checkOptions(options, ["endpoint", "region", "anonymous"]);
  const [bucket, ...parts] = path.split("/").filter((part) => part !== "");
  if (!/^\w[\w.-]*$/.test(bucket ?? ""))
    throw new Error("it names no bucket; keys belong in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY");
  if (parts.some((part) => part === "." || part === "..")) throw new Error('its path has a "." or ".."');
  const file = !path.endsWith("/") && isDataFile(parts.at(-1) ?? "") ? parts.pop() : undefined;
  const usual = variables.AWS_REGION || variables.AWS_DEFAULT_REGION || "us-east-1";
  const region = options.get("region") || (scheme === "r2" ? "auto" : usual);
  if (!REGION.test(region)) throw new Error("its region is malformed");
  return {
    kind: "s3",
    bucket,
    prefix: parts.map((part) => `${part}/`).join(""),
    file,
    endpoint: endpointOf(scheme, options, variables),
    region,
    anonymous: isOn(options.get("anonymous") ?? (variables.AWS_NO_SIGN_REQUEST || undefined)),
  };
}

function httpSource(url: URL, variables: Variables): Source {
  if (R2_HOST.test(url.hostname) && url.search === "") {
    return s3Source("r2", unescaped(url.pathname), new URLSearchParams({ endpoint: url.origin }), variables);
  }
  const name = unescaped(url.pathname.slice(url.pathname.lastIndexOf("/") + 1)).replaceAll("/", "_");
  if (isDataFile(name)) return { kind: "http", url: url.href, file: name };
  url.pathname = url.pathname.replace(/\/?$/, "/");
  return { kind: "http", url: url.href };
}

export function parseSource(text: string, variables: Variables): Source {
  if (!isUrl(text)) return { kind: "disk", path: resolve(text) };
  const [, scheme, path, query] = /^([^:]+):\/\/([^?]*)(.*)$/s.exec(text) as string[];
  if (/^(s3a?|r2)$/i.test(scheme)) return s3Source(scheme.toLowerCase(), path, new URLSearchParams(query), variables);
  if (/^https?$/i.test(scheme)) return httpSource(parseUrl(text), variables);
  if (/^file$/i.test(scheme)) return { kind: "disk", path: resolve(fileURLToPath(parseUrl(text))) };
  throw new Error("its URL must start with s3://, r2://, http://, https://, file:// or iceberg+https://");
}

function restMount(name: string, url: URL, variables: Variables): MountSpec {
  checkOptions(url.searchParams, ["warehouse", "namespace", "storage"]);
  const { warehouse, namespace, storage }: Variables = Object.fromEntries(url.searchParams);
  const files = storage ?? (/^(s3a?|file):\/\//.test(warehouse ?? "") ? warehouse : undefined);
  url.search = "";
  url.pathname = url.pathname.replace(/(\/v1)?\/*$/, "/");
  const source = files === undefined ? undefined : parseSource(files, variables);
  return { name, source, catalog: { url: url.href, warehouse, namespace } };
}

function parseMount(text: string, variables: Variables): MountSpec {
  const [, name, url] = MOUNT.exec(text) ?? [];
  if (name === undefined) throw new Error("--mount takes NAME=URL, with a name of letters, digits and underscores");
  try {
    if (name === "public" || name.startsWith("pg_") || isSystemSchema(name)) throw new Error("its name is reserved");
    if (REST_SCHEME.test(url)) return restMount(name, parseUrl(url.replace(REST_SCHEME, "")), variables);
    return { name, source: parseSource(url, variables) };
  } catch (error) {
    throw new Error(`could not mount "${name}": ${(error as Error).message}`);
  }
}

export function parseMounts(texts: readonly string[], variables: Variables): MountSpec[] {
  const mounts = texts.map((text) => parseMount(text, variables));
  const repeated = mounts.find(({ name }, at) => mounts.findIndex((other) => other.name === name) < at);
  if (repeated !== undefined) throw new Error(`"${repeated.name}" is mounted twice`);
  return mounts;
}

/** Where its keys start, without any secret. */
export function baseOf(source: Source): string {
  if (source.kind !== "http") return source.kind === "s3" ? `s3://${source.bucket}/${source.prefix}` : source.path;
  const { origin, pathname } = new URL(source.url);
  return origin + pathname.slice(0, pathname.lastIndexOf("/") + 1);
}
