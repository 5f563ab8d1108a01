import type { Pointer } from "../heap.ts";

export const Metric = { l2: 0, cosine: 1, negativeProduct: 2, l1: 3, product: 4, squaredL2: 5 } as const;

export type Metric = (typeof Metric)[keyof typeof Metric];

/** See src/kernels/vectors.zig. */
export interface VectorsKernels {
  vectorsDistance(
    metric: Metric,
    left: Pointer,
    right: Pointer,
    rightIsConstant: boolean,
    validity: Pointer,
    rows: number,
    result: Pointer,
  ): 0 | 1;
  vectorsHaveDimension(values: Pointer, validity: Pointer, rows: number, dimension: number): 0 | 1;
  vectorsOfFloats(
    floats: Pointer,
    floatValidity: Pointer,
    validity: Pointer,
    rows: number,
    dimension: number,
    result: Pointer,
    sound: Pointer,
  ): void;
  vectorsOfArrays(
    arrays: Pointer,
    validity: Pointer,
    rows: number,
    dimensionMax: number,
    heap: Pointer,
    result: Pointer,
  ): 0 | 1;
}
