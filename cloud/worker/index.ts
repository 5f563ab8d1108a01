// The Worker: the only door to the tier. docs/cloud.md lists its routes.
import { EXCHANGE_VERSION } from "../protocol.ts";
import { type Env, limitsOf } from "../runtime/env.ts";
import { Meter } from "../runtime/meter.ts";
import type { Handler } from "./call.ts";
import { beginUpload, checkFiles, completeUpload, listBucket, putFile, putPart, readBucket } from "./files.ts";
import { forwardDescriptor, forwardQuery } from "./queries.ts";
import { regionOf } from "./region.ts";
import { badRequest, refuse } from "./responses.ts";
import { commitChanges, describeTable, listTables, stageSegment } from "./tables.ts";
import { checkToken } from "./token.ts";

export { MasterDO } from "../master/master-do.ts";
export { FragmentDO } from "../query/fragment-do.ts";
export { QueryDO } from "../query/query-do.ts";
export { WorkerDO } from "../query/worker-do.ts";

const ROUTES = new Map<string, Handler>([
  ["POST query", forwardQuery],
  ["POST query/cancel", forwardQuery],
  ["POST select", forwardDescriptor],
  ["GET tables", listTables],
  ["POST describe", describeTable],
  ["POST segments", stageSegment],
  ["POST commit", commitChanges],
  ["POST files/check", checkFiles],
  ["PUT files", putFile],
  ["POST uploads", beginUpload],
  ["PUT uploads", putPart],
  ["POST uploads/complete", completeUpload],
  ["GET bucket/list", listBucket],
  ["GET bucket/read", readBucket],
]);

async function route(request: Request, env: Env): Promise<Response> {
  const { pathname } = new URL(request.url);
  const [, version, ...path] = pathname.split("/");
  if (version !== EXCHANGE_VERSION) {
    const hint = `This tier speaks /${EXCHANGE_VERSION}/. Run the same release of Colonnade on both sides.`;
    return refuse(badRequest(`unknown version of the exchange in "${pathname}"`, hint), 404);
  }
  const handle = ROUTES.get(`${request.method} ${path.join("/")}`);
  if (handle === undefined) return refuse(badRequest(`there is no ${request.method} "${pathname}"`), 404);
  const answer = await handle({ request, env, meter: new Meter(limitsOf(env)), region: regionOf(request) });
  return answer instanceof Response ? answer : Response.json(answer ?? null);
}

export default {
  async fetch(request: Request, env: Env): Promise<Response> {
    return (await checkToken(request, env.COLONNADE_CLOUD_TOKEN)) ?? route(request, env).catch(refuse);
  },
} satisfies ExportedHandler<Env>;
