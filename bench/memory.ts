// TPC-H on ten times the data that --memory is meant for. MEMORY_SCALE=1 runs a tenth of the size with a tenth of the memory.
import { readFileSync } from "node:fs";
import { difference } from "./answers.ts";
import { openColonnade, openDuckDb, type Rows } from "./engines.ts";
import type { Suite } from "./suite.ts";
import { tpchSuite } from "./tpch.ts";

const SCALE = Number(process.env.MEMORY_SCALE ?? 10);
const LIMIT_MB = Math.floor(204.8 * SCALE);

interface Pass {
  readonly runs: Map<string, { readonly rows: Rows; readonly ms: number }>;
  readonly peakMb: number;
}

/** Needs Linux. */
function peakMegabytes(pid: number): number {
  return Math.round(Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024);
}

/** Each query once, on one new server, so that its peak is that of them all. */
async function firstRuns({ folder, queries }: Suite, limitMb: number): Promise<Pass> {
  const engine = await openColonnade(folder, ["--memory", `${limitMb}MB`]);
  try {
    const runs: Pass["runs"] = new Map();
    for (const [name, sql] of Object.entries(queries)) {
      const start = performance.now();
      runs.set(name, { rows: await engine.query(sql), ms: performance.now() - start });
    }
    return { runs, peakMb: peakMegabytes(engine.pid) };
  } finally {
    await engine.close();
  }
}

function printRow(name: string, small: number, large: number): void {
  console.log(`| ${name} | ${small.toFixed(0)} | ${large.toFixed(0)} | ${(large / small).toFixed(1)} |`);
}

/** Returns the answers that were wrong. */
export async function measureMemory(): Promise<string[]> {
  const suite = await tpchSuite(SCALE);
  const small = await firstRuns(await tpchSuite(), 2048);
  const large = await firstRuns(suite, LIMIT_MB);
  console.log(`\n| First runs, ms | Scale 1, 2048MB | Scale ${SCALE}, ${LIMIT_MB}MB | Ratio |\n|---|---|---|---|`);
  for (const [name, { ms }] of large.runs) printRow(name, small.runs.get(name)?.ms ?? NaN, ms);
  const total = ({ runs }: Pass): number => [...runs.values()].reduce((sum, { ms }) => sum + ms, 0);
  printRow("all", total(small), total(large));
  console.log(`\nPeak resident memory: ${large.peakMb} MB, ${(large.peakMb / LIMIT_MB).toFixed(2)} times the limit`);
  const peer = await openDuckDb(suite.folder);
  try {
    const faults: string[] = [];
    for (const [name, { rows }] of large.runs) {
      const fault = difference(rows, await peer.query(suite.queries[name]));
      if (fault !== undefined) faults.push(`${suite.title}, ${name}: ${fault}`);
    }
    return faults;
  } finally {
    await peer.close();
  }
}
