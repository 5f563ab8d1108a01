// Decides which files a catalog query has to open.
//
//   SELECT attname FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid WHERE c.relname = 'orders'
//
// The scan of pg_attribute has no filter, yet only one table's columns can reach the result. So each scan's filter is
// applied to what is known without files, and what remains is passed along the joins' equalities until nothing changes.

import type { Fragment } from "../../formats/format.ts";
import { CATALOG_ROWS_REENCODED_MAX } from "../../limits.ts";
import { conjuncts } from "../../plan/build.ts";
import { definitionRead, joinKey } from "../../plan/estimate.ts";
import type { ColumnId, Expr } from "../../plan/expr.ts";
import { columnsOf, type Join, type JoinType, type LogicalPlan, type Scan } from "../../plan/logical.ts";
import { columnIds, inputsOf, somePlan, transformUp } from "../../plan/walk.ts";
import { OID_TYPE_NAMES } from "../../types/type.ts";
import type { Table } from "../relation.ts";
import type { Row } from "./provider.ts";
import { indexOf, rowsAmong } from "./row-index.ts";
import type { Shapes } from "./shapes.ts";
import { SystemTable } from "./table.ts";

type SystemScan = Scan & { readonly table: SystemTable };

interface ScanColumn {
  readonly scan: SystemScan;
  readonly name: string;
}

/** A row of `to` matters only if its value is among those of `from`. */
interface Restriction {
  readonly from: ScanColumn;
  readonly to: ScanColumn;
}

/** The joins in which a right row without a match has no effect, and those in which a left one has none. */
const DROPS_RIGHT: readonly JoinType[] = ["inner", "semi", "rightSemi", "left", "single", "anti", "mark"];
const DROPS_LEFT: readonly JoinType[] = ["inner", "semi", "rightSemi", "right", "rightAnti"];

/** Within a family, a cast changes no value and SQL's equality is JavaScript's. */
const FAMILIES: readonly (readonly string[])[] = [OID_TYPE_NAMES, ["text", "varchar"]];

function isSystemScan(plan: LogicalPlan): plan is SystemScan {
  return plan.kind === "scan" && plan.table instanceof SystemTable;
}

function columnOf(expr: Expr): ColumnId | undefined {
  if (expr.kind === "column") return expr.id;
  if (expr.kind !== "cast" || "modifier" in expr.type) return undefined;
  const [from, to] = [expr.args[0].type.name.replace(/^name$/, "text"), expr.type.name];
  return FAMILIES.some((family) => family.includes(from) && family.includes(to)) ? columnOf(expr.args[0]) : undefined;
}

/** Whether leaving out the input rows that have some value in the column affects no output row that has another. */
function keepsValuesApart(plan: LogicalPlan, id: ColumnId): boolean {
  if (plan.kind === "window") return plan.partition.some((key) => columnOf(key) === id);
  if (plan.kind === "aggregate") return plan.groupingSets === null;
  return ["filter", "project", "sort", "join", "expand"].includes(plan.kind);
}

/** The scanned column that an expression merely repeats. If rows are to be dropped there, that must be harmless. */
function trace(plan: LogicalPlan, expr: Expr, dropping: boolean): ScanColumn | undefined {
  const id = columnOf(expr);
  if (id === undefined) return undefined;
  const index = columnsOf(plan).findIndex((column) => column.id === id);
  if (isSystemScan(plan)) {
    const position = plan.positions[index];
    const { name, type, hidden } = plan.table.columns[position];
    const isPlain = type.name === "name" || FAMILIES.flat().includes(type.name);
    return isPlain && !hidden && !plan.table.contents.isLate(position) ? { scan: plan, name } : undefined;
  }
  if (dropping && !keepsValuesApart(plan, id)) return undefined;
  const definition = definitionRead(plan);
  if (plan.kind === "sharedScan" && definition !== undefined) {
    return trace(definition, { ...columnsOf(definition)[plan.positions[index]], kind: "column", args: [] }, false);
  }
  if (plan.kind === "project" || plan.kind === "aggregate") {
    const output = (plan.kind === "project" ? plan.outputs : plan.keys).find(({ column }) => column.id === id);
    return output && trace(plan.input, output.expr, dropping);
  }
  if (plan.kind === "union" || plan.kind === "recursive") return undefined;
  const input = inputsOf(plan).find((each) => columnIds(each).has(id));
  return input && trace(input, expr, dropping);
}

