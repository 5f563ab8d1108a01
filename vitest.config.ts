import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["{wasm,engine,server,sql-conformance}/**/*.test.ts"],
    setupFiles: ["wasm/testing/setup.ts"],
    isolate: false,
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
