import type { Pointer } from "../heap.ts";

/** See src/kernels/partition.zig. A partition is a byte. */
export interface PartitionKernels {
  partitionsOfKeys(
    packed: Pointer,
    dealt: Pointer,
    rows: number,
    width: number,
    depth: number,
    count: number,
    partitions: Pointer,
  ): void;
  rowsByPartition(partitions: Pointer, rows: number, count: number, ends: Pointer, indices: Pointer): void;
}
