import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Allowance, type Ticket } from "./allowance.ts";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Tickets by name, as they are handed out. */
function queue(allowance: Allowance, weights: Record<string, number>): Map<string, Ticket> {
  const held = new Map<string, Ticket>();
  for (const [name, weight] of Object.entries(weights)) allowance.take(weight).then((ticket) => held.set(name, ticket));
  return held;
}

test("admits in order, so that a large request is not passed over for good", async () => {
  const held = queue(new Allowance(3), { a: 2, all: Infinity, b: 1 });
  for (const name of ["a", "all", "b"]) {
    await vi.advanceTimersByTimeAsync(60_000);
    expect([...held.keys()]).toEqual([name]);
    held.get(name)?.release();
    held.delete(name);
  }
});

test("lets a waiter give up, and the next take its place", async () => {
  const allowance = new Allowance(2);
  const stopping = new AbortController();
  await allowance.take(1);
  const abandoned = allowance.take(2, stopping.signal);
  const next = allowance.take(1);
  stopping.abort(new Error("cancelled"));
  await expect(abandoned).rejects.toThrow("cancelled");
  await next;
  expect(allowance.isContended).toBe(false);
});

test("takes back the ticket of a vanished object, and recovers only when the living have left", async () => {
  const recover = vi.fn();
  const allowance = new Allowance(2, { recover });
  (await allowance.take(1)).count(100);
  vi.clearAllTimers();
  const held = queue(allowance, { living: 1, waiting: 1 });
  await vi.advanceTimersByTimeAsync(10_000);
  expect([[...held.keys()], allowance.bytes, recover.mock.calls.length]).toEqual([["living"], 0, 0]);
  held.get("living")?.release();
  await vi.advanceTimersByTimeAsync(0);
  expect([[...held.keys()], recover.mock.calls.length]).toEqual([["living", "waiting"], 1]);
});
