// Finding one partition among a million fragments, in local workerd. CATALOG_FRAGMENTS gives another number.
import { fileURLToPath } from "node:url";
import { bundle } from "../cloud/local/bundle.ts";
import { startTier } from "../cloud/local/tier.ts";

const FRAGMENTS = Number(process.env.CATALOG_FRAGMENTS ?? 1_000_000);

export async function measureCloudCatalog(): Promise<string[]> {
  const modules = await bundle(fileURLToPath(new URL("../cloud/testing/catalog-timer.ts", import.meta.url)));
  const tier = await startTier(modules, {});
  try {
    const response = await fetch(new URL(`/?fragments=${FRAGMENTS}`, await tier.ready));
    if (!response.ok) return [`cloud catalog: ${await response.text()}`];
    const { catalog, stored, inMemory } = await response.json();
    const print = (name: string, ms: number): void =>
      console.log(name.padEnd(48) + ms.toFixed(3).padStart(11) + (ms / catalog).toFixed(0).padStart(11));
    console.log(`\nOne partition of 100 fragments among ${FRAGMENTS}, in ms, and as a multiple of the first`);
    print("partition catalog", catalog);
    print("each fragment's statistics, from storage", stored);
    print("each fragment's statistics, all in memory", inMemory);
    return [];
  } finally {
    await tier.dispose();
  }
}
