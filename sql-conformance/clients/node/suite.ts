import type { Suite } from "../harness/suite.ts";

/** Generating a client needs no schema engine, which Prisma would otherwise download. */
const PRISMA = "CHECKPOINT_DISABLE=1 PRISMA_SCHEMA_ENGINE_BINARY=/bin/true node_modules/.bin/prisma";

export default {
  install: `npm ci --ignore-scripts --no-audit --no-fund
    for schema in schema writes; do ${PRISMA} generate --schema prisma/$schema.prisma; done`,
  programs: {
    "node-postgres": { command: "node node-postgres.js" },
    "postgres.js": { command: "node postgres-js.js" },
    pgvector: { command: "node pgvector.js", alone: true },
    drizzle: { command: "node drizzle/queries.js" },
    "drizzle-writes": { command: "node drizzle/writes.js" },
    "drizzle-kit": {
      command: `node_modules/.bin/drizzle-kit pull --config drizzle/pull.config.js >&2
        cat "$SCRATCH"/{schema.ts,relations.ts,*.sql}`,
    },
    prisma: { command: "node prisma/queries.js" },
    "prisma-writes": { command: "node prisma/writes.js" },
    "prisma-introspection": { command: "node prisma/introspect.js" },
  },
} satisfies Suite;
