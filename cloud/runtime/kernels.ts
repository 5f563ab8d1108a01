import module from "../../dist/colonnade.wasm";
import { metadataCache } from "../../engine/formats/metadata-cache.ts";
import { loadKernels, type MemoryBudget } from "../../wasm/index.ts";
import { type Env, limitsOf } from "./env.ts";

class IsolateBudget implements MemoryBudget {
  freeBytes: number;

  constructor(bytes: number) {
    this.freeBytes = bytes;
  }

  tryReserve(bytes: number): boolean {
    if (bytes > this.freeBytes) return false;
    this.freeBytes -= bytes;
    return true;
  }

  release(bytes: number): void {
    this.freeBytes += bytes;
  }
}

let budget: MemoryBudget | undefined;

/** Loads the kernels, once for all the objects that share this isolate, and gives the budget that they share too. */
export function startKernels(env: Env): MemoryBudget {
  if (budget === undefined) {
    const { heapBytes, footerCacheBytes } = limitsOf(env);
    metadataCache.confine(footerCacheBytes);
    budget = new IsolateBudget(heapBytes);
    loadKernels(module, heapBytes, budget);
  }
  return budget;
}
