// The tier in local workerd, under wrangler's own simulator. It needs no account and contacts nobody.
import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { Miniflare } from "miniflare";
import type { CLOUD_LIMITS } from "../../engine/limits.ts";
import { CONFIG, type Module } from "./bundle.ts";

export interface TierOptions {
  readonly token?: string;
  /** Absent or 0 for any free one. */
  readonly port?: number;
  /** The folder that keeps buckets and objects. Without one they end with the tier. */
  readonly persistTo?: string;
  /** How many to bind, if not as many as are configured. */
  readonly buckets?: number;
  readonly limits?: Partial<typeof CLOUD_LIMITS>;
}

/** The parts of wrangler.json that shape a local run. */
interface Config {
  readonly name: string;
  readonly compatibility_date: string;
  readonly compatibility_flags: string[];
  readonly durable_objects: { readonly bindings: readonly { name: string; class_name: string }[] };
  readonly r2_buckets: readonly { binding: string; bucket_name: string }[];
  readonly vars?: { readonly LIMITS?: TierOptions["limits"] };
}

function bucketBindings({ r2_buckets: configured }: Config, count = configured.length): Record<string, string> {
  const [first] = configured;
  const buckets = Array.from(
    { length: count },
    (_, at) => configured[at] ?? { binding: `${first.binding}_${at}`, bucket_name: `${first.bucket_name}-${at}` },
  );
  return Object.fromEntries(buckets.map(({ binding, bucket_name }) => [binding, bucket_name]));
}

/** As on Cloudflare, it changes with the code and with the variables. */
function deploymentId(modules: readonly Module[], variables: object): string {
  const hash = createHash("sha256").update(JSON.stringify(variables));
  for (const { contents } of modules) hash.update(contents);
  return hash.digest("hex");
}

/** Listens on loopback only. */
export async function startTier(modules: readonly Module[], options: TierOptions): Promise<Miniflare> {
  const { token = "", port = 0, persistTo, buckets, limits } = options;
  const config: Config = JSON.parse(await readFile(CONFIG, "utf8"));
  const LIMITS = { ...config.vars?.LIMITS, ...limits };
  const tier = new Miniflare({
    name: config.name,
    host: "127.0.0.1",
    port,
    // The default asks Cloudflare where this machine is.
    cf: false,
    // Laid out as `wrangler --persist-to` expects, so that its `r2 object` commands reach the same buckets.
    defaultPersistRoot: persistTo && join(persistTo, "v3"),
    modules: [...modules],
    compatibilityDate: config.compatibility_date,
    compatibilityFlags: config.compatibility_flags,
    bindings: { COLONNADE_CLOUD_TOKEN: token, LIMITS, DEPLOYMENT: { id: deploymentId(modules, LIMITS) } },
    r2Buckets: bucketBindings(config, buckets),
    durableObjects: Object.fromEntries(
      config.durable_objects.bindings.map(({ name, class_name }) => [name, { className: class_name, useSQLite: true }]),
    ),
  });
  await tier.ready.catch(async (error: unknown) => {
    await tier.dispose().catch(() => {});
    throw error;
  });
  return tier;
}
