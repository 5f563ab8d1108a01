import { DurableObject } from "cloudflare:workers";
import { TASK_STOPPED } from "../../engine/exec/run-task.ts";
import { type Reply, reply } from "../runtime/calls.ts";
import type { Env } from "../runtime/env.ts";
import { Meter } from "../runtime/meter.ts";
import { openStore } from "../storage/open-store.ts";
import { checkVersion } from "../wire/request.ts";
import { withOwnUse } from "./bill.ts";
import { Cancels } from "./cancels.ts";
import { type Delivery, Dispatcher, type Order, type TaskObjectCalls } from "./dispatch.ts";
import { isolateOf } from "./isolate.ts";
import { runJob } from "./run-job.ts";

/** Runs jobs, or relays them. It stores nothing, so a restart costs only the calls that were open. */
export class TaskObject extends DurableObject<Env> implements TaskObjectCalls {
  readonly #cancels = new Cancels();

  run(order: Order): Promise<Reply<Delivery>> {
    return reply(async () => {
      checkVersion(order.terms.version);
      return this.#carryOut(order, this.#cancels.watch(order.caller));
    });
  }

  async cancel(caller: string): Promise<void> {
    this.#cancels.cancel(caller);
  }

  async #carryOut(order: Order, stopping: AbortController): Promise<Delivery> {
    const { terms, assignments } = order;
    const { signal } = stopping;
    const isolate = isolateOf(this.env);
    const meter = new Meter(isolate.limits);
    const dispatcher = new Dispatcher(this.env, meter, terms.region, signal);
    try {
      const outcomes =
        assignments.length === 1
          ? [await runJob(assignments[0].job, terms, { isolate, store: openStore(this.env, meter), signal })]
          : await dispatcher.run(order);
      return { outcomes, bill: withOwnUse(dispatcher.bill, meter, isolate.peakBytes) };
    } finally {
      stopping.abort(TASK_STOPPED);
      await dispatcher.settled();
    }
  }
}
