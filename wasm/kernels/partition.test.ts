import fc from "fast-check";
import { expect, test } from "vitest";
import { kernels, Lane, memory, withArena } from "../index.ts";

test("rows are listed by partition, each in its order", () => {
  fc.assert(
    fc.property(fc.array(fc.nat(5)), (partitions) =>
      withArena((arena) => {
        const [ends, indices] = [arena.lane(Lane.i32, 6), arena.lane(Lane.i32, partitions.length)];
        kernels.rowsByPartition(arena.copyIn(Uint8Array.from(partitions)), partitions.length, 6, ends, indices);
        const listed = (address: number, count: number) => [...memory.i32.subarray(address / 4, address / 4 + count)];
        expect(listed(indices, partitions.length)).toEqual(
          [...partitions.keys()].sort((a, b) => partitions[a] - partitions[b]),
        );
        expect(listed(ends, 6)).toEqual(
          [0, 1, 2, 3, 4, 5].map((end) => partitions.filter((each) => each <= end).length),
        );
      }),
    ),
  );
});

test("each depth parts evenly what the last kept together, and rows that are not dealt stand apart", () => {
  const cut = (hashes: number[], depth: number, dealt?: Uint8Array): number[] =>
    withArena((arena) => {
      const packed = arena.copyIn(new Uint8Array(BigUint64Array.from(hashes, BigInt).buffer));
      const partitions = arena.allocate(hashes.length);
      kernels.partitionsOfKeys(packed, dealt ? arena.copyIn(dealt) : 0, hashes.length, 1, depth, 4, partitions);
      return [...memory.u8.subarray(partitions, partitions + hashes.length)];
    });
  let hashes = Array.from({ length: 32_000 }, (_, row) => row);
  for (const depth of [0, 1, 2]) {
    const partitions = cut(hashes, depth);
    const kept = hashes.filter((_, row) => partitions[row] === depth);
    expect(kept.length / hashes.length).toBeCloseTo(0.25, 1);
    hashes = kept;
  }
  expect(cut([9, 9, 9], 0, Uint8Array.of(0b101))).toEqual([cut([9], 0)[0], 4, cut([9], 0)[0]]);
});
