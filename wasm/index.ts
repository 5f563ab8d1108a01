export { Arena, withArena } from "./arena.ts";
export { type MemoryBudget, OutOfMemoryError, type Pointer } from "./heap.ts";
export { heap, kernels, loadKernels, memory } from "./instance.ts";
export { isIntegerLane, Lane, laneBytes, laneWidth } from "./lane.ts";
