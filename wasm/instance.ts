import { Heap, type MemoryBudget } from "./heap.ts";
import type { Kernels } from "./kernels/index.ts";

/** Views of the whole memory. The typed arrays need aligned addresses, which arenas give; `view` does not. */
export interface Memory {
  readonly u8: Uint8Array;
  readonly i8: Int8Array;
  readonly i16: Int16Array;
  readonly i32: Int32Array;
  readonly i64: BigInt64Array;
  readonly f32: Float32Array;
  readonly f64: Float64Array;
  readonly view: DataView;
}

const PAGE_BYTES = 65536;

/** Addresses stay positive as 32-bit integers. */
export const MEMORY_BYTES_MAX = 2 ** 31 - PAGE_BYTES;

// A thread has one instance. It holds no query state: that lives in arenas.
export let kernels: Kernels;
export let memory: Memory;
export let heap: Heap;

/**
 * Starts this thread's instance; later calls change nothing.
 * Memory has its full size at once and never grows, so views of it stay valid. Untouched pages are not resident.
 */
export function loadKernels(module: WebAssembly.Module, memoryBytes: number, budget: MemoryBudget): void {
  if (kernels !== undefined) return;
  const pages = Math.floor(Math.min(memoryBytes, MEMORY_BYTES_MAX) / PAGE_BYTES);
  const linear = new WebAssembly.Memory({ initial: pages, maximum: pages });
  const { exports } = new WebAssembly.Instance(module, { env: { memory: linear } });
  const { buffer } = linear;
  kernels = exports as unknown as Kernels;
  memory = {
    u8: new Uint8Array(buffer),
    i8: new Int8Array(buffer),
    i16: new Int16Array(buffer),
    i32: new Int32Array(buffer),
    i64: new BigInt64Array(buffer),
    f32: new Float32Array(buffer),
    f64: new Float64Array(buffer),
    view: new DataView(buffer),
  };
  // The last page is left out, so that kernels may read past the end of any buffer.
  heap = new Heap((exports.__heap_base as WebAssembly.Global).value, (pages - 1) * PAGE_BYTES, budget);
}
