import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { ADMISSION_RECHECK_MS } from "../limits.ts";
import { Admission } from "./admission.ts";
import { fixedQuota } from "./spill/space.ts";

const MB = 2 ** 20;

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Has 100 MB to give. */
function queue(freeBytes = 0) {
  const admission = new Admission(100 * MB, fixedQuota(freeBytes));
  const admitted: string[] = [];
  const enter = (name: string, bytes: number, isIdle = () => false) => {
    const ticket = admission.enter(bytes, isIdle);
    void ticket?.admitted.then(() => admitted.push(name));
    return ticket;
  };
  const later = async (rechecks = 5) => {
    await vi.advanceTimersByTimeAsync(rechecks * ADMISSION_RECHECK_MS);
    return admitted.join("");
  };
  return { enter, later };
}

test("queries go in as they came, while they fit", async () => {
  const { enter, later } = queue();
  const first = enter("a", 60 * MB);
  enter("b", 60 * MB);
  enter("c", 10 * MB);
  expect(await later()).toBe("a");
  first?.leave();
  expect(await later(0)).toBe("abc");
  expect(vi.getTimerCount()).toBe(0);
});

test("one larger than all there is runs alone, and a trivial one runs beside it", async () => {
  const { enter, later } = queue();
  enter("a", 900 * MB);
  enter("b", 2 * MB);
  expect(enter("c", 1000)).toBeUndefined();
  expect(await later()).toBe("a");
});

test("one that leaves the queue frees those behind it", async () => {
  const { enter, later } = queue();
  enter("a", 60 * MB);
  const waiting = enter("b", 60 * MB);
  enter("c", 10 * MB);
  waiting?.leave();
  waiting?.leave();
  enter("d", 40 * MB);
  expect(await later()).toBe("abc");
});

test("a query that waits for its client holds nobody up", async () => {
  const { enter, later } = queue();
  enter("a", 100 * MB, () => true);
  enter("b", 100 * MB);
  enter("c", 100 * MB);
  expect(await later()).toBe("ab");
});

test("memory to spare lets in more than the guesses would, but not without end", async () => {
  const { enter, later } = queue(400 * MB);
  for (const name of "abc") enter(name, 100 * MB);
  expect(await later()).toBe("ab");
});
