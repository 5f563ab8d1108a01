// The bound buckets as one, with every call counted and, where that may help, repeated.
import { SqlError, SqlState, toSqlError } from "../../engine/errors.ts";
import type { Env } from "../runtime/env.ts";
import type { Meter, Subrequest } from "../runtime/meter.ts";
import { retrying } from "../runtime/retry.ts";
import { boundBuckets, bucketsFor } from "./sharding.ts";

/** R2's codes for an internal error, for being unavailable, and for too many writes to one key. */
const PASSING_CODES = [10001, 10043, 10058];

/** R2 ends a message with its code. */
export function codeOf(error: unknown): number | undefined {
  const [, code] = /\((\d{5})\)$/.exec(error instanceof Error ? error.message : "") ?? [];
  return code === undefined ? undefined : Number(code);
}

/** A failure without a code is a lost connection. */
function mayPass(error: unknown): boolean {
  const code = codeOf(error);
  return !(error instanceof SqlError) && (code === undefined || PASSING_CODES.includes(code));
}

function naming<T>(action: string, call: Promise<T>): Promise<T> {
  return call.catch((error: unknown) => {
    if (error instanceof SqlError) throw error;
    throw new SqlError(SqlState.ioError, `could not ${action}: ${toSqlError(error).message}`);
  });
}

export class Buckets {
  readonly meter: Meter;
  readonly all: readonly R2Bucket[];

  constructor(env: Env, meter: Meter) {
    this.meter = meter;
    this.all = boundBuckets(env);
  }

  /** Where `key` is written. */
  home(key: string): R2Bucket {
    return bucketsFor(key, this.all)[0];
  }

  /** The first answer that is not null, asking each bucket that may hold `key`. */
  async find<T>(key: string, ask: (bucket: R2Bucket) => Promise<T | null>): Promise<T | null> {
    for (const bucket of bucketsFor(key, this.all)) {
      const found = await this.call("classB", `read file "${key}"`, () => ask(bucket));
      if (found !== null) return found;
    }
    return null;
  }

  head(key: string): Promise<R2Object | null> {
    return this.find(key, (bucket) => bucket.head(key));
  }

  /** `attempt` must be safe to repeat. A failure reads "could not `action`". */
  call<T>(kind: Subrequest, action: string, attempt: (isRepeat: boolean) => Promise<T>): Promise<T> {
    const { meter } = this;
    return naming(
      action,
      retrying(meter.limits, mayPass, (isRepeat) => meter.connect(kind, () => attempt(isRepeat))),
    );
  }

  callOnce<T>(kind: Subrequest, action: string, attempt: () => Promise<T>): Promise<T> {
    return naming(action, this.meter.connect(kind, attempt));
  }
}