function restrictionsOf({ type, left, right, condition }: Join): Restriction[] {
  const between = (from: ScanColumn | undefined, to: ScanColumn | undefined): Restriction[] =>
    from && to ? [{ from, to }] : [];
  return conjuncts(condition).flatMap((part) => {
    const key = part.kind === "compare" && part.op === "=" && joinKey(part, columnIds(left), columnIds(right));
    if (!key) return [];
    return [
      ...(DROPS_RIGHT.includes(type) ? between(trace(left, key[0], false), trace(right, key[1], true)) : []),
      ...(DROPS_LEFT.includes(type) ? between(trace(right, key[1], false), trace(left, key[0], true)) : []),
    ];
  });
}

function nodesOf(plan: LogicalPlan): LogicalPlan[] {
  const nodes = [plan];
  for (const node of nodes) nodes.push(...inputsOf(node));
  return nodes;
}

/** The rows of each scan that may reach the result. */
function candidateRows(plan: LogicalPlan): Map<SystemScan, readonly Row[]> {
  const nodes = nodesOf(plan);
  const scans = nodes.filter(isSystemScan);
  const rows = new Map(scans.map((scan) => [scan, scan.table.mayMatch(scan.filter)]));
  const rowsOf = ({ scan }: ScanColumn): readonly Row[] => rows.get(scan) ?? scan.table.contents.rows;
  // One node in two places of the plan has two sets of readers.
  const restrictions = nodes
    .flatMap((node) => (node.kind === "join" ? restrictionsOf(node) : []))
    .filter(({ to }) => scans.indexOf(to.scan) === scans.lastIndexOf(to.scan));
  const pending = new Set(restrictions);
  while (pending.size > 0) {
    const next = [...pending].reduce((a, b) => (rowsOf(b.from).length < rowsOf(a.from).length ? b : a));
    pending.delete(next);
    const { from, to } = next;
    const kept = rowsAmong(rowsOf(to), to.name, indexOf(rowsOf(from), from.name).keys());
    if (kept.length === rowsOf(to).length) continue;
    rows.set(to.scan, kept);
    for (const restriction of restrictions) if (restriction.from.scan === to.scan) pending.add(restriction);
  }
  return rows;
}

function positionsRead({ positions, filter }: Scan): number[] {
  const read = [...positions];
  for (const group of filter ?? []) for (const { column } of group) if (!read.includes(column)) read.push(column);
  return read;
}

/** The scan, of fragments that hold only the columns at `held`. */
function scanOf(scan: SystemScan, held: readonly number[], fragments: readonly Fragment[]): Scan {
  const { schema, name, columns, estimatedRows } = scan.table;
  const table: Table = {
    kind: "table",
    schema,
    name,
    columns: held.map((position) => columns[position]),
    estimatedRows,
    statistics: (at) => scan.table.statistics(held[at]),
    fragments: async () => fragments,
  };
  const positions = scan.positions.map((position) => held.indexOf(position));
  const filter = scan.filter?.map((group) => group.map((each) => ({ ...each, column: held.indexOf(each.column) })));
  return { ...scan, table, positions, filter: filter ?? null };
}

/** Gives each scan of a system relation its rows, opening no more files than the plan calls for. */
export async function settleSystemScans(plan: LogicalPlan, shapes: Shapes, signal: AbortSignal): Promise<LogicalPlan> {
  if (!somePlan(plan, isSystemScan)) return plan;
  const scans = nodesOf(plan).filter(isSystemScan);
  const opening = scans.filter((scan) => scan.table.opensFiles(positionsRead(scan)));
  const candidates = opening.length > 0 ? candidateRows(plan) : undefined;
  const settled = new Map<LogicalPlan, Scan>();
  for (const scan of scans) {
    const { table } = scan;
    const narrowed = candidates?.get(scan);
    const rows = narrowed && (opening.includes(scan) || narrowed.length <= CATALOG_ROWS_REENCODED_MAX) && narrowed;
    const held = rows ? positionsRead(scan) : [...table.columns.keys()];
    const fragments = rows ? await table.complete(rows, held, shapes, signal) : table.contents.fragments;
    settled.set(scan, scanOf(scan, held, fragments));
  }
  return transformUp(plan, (node) => settled.get(node) ?? node);
}
