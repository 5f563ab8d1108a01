// The readers of a With or a Recursive.
import { estimateAs } from "./estimate.ts";
import type { LogicalPlan, SharedScan, With } from "./logical.ts";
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

/** The With's input, with readers that are estimated as `definition` is. */
export function informReaders({ id, input }: With, definition: LogicalPlan): LogicalPlan {
  return mapReaders(input, id, (reader) => {
    // A new node, since estimates are remembered by node.
    const informed = { ...reader };
    estimateAs(informed, definition);
    return informed;
  });
}
