// The routes that a region's QueryDO answers.
import { SqlError, SqlState } from "../../engine/errors.ts";
import { QMCB_TYPE, REGION_HEADER, versionOf } from "../protocol.ts";
import { descriptorSchema } from "../query/descriptor.ts";
import type { Selection } from "../query/select.ts";
import { noAnswer, queryObject } from "../runtime/calls.ts";
import { body, type Call } from "./call.ts";
import { currentTables } from "./tables.ts";

function pass({ request, env, meter, region }: Call, contents: BodyInit | null): Promise<Response> {
  meter.count("objectCalls");
  const init = { method: "POST", body: contents, headers: { [REGION_HEADER]: region }, signal: request.signal };
  return queryObject(env, region)
    .fetch(request.url, init)
    .catch((error: unknown) => Promise.reject(noAnswer(error)));
}

/** A plan can be checked only against its tables, so that is left to the QueryDO. */
export function forwardQuery(call: Call): Promise<Response> {
  return pass(call, call.request.body);
}

export async function forwardDescriptor(call: Call): Promise<Response> {
  const descriptor = await body(call, descriptorSchema);
  const { tables } = await currentTables(call);
  const entry = tables?.find(({ schema, name }) => schema === descriptor.schema && name === descriptor.table);
  if (entry === undefined) throw new SqlError(SqlState.undefinedTable, `relation "${descriptor.table}" does not exist`);
  const format = call.request.headers.get("accept")?.includes(QMCB_TYPE) ? "qmcb" : "json";
  return pass(call, JSON.stringify({ descriptor, version: versionOf(entry), format } satisfies Selection));
}
