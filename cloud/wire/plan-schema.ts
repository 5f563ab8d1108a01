// The shape of a plan on the wire. A node with a field that is not listed here is refused, never run without it.
import * as v from "valibot";
import { FILTER_GROUPS_MAX } from "../../engine/limits.ts";
import type { LogicalPlan } from "../../engine/plan/logical.ts";
import { aggregateCall, column, expr, natural, type Schema, setCall, sortKeys, windowCall } from "./expr-schema.ts";
import { JOIN_TYPES } from "./portable.ts";

/** Its scans are WireScans until they are given their tables. */
export const plan: Schema<LogicalPlan> = v.lazy(() => nodes as Schema<LogicalPlan>);

function node<const Kind extends LogicalPlan["kind"], const Entries extends v.ObjectEntries>(
  kind: Kind,
  entries: Entries,
) {
  return v.strictObject({ kind: v.literal(kind), ...entries });
}

const OPS = [
  ...(["eq", "neq", "gt", "gte", "lt", "lte", "in", "not_in", "between", "not_between"] as const),
  ...(["like", "not_like", "is_null", "is_not_null"] as const),
];

/** The optimizer's own are negative. */
const sharedId = v.pipe(v.number(), v.safeInteger());
const columns = v.array(column);
const positions = v.array(natural);
const outputs = v.array(v.object({ column, expr }));
const condition = v.strictObject({ column: natural, op: v.picklist(OPS), value: v.unknown() });
/** A row count may be any int8, which a number need not hold exactly. */
const rowCount = v.pipe(v.number(), v.integer(), v.minValue(0));

const scan = node("scan", {
  table: v.strictObject({ name: v.string(), version: v.string() }),
  columns,
  positions,
  filter: v.nullable(v.pipe(v.array(v.array(condition)), v.maxLength(FILTER_GROUPS_MAX))),
  limit: v.nullable(rowCount),
});

export type WireScan = v.InferOutput<typeof scan>;

const nodes = v.variant("kind", [
  scan,
  node("values", { columns, rows: v.array(v.array(expr)) }),
  node("filter", { input: plan, predicate: expr }),
  node("project", { input: plan, outputs }),
  node("sample", { input: plan, percent: expr, seed: v.nullable(expr) }),
  node("expand", { input: plan, calls: v.array(v.object({ column, call: setCall })), ordinality: v.nullable(column) }),
  node("aggregate", {
    input: plan,
    keys: outputs,
    aggregates: v.array(v.object({ column, call: aggregateCall })),
    groupingSets: v.nullable(v.object({ sets: v.array(positions), column })),
  }),
  node("window", {
    input: plan,
    partition: v.array(expr),
    order: sortKeys,
    calls: v.array(v.object({ column, call: windowCall })),
  }),
  node("join", {
    type: v.picklist(JOIN_TYPES),
    left: plan,
    right: plan,
    condition: expr,
    mark: v.nullable(v.object({ column, test: expr })),
    asOf: v.optional(v.object({ left: expr, op: v.picklist([">=", ">", "<=", "<"]), right: expr })),
    lateral: v.literal(false),
  }),
  node("sort", { input: plan, keys: sortKeys }),
  node("limit", { input: plan, count: expr, offset: expr, ties: v.nullable(sortKeys) }),
  node("topN", { input: plan, keys: sortKeys, count: rowCount, offset: rowCount }),
  node("union", { inputs: v.array(plan), columns }),
  node("with", {
    id: sharedId,
    name: v.string(),
    materialized: v.picklist(["default", "always", "never"]),
    definition: plan,
    input: plan,
  }),
  node("sharedScan", { id: sharedId, columns, positions }),
  node("recursive", { id: sharedId, seed: plan, step: plan, distinct: v.boolean(), columns }),
]);
