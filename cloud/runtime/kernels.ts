import module from "../../dist/colonnade.wasm";
import { icebergCache } from "../../engine/formats/iceberg/files.ts";
import { metadataCache } from "../../engine/formats/metadata-cache.ts";
import { loadKernels, type MemoryBudget } from "../../wasm/index.ts";
import { type Env, limitsOf } from "./env.ts";

/** Of the footer cache, for manifests and deleted rows. */
const ICEBERG_SHARE = 0.25;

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
    metadataCache.confine(footerCacheBytes * (1 - ICEBERG_SHARE));
    icebergCache.confine(footerCacheBytes * ICEBERG_SHARE);
    budget = new IsolateBudget(heapBytes);
    loadKernels(module, heapBytes, budget);
  }
  return budget;
}
