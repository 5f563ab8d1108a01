import { availableParallelism } from "node:os";
import { configDefaults, defineConfig } from "vitest/config";

/** These suites need more than Node and npm, or take minutes. Each runs alone, as `vitest run --mode NAME`. */
const SUITES: Record<string, string> = {
  psql: "sql-conformance/psql/*.test.ts",
  cloud: "cloud/**/*.workerd.test.ts",
  package: "server/package.test.ts",
};

export default defineConfig(({ mode }) => ({
  test: {
    include: [SUITES[mode] ?? "{wasm,engine,server,cloud,sql-conformance}/**/*.test.ts"],
    exclude: [...configDefaults.exclude, ...(mode in SUITES ? [] : Object.values(SUITES))],
    setupFiles: ["wasm/testing/setup.ts"],
    isolate: false,
    // These mostly wait for other processes, so even two cores keep two of them busy.
    maxWorkers: mode === "cloud" ? Math.max(2, availableParallelism() - 1) : undefined,
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
}));
