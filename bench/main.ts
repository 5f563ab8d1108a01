// `npm run bench -- [PART...]`. Without a part, those run that take a few minutes at most.

import { measureCloudFlights, measureCloudTpch } from "./cloud.ts";
import { measureCloudCatalog } from "./cloud-catalog.ts";
import { measureCommits } from "./commits.ts";
import { measureCsv } from "./csv.ts";
import { flightsSuite } from "./flights.ts";
import { icebergSuite } from "./iceberg.ts";
import { measureLoad } from "./load.ts";
import { measureMemory } from "./memory.ts";
import { operatorSuite } from "./operators.ts";
import { measureProcess } from "./process.ts";
import { measureSchemaReads } from "./schema.ts";
import { seriesSuite } from "./series.ts";
import { runSuite } from "./suite.ts";
import { tpcdsSuite, tpchSuite } from "./tpch.ts";
import { measureVectors } from "./vectors.ts";
import { weblogSuite } from "./weblog.ts";
import { measureConcurrency, measureWire } from "./wire.ts";

/** Each returns the answers that were wrong. */
const PARTS: Readonly<Record<string, () => Promise<string[]>>> = {
  flights: async () => runSuite(await flightsSuite()),
  csv: measureCsv,
  iceberg: async () => runSuite(await icebergSuite()),
  process: () => measureProcess().then(() => []),
  operators: async () => runSuite(await operatorSuite()),
  memory: measureMemory,
  "cloud-catalog": measureCloudCatalog,
  schema: measureSchemaReads,
  series: async () => runSuite(await seriesSuite()),
  tpcds: async () => runSuite(await tpcdsSuite()),
  weblog: async () => runSuite(await weblogSuite()),
  vectors: measureVectors,
  wire: measureWire,
  concurrency: measureConcurrency,
  commits: measureCommits,
  load: measureLoad,
  tpch: async () => runSuite(await tpchSuite()),
  cloud: measureCloudFlights,
  "cloud-tpch": measureCloudTpch,
};

const wanted = process.argv.length > 2 ? process.argv.slice(2) : ["flights", "process", "tpch"];
const unknown = wanted.find((part) => !Object.hasOwn(PARTS, part));
if (unknown !== undefined) {
  console.error(`There is no part "${unknown}". The parts are: ${Object.keys(PARTS).join(", ")}.`);
  process.exit(2);
}
const faults: string[] = [];
for (const part of wanted) faults.push(...(await PARTS[part]()));
console.log(faults.length === 0 ? "\nNo answer differs from the peer's." : `\nAnswers differ:\n${faults.join("\n")}`);
process.exitCode = faults.length === 0 ? 0 : 1;
