// Bindings that fail on demand. Local workerd runs the Worker and all objects in one isolate, so globals reach them all.
import type { Env } from "../runtime/env.ts";
import type { Fault, Observed } from "./fault.ts";

type Method = (...args: unknown[]) => Promise<unknown>;
type Methods = Record<string, Method>;

let faults: (Fault & { matched: number; struck: number })[] = [];
let randomState = 1;
export let observed: Observed = { calls: {}, struck: 0, openPeak: 0 };

export function setFaults(next: readonly Fault[], seed: number): void {
  faults = next.map((fault) => ({ ...fault, matched: 0, struck: 0 }));
  randomState = seed;
  observed = { calls: {}, struck: 0, openPeak: 0 };
}

function random(): number {
  randomState = (Math.imul(randomState, 1664525) + 1013904223) >>> 0;
  return randomState / 2 ** 32;
}

function faultFor(call: string, subject: unknown): Fault | undefined {
  observed.calls[call] = (observed.calls[call] ?? 0) + 1;
  for (const fault of faults) {
    const { on, skip = 0, times = Infinity, chance = 1 } = fault;
    if (!new RegExp(on).test(`${call} ${subject}`) || fault.matched++ < skip) continue;
    if (fault.struck >= times || random() >= chance) continue;
    fault.struck++;
    observed.struck++;
    return fault;
  }
  return undefined;
}

async function suffer(fault: Fault | undefined, call: () => Promise<unknown>, failure: string): Promise<unknown> {
  if (fault?.effect === "delay") await scheduler.wait(fault.ms ?? 0);
  if (fault?.effect === "fail") throw Object.assign(new Error(failure), { retryable: true });
  const result = await call();
  if (fault?.effect !== "lose-reply") return result;
  await (result instanceof ReadableStream ? result : (result as Partial<Response> | null)?.body)?.cancel();
  throw Object.assign(new Error("Network connection lost."), { retryable: true });
}

function faultyBucket(binding: string, bucket: Methods, open: { count: number }, key?: unknown): Methods {
  const faultyCall = async (method: string, args: unknown[]): Promise<unknown> => {
    const fault = faultFor(`${binding}.${method}`, key ?? (args[0] as R2ListOptions)?.prefix ?? args[0]);
    observed.openPeak = Math.max(observed.openPeak, ++open.count);
    const failure = `${method}: We encountered an internal error. Please try again. (10001)`;
    return suffer(fault, () => bucket[method](...args), failure).finally(() => open.count--);
  };
  return new Proxy(bucket, {
    get:
      (_, method: string) =>
      (...args: unknown[]) =>
        method === "resumeMultipartUpload"
          ? faultyBucket(binding, bucket[method](...args) as unknown as Methods, open, args[0])
          : faultyCall(method, args),
  });
}

function faultyStub(binding: string, name: unknown, take: () => Methods): Methods {
  const stub = take();
  const restart = async (ms = 0): Promise<void> => {
    await scheduler.wait(ms);
    await take().restart();
  };
  const faultyCall = (method: string, args: unknown[]): Promise<unknown> => {
    const fault = faultFor(`${binding}.${method}`, name);
    if (fault?.effect === "restart") restart(fault.ms).catch(() => {});
    return suffer(fault, () => stub[method](...args), "Durable Object reset because its code was updated.");
  };
  return new Proxy(stub, {
    get: (_, method) =>
      typeof method === "symbol" || method === "then" ? undefined : (...args: unknown[]) => faultyCall(method, args),
  });
}

function faultyNamespace(binding: string, namespace: Record<string, (...args: unknown[]) => Methods>): unknown {
  return new Proxy(namespace, {
    get:
      (_, method: string) =>
      (...args: unknown[]) =>
        method === "get" || method === "getByName"
          ? faultyStub(binding, (args[0] as unknown as DurableObjectId).name ?? args[0], () =>
              namespace[method](...args),
            )
          : namespace[method](...args),
  });
}

/** For one object, or one request to the Worker. */
export function faultyEnv(env: Env): Env {
  const open = { count: 0 };
  const bindings = Object.entries(env).map(([name, binding]) => {
    if (name.startsWith("DATA_BUCKET")) return [name, faultyBucket(name, binding, open)];
    return [name, name.endsWith("_DO") ? faultyNamespace(name, binding) : binding];
  });
  return Object.fromEntries(bindings);
}
