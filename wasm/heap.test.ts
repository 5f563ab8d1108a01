import fc from "fast-check";
import { expect, test } from "vitest";
import { Heap, OutOfMemoryError } from "./heap.ts";
import { Arena, heap } from "./index.ts";

const UNLIMITED = { tryReserve: () => true, release() {} };
const MEGABYTE = 2 ** 20;

test("blocks never overlap, and freed ones join up again", () => {
  const steps = fc.array(fc.record({ bytes: fc.nat(5000), frees: fc.boolean() }), { size: "medium" });
  fc.assert(
    fc.property(steps, (script) => {
      const small = new Heap(1024, 1024 + MEGABYTE, UNLIMITED);
      const live = [];
      for (const { bytes, frees } of script) {
        if (frees && live.length > 0) small.free(...live.splice(bytes % live.length, 1)[0]);
        const start = small.allocate(bytes);
        expect(live.filter(([other, size]) => other < start + bytes && start < other + size)).toEqual([]);
        live.push([start, bytes]);
      }
      for (const block of live) small.free(...block);
      expect(small.allocate(MEGABYTE)).toBe(1024);
    }),
  );
});

test("when the budget says no, the heap reclaims what it can and then gives up", () => {
  let room = 0;
  let spare = 2;
  const small = new Heap(1024, MEGABYTE, { tryReserve: (bytes) => bytes <= room, release() {} });
  small.reclaim = () => {
    room += 1024;
    return spare-- > 0;
  };
  expect(small.allocate(2048)).toBe(1024);
  expect(() => small.allocate(8192)).toThrow(OutOfMemoryError);
});

test("releasing an arena frees its children too", () => {
  const before = heap.usedBytes;
  const root = new Arena();
  root.child().child().allocate(MEGABYTE);
  root.regrow(root.growable(100), 100, 5000);
  expect(heap.usedBytes).toBeGreaterThan(before + MEGABYTE);
  root.release();
  expect(heap.usedBytes).toBe(before);
});
