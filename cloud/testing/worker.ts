// The Worker as the tests run it: the real one, on bindings that can be made to fail. No deployment bundles this file.
import type { DurableObject } from "cloudflare:workers";
import type { Env } from "../runtime/env.ts";
import worker, * as real from "../worker/index.ts";
import type { Fault } from "./fault.ts";
import { faultyEnv, observed, setFaults } from "./faulty-env.ts";
import { performAll } from "./store-calls.ts";

type ObjectClass = new (state: DurableObjectState, env: Env) => DurableObject<Env>;

function restartable(Real: ObjectClass): ObjectClass {
  return class extends Real {
    constructor(state: DurableObjectState, env: Env) {
      super(state, faultyEnv(env));
    }

    restart(): void {
      this.ctx.abort("restarted by a test");
    }
  };
}

export const MasterDO = restartable(real.MasterDO);
export const QueryDO = restartable(real.QueryDO);
export const FragmentDO = restartable(real.FragmentDO);
export const WorkerDO = restartable(real.WorkerDO);

type Restartable = Record<string, { getByName(name: string): { restart(): Promise<void> } }>;

export default {
  async fetch(request: Request, env: Env): Promise<Response> {
    switch (new URL(request.url).pathname) {
      case "/testing/faults": {
        const { faults, seed } = await request.json<{ faults: Fault[]; seed: number }>();
        setFaults(faults, seed);
        return Response.json(null);
      }
      case "/testing/store":
        return Response.json(await performAll(await request.json(), faultyEnv(env)));
      case "/testing/observed":
        return Response.json(observed);
      case "/testing/restart": {
        const { binding, name } = await request.json<{ binding: string; name: string }>();
        const object = (env as unknown as Restartable)[binding].getByName(name);
        return Response.json(await object.restart().catch(() => null));
      }
      default:
        return worker.fetch(request, faultyEnv(env));
    }
  },
} satisfies ExportedHandler<Env>;
