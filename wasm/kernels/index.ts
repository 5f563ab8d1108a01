import type { CompressionKernels } from "./compression.ts";
import type { MaskKernels } from "./mask.ts";
import type { MoveKernels } from "./move.ts";

/** Every export of the module: one interface for each file in src/kernels. */
export type Kernels = CompressionKernels & MaskKernels & MoveKernels;
