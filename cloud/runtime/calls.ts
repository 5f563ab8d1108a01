// Calls between objects. RPC keeps only the message of an error, so one that has a SQLSTATE travels as a value.
import { type ErrorFields, SqlError, SqlState, toSqlError } from "../../engine/errors.ts";
import type { Region } from "../protocol.ts";
import type { Env } from "./env.ts";
import type { Meter } from "./meter.ts";
import { retrying } from "./retry.ts";

export type Reply<T> = { readonly value: T } | { readonly error: ErrorFields };

export function reply<T>(work: () => Promise<T>): Promise<Reply<T>> {
  return work().then(
    (value) => ({ value }),
    (error: unknown) => ({ error: toSqlError(error).fields }),
  );
}

/** A restart or a lost connection may pass. Calling an overloaded object again would only add to its load. */
function mayPass(error: unknown): boolean {
  return !(error instanceof SqlError) && !(error as { overloaded?: boolean }).overloaded;
}

export function noAnswer(error: unknown): SqlError {
  if (error instanceof SqlError) return error;
  return new SqlError(SqlState.systemError, `a Durable Object did not answer: ${toSqlError(error).message}`);
}

/** Makes a call that is safe to repeat. `call` must take a new stub each time, since a failure breaks the old one. */
export async function callObject<T>(meter: Meter, call: () => Promise<Reply<T>>): Promise<T> {
  const answer = await retrying(meter.limits, mayPass, () => {
    meter.count("objectCalls");
    return call();
  }).catch((error: unknown) => Promise.reject(noAnswer(error)));
  if ("error" in answer) throw SqlError.from(answer.error);
  return answer.value;
}

export function masterObject(env: Env): ReturnType<Env["MASTER_DO"]["get"]> {
  return env.MASTER_DO.getByName("master");
}

export function queryObject(env: Env, region: Region): ReturnType<Env["QUERY_DO"]["get"]> {
  return env.QUERY_DO.getByName(`query-${region}`, { locationHint: region });
}
