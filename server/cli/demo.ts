import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { writeDemoData } from "./demo-data.ts";
import type { ServerOptions } from "./options.ts";
import { serve } from "./serve.ts";

const QUERIES = [
  "SELECT * FROM orders LIMIT 5;",
  "SELECT date_trunc('month', placed_at) AS month, count(*), sum(total) FROM orders GROUP BY 1 ORDER BY 1;",
  "SELECT category, sum(total) FROM orders JOIN products ON products.id = product_id GROUP BY 1 ORDER BY 2 DESC;",
  "EXPLAIN ANALYZE SELECT avg(total) FROM orders WHERE placed_at >= '2025-12-01';",
];

export async function demo(options: ServerOptions): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), "colonnade-demo-"));
  try {
    await writeDemoData(folder);
    await serve(folder, options, ["", "Queries to try:", "", ...QUERIES.map((query) => `  ${query}`)]);
  } finally {
    await rm(folder, { recursive: true });
  }
}
