// What a query has used, and what Cloudflare would charge for it.
import type { Meter } from "../runtime/meter.ts";

const SUMS = ["classA", "classB", "objectCalls", "bytesRead", "bytesWritten", "objectMs"] as const;

/** The most of any one invocation, message or isolate. */
const PEAKS = ["subrequests", "openPeak", "messageBytes", "isolateBytes"] as const;

export type Bill = Record<(typeof SUMS)[number] | (typeof PEAKS)[number], number>;

export function emptyBill(): Bill {
  return Object.fromEntries([...SUMS, ...PEAKS].map((item) => [item, 0])) as Bill;
}

export function addTo(bill: Bill, more: Partial<Bill>): Bill {
  for (const item of SUMS) bill[item] += more[item] ?? 0;
  for (const item of PEAKS) bill[item] = Math.max(bill[item], more[item] ?? 0);
  return bill;
}

/** The bill of an invocation's calls, with what it has used itself. */
export function withOwnUse(calls: Bill, { usage }: Meter, isolateBytes: number): Bill {
  return addTo({ ...calls }, { ...usage, isolateBytes });
}

/** US dollars for a million, on the paid plan and beyond what it includes. */
const PRICES = { workerRequests: 0.3, objectCalls: 0.15, objectSeconds: 1.6, classA: 4.5, classB: 0.36 };

/** Includes the request to the Worker, and its call to the QueryDO. */
export function dollarsFor({ classA, classB, objectCalls, objectMs }: Bill): number {
  const objects = (objectCalls + 1) * PRICES.objectCalls + (objectMs / 1000) * PRICES.objectSeconds;
  return (PRICES.workerRequests + objects + classA * PRICES.classA + classB * PRICES.classB) / 1e6;
}
