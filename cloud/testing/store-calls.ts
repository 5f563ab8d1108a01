// Lets a test drive an R2Store inside workerd.
import { toSqlError } from "../../engine/errors.ts";
import type { ObjectInfo } from "../../engine/storage/object-store.ts";
import { readRange } from "../../engine/storage/ranges.ts";
import { decodeUtf8, encodeUtf8 } from "../../engine/types/bytes.ts";
import { type Env, limitsOf } from "../runtime/env.ts";
import { Meter } from "../runtime/meter.ts";
import { Buckets } from "../storage/buckets.ts";
import { R2Store } from "../storage/r2-store.ts";

export type StoreCall =
  | readonly ["read", object: ObjectInfo, start?: number, end?: number]
  | readonly ["create", key: string, text: string]
  | readonly ["list" | "delete", key: string];

export interface StoreCalls {
  /** They run at once, as one invocation. */
  readonly calls: readonly StoreCall[];
  /** How many of the buckets are bound. */
  readonly buckets: number;
  readonly limits?: Env["LIMITS"];
}

async function perform(store: R2Store, call: StoreCall): Promise<unknown> {
  if (call[0] === "create") return store.create(call[1], encodeUtf8(call[2]));
  if (call[0] !== "read") return store[call[0]](call[1]);
  const [, object, start = 0, end = object.size] = call;
  return decodeUtf8(await readRange(store, object, { start, end }));
}

/** A call that fails gives its error's fields. */
export async function performAll({ calls, buckets, limits }: StoreCalls, all: Env): Promise<object> {
  const isBound = ([name]: [string, unknown]): boolean => !(Number(name.replace("DATA_BUCKET_", "")) >= buckets);
  const env = Object.fromEntries(Object.entries(all).filter(isBound)) as unknown as Env;
  const meter = new Meter({ ...limitsOf(env), ...limits });
  const store = new R2Store(new Buckets(env, meter), "root/");
  const results = await Promise.all(
    calls.map((call) => perform(store, call).catch((error) => toSqlError(error).fields)),
  );
  return { results, usage: meter.usage };
}
