import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { heap } from "../../wasm/index.ts";
import { type ByteRange, coalesce, type Pending, RangeRead, type RangeStore, readAhead } from "./ranges.ts";

const KB = 1024;
const at = (start: number, length: number): ByteRange => ({ start: start * KB, end: (start + length) * KB });

describe("coalesce", () => {
  it("bridges a gap only if it is small beside what is wanted", () => {
    expect(coalesce([at(0, 10), at(60, 10)])).toHaveLength(2);
    expect(coalesce([at(0, 500), at(550, 500)])).toEqual([at(0, 1050)]);
    expect(coalesce([at(0, 50_000), at(52_000, 50_000)])).toHaveLength(2);
    expect(coalesce([at(900, 100), at(0, 100), at(120, 100)])).toEqual([at(0, 220), at(900, 100)]);
  });

  it("covers every range, with bounded waste", () => {
    const anyRanges = fc.array(
      fc.tuple(fc.nat(5000), fc.integer({ min: 1, max: 300 })).map(([start, length]) => at(start, length)),
    );
    const total = (ranges: readonly ByteRange[]): number =>
      ranges.reduce((sum, { start, end }) => sum + end - start, 0);
    const property = fc.property(anyRanges, (ranges) => {
      const requests = coalesce(ranges);
      const covered = ranges.every((range) =>
        requests.some(({ start, end }) => start <= range.start && range.end <= end),
      );
      return covered && total(requests) <= total(ranges) * 1.25 + ranges.length * 4 * KB;
    });
    fc.assert(property);
  });
});

describe("RangeRead", () => {
  const object = { key: "k", size: 2 ** 20, version: "1" };

  it("gives each range its bytes", async () => {
    const store: RangeStore = {
      read: async (_, offset, into) => into.set(into.map((_, index) => (offset + index) % 251)),
    };
    const ranges = [
      { start: 5, end: 7 },
      { start: 9, end: 10 },
      { start: 251_000, end: 251_002 },
    ];
    const read = new RangeRead(store, object, ranges);
    await read.ready;
    expect(ranges.map((range) => [...read.bytes(range)])).toEqual([[5, 6], [9], [0, 1]]);
    read.release();
  });

  it("keeps its memory until the last read has ended, even after a failure and a release", async () => {
    let finish = (): void => {};
    const store: RangeStore = {
      read: (_, offset) =>
        new Promise((resolve, reject) => {
          if (offset === 0) reject(new Error("lost"));
          else finish = resolve;
        }),
    };
    const usedBefore = heap.usedBytes;
    const read = new RangeRead(store, object, [at(0, 1), at(500, 1)]);
    read.release();
    await new Promise((resolve) => setTimeout(resolve));
    expect(heap.usedBytes).toBeGreaterThan(usedBefore);
    finish();
    await expect(read.ready).rejects.toThrow("lost");
    expect(heap.usedBytes).toBe(usedBefore);
  });
});

describe("readAhead", () => {
  async function* items(log: string[]): AsyncGenerator<Pending & { name: string }> {
    try {
      for (const name of "abc") {
        log.push(`start ${name}`);
        yield { name, ready: undefined, release: () => log.push(`release ${name}`) };
      }
    } finally {
      log.push("end");
    }
  }

  it("starts the next item before one is used", async () => {
    const log: string[] = [];
    for await (const { name } of readAhead(items(log), 1)) log.push(`use ${name}`);
    expect(log.join(", ")).toBe("start a, start b, use a, release a, start c, use b, release b, end, use c, release c");
  });

  it("releases what it has started when the loop is left", async () => {
    const log: string[] = [];
    for await (const _ of readAhead(items(log), 1)) break;
    expect(log.join(", ")).toBe("start a, start b, release a, release b, end");
  });
});
