import * as v from "valibot";
import { SqlError, SqlState } from "../../engine/errors.ts";
import { CLOUD_JSON_BYTES_MAX } from "../../engine/limits.ts";
import type { Region } from "../protocol.ts";
import type { Env } from "../runtime/env.ts";
import type { Meter } from "../runtime/meter.ts";
import { parseJson, validate } from "../runtime/validate.ts";

/** One request that bore the token. */
export interface Call {
  readonly request: Request;
  readonly env: Env;
  readonly meter: Meter;
  readonly region: Region;
}

/** What it returns is sent as JSON, unless it is a Response. */
export type Handler = (call: Call) => Promise<unknown>;

/** A parameter that is a whole number. */
export const count = v.pipe(v.string(), v.regex(/^\d{1,15}$/, "not a whole number"), v.transform(Number));

export async function bodyText(request: Request): Promise<string> {
  const decoder = new TextDecoder();
  let [text, bytes] = ["", 0];
  for await (const chunk of request.body ?? []) {
    bytes += chunk.length;
    if (bytes > CLOUD_JSON_BYTES_MAX) {
      throw new SqlError(SqlState.programLimitExceeded, `the request is longer than ${CLOUD_JSON_BYTES_MAX} bytes`);
    }
    text += decoder.decode(chunk, { stream: true });
  }
  return text + decoder.decode();
}

export async function body<T>({ request }: Call, schema: v.GenericSchema<unknown, T>): Promise<T> {
  return validate("request", schema, parseJson("request", await bodyText(request)));
}

export function parameters<T>({ request }: Call, schema: v.GenericSchema<unknown, T>): T {
  return validate("parameters", schema, Object.fromEntries(new URL(request.url).searchParams));
}
