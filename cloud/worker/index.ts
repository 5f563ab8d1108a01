// The Worker: the only door to the tier.
import { EXCHANGE_VERSION, REGION_HEADER } from "../protocol.ts";
import { queryObject } from "../runtime/calls.ts";
import type { Env } from "../runtime/env.ts";
import { regionOf } from "./region.ts";
import { badRequest, refuse } from "./responses.ts";
import { checkToken } from "./token.ts";

export { MasterDO } from "../master/master-do.ts";
export { FragmentDO } from "../query/fragment-do.ts";
export { QueryDO } from "../query/query-do.ts";
export { WorkerDO } from "../query/worker-do.ts";

function forward(request: Request, env: Env): Promise<Response> {
  const region = regionOf(request);
  const passed = new Request(request);
  passed.headers.set(REGION_HEADER, region);
  return queryObject(env, region).fetch(passed);
}

async function route(request: Request, env: Env): Promise<Response> {
  const { pathname } = new URL(request.url);
  const [, version, resource] = pathname.split("/");
  if (version !== EXCHANGE_VERSION) {
    const hint = `This tier speaks /${EXCHANGE_VERSION}/. Run the same release of Colonnade on both sides.`;
    return refuse(badRequest(`unknown version of the exchange in "${pathname}"`, hint), 404);
  }
  if (resource === "query" && request.method === "POST") return forward(request, env);
  return refuse(badRequest(`there is no ${request.method} "${pathname}"`), 404);
}

export default {
  async fetch(request: Request, env: Env): Promise<Response> {
    return (await checkToken(request, env.COLONNADE_CLOUD_TOKEN)) ?? route(request, env).catch(refuse);
  },
} satisfies ExportedHandler<Env>;
