// Finding one partition among a million fragments, in local workerd. CATALOG_FRAGMENTS gives another number.
import { fileURLToPath } from "node:url";
import { bundle } from "../cloud/local/bundle.ts";
import { startTier } from "../cloud/local/tier.ts";
import { printRow } from "./table.ts";

const FRAGMENTS = Number(process.env.CATALOG_FRAGMENTS ?? 1_000_000);

function printSearch(name: string, [catalog, each]: readonly number[]): void {
  printRow(name, [catalog.toFixed(3), each.toFixed(1), (each / catalog).toFixed(0)]);
}

export async function measureCloudCatalog(): Promise<string[]> {
  const modules = await bundle(fileURLToPath(new URL("../cloud/testing/catalog-timer.ts", import.meta.url)));
  const tier = await startTier(modules, {});
  try {
    const response = await fetch(new URL(`/?fragments=${FRAGMENTS}`, await tier.ready));
    if (!response.ok) return [`cloud catalog: ${await response.text()}`];
    const { stored, inMemory } = await response.json();
    console.log(`\nFinding a partition of 100 fragments among ${FRAGMENTS}, in ms`);
    printRow("", ["catalog", "min/max", "speed-up"]);
    printSearch("from durable storage", stored);
    printSearch("in memory", inMemory);
    return [];
  } finally {
    await tier.dispose();
  }
}
