// Gets jobs to their objects: directly while they are few, and otherwise through a tree of WorkerDOs that relay them,
// so that no invocation makes more than a few dozen calls for one stage.
import { SqlError, SqlState } from "../../engine/errors.ts";
import type { Region } from "../protocol.ts";
import { callObject, type Reply } from "../runtime/calls.ts";
import type { Env } from "../runtime/env.ts";
import type { Meter } from "../runtime/meter.ts";
import { addTo, type Bill, emptyBill } from "./bill.ts";
import { type Isolate, isolateOf } from "./isolate.ts";
import type { Assignment, Outcome, Terms } from "./job.ts";
import { inGroups, levelsFor } from "./packing.ts";
import { sizeOf } from "./size.ts";

/** A lone assignment is run by the object that gets it. */
export interface Order {
  /** What a cancel names it by. Other callers' orders for the same query go on, so a failure keeps its own error. */
  readonly caller: string;
  readonly terms: Terms;
  readonly assignments: readonly Assignment[];
}

export interface Delivery {
  readonly outcomes: readonly Outcome[];
  readonly bill: Bill;
}

export interface TaskObjectCalls {
  run(order: Order): Promise<Reply<Delivery>>;
  cancel(caller: string): Promise<void>;
}

type Address = Pick<Assignment, "pool" | "slot">;

export function objectName(region: string, { pool, slot }: Address): string {
  return `${pool === "fragment" ? "frag" : "worker"}-${region}-slot-${slot}`;
}

/** The calls that one invocation makes for one query. */
export class Dispatcher {
  /** Of the objects that were called, and of those that they called. */
  readonly bill = emptyBill();
  /** Whether a call may have done work that nobody has heard of. */
  hasLostCalls = false;
  private readonly caller = crypto.randomUUID();
  private readonly env: Env;
  private readonly isolate: Isolate;
  private readonly meter: Meter;
  private readonly signal: AbortSignal;
  private readonly open = new Map<Promise<unknown>, Address>();

  /** When `signal` aborts, the objects that are at work are told to stop. */
  constructor(env: Env, meter: Meter, region: string, signal: AbortSignal) {
    this.env = env;
    this.isolate = isolateOf(env);
    this.meter = meter;
    this.signal = signal;
    signal.addEventListener("abort", () => this.cancel(region));
  }

  /** The outcomes are in the order of the assignments. */
  async run({ terms, assignments }: Omit<Order, "caller">): Promise<Outcome[]> {
    const { fanOut } = this.meter.limits;
    const share = fanOut ** (levelsFor(assignments.length, fanOut) - 1);
    const orders = inGroups(assignments, share).map((some) => ({ caller: this.caller, terms, assignments: some }));
    return (await Promise.all(orders.map((order) => this.send(order)))).flat();
  }

  /** Resolves when no call is open any more. */
  async settled(): Promise<void> {
    await Promise.allSettled(this.open.keys());
  }

  private stub(region: string, address: Address): TaskObjectCalls {
    const namespace = address.pool === "fragment" ? this.env.FRAGMENT_DO : this.env.WORKER_DO;
    const stub = namespace.getByName(objectName(region, address), { locationHint: region as Region });
    return stub as unknown as TaskObjectCalls;
  }

  private cancel(region: string): void {
    const busy = new Map([...this.open.values()].map((address) => [objectName(region, address), address]));
    for (const address of busy.values()) {
      // An object that misses this runs its task to the end, and a later sweep removes what that wrote.
      this.stub(region, address)
        .cancel(this.caller)
        .catch(() => {});
    }
  }

  private checkSize(message: Order | Delivery): number {
    const messageBytes = sizeOf(message);
    const { rpcBytes } = this.meter.limits;
    if (messageBytes > rpcBytes) {
      throw new SqlError(SqlState.programLimitExceeded, "a task is too large to send to a Durable Object", {
        detail: `It takes ${messageBytes} bytes, and a message may have ${rpcBytes}.`,
      });
    }
    addTo(this.bill, { messageBytes });
    return messageBytes;
  }

  private async send(order: Order): Promise<readonly Outcome[]> {
    const { assignments } = order;
    const { fanOut, workerSlots } = this.meter.limits;
    const isRelayed = assignments.length > 1;
    const [{ pool, slot, job }] = assignments;
    const address: Address = isRelayed
      ? { pool: "worker", slot: Math.floor(job.index / fanOut) % workerSlots }
      : { pool, slot };
    // The object that gets the copy may share this isolate.
    const bytes = 2 * this.checkSize(order);
    const level = isRelayed ? levelsFor(assignments.length, fanOut) : 0;
    const ticket = await this.isolate.calls[level].take(bytes, this.signal);
    ticket.count(bytes);
    const call = callObject(this.meter, () => this.call(address, order));
    this.open.set(call, address);
    try {
      const delivery = await call;
      this.checkSize(delivery);
      addTo(this.bill, delivery.bill);
      return delivery.outcomes;
    } finally {
      this.open.delete(call);
      ticket.release();
    }
  }

  private async call(address: Address, order: Order): Promise<Reply<Delivery>> {
    this.signal.throwIfAborted();
    const began = Date.now();
    const hadLostCalls = (error: unknown): never => {
      this.hasLostCalls = true;
      throw error;
    };
    const answer = await this.stub(order.terms.region, address).run(order).catch(hadLostCalls);
    addTo(this.bill, { objectMs: Date.now() - began });
    return answer;
  }
}
