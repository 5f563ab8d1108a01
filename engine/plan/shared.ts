// The readers of a With or a Recursive.
import type { LogicalPlan, SharedScan } from "./logical.ts";
import { transformDeep } from "./walk.ts";

/** Enters subqueries. */
export function mapReaders(plan: LogicalPlan, id: number, rewrite: (reader: SharedScan) => LogicalPlan): LogicalPlan {
  return transformDeep(plan, (node) => (node.kind === "sharedScan" && node.id === id ? rewrite(node) : node));
}

export function readersOf(plan: LogicalPlan, id: number): SharedScan[] {
  const readers: SharedScan[] = [];
  mapReaders(plan, id, (reader) => {
    readers.push(reader);
    return reader;
  });
  return readers;
}
