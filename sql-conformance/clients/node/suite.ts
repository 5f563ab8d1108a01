import type { Suite } from "../harness/suite.ts";

export default {
  install: "npm ci --ignore-scripts --no-audit --no-fund",
  programs: {
    "node-postgres": { command: "node node-postgres.js" },
  },
} satisfies Suite;
