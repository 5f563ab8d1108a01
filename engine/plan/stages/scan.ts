import { PARALLEL_ROWS_MIN } from "../../limits.ts";
import type { Scan } from "../logical.ts";
import type { PlannedScan } from "../physical.ts";
import type { Pipeline, Planner } from "./planner.ts";

function canBeShared({ filter, limit }: Scan, { fragments }: PlannedScan): boolean {
  return fragments.length > 1 && (filter !== null || limit === null || limit > fragments[0].rows);
}

function worthThreads(_: Scan, { fragments }: PlannedScan): boolean {
  return fragments.reduce((rows, fragment) => rows + fragment.rows, 0) >= PARALLEL_ROWS_MIN;
}

export function planScan(plan: Scan, planned: PlannedScan, exporting: boolean, planner: Planner): Pipeline {
  const { table, columns, positions, filter, limit } = plan;
  const { slots, isLargeScan = worthThreads } = planner.spread;
  const id = planner.id();
  planner.scans.set(id, planned);
  const read = new Set([...positions, ...(filter ?? []).flat().map((condition) => condition.column)]);
  const retain = !exporting || planned.fragments.length === 1;
  const request = { schema: table.columns, positions: [...read], filter, limit, retain };
  return {
    operator: { kind: "scan", id, columns, table: table.name, request, positions, keyFilters: [] },
    parallel: slots > 1 && !planner.repeating && canBeShared(plan, planned) && isLargeScan(plan, planned),
  };
}
