import { project, select } from "../construct.ts";
import type { Column, ColumnId } from "../expr.ts";
import { columnsOf, type Join, type LogicalPlan, type Union, type With } from "../logical.ts";
import { keepsLeftRows } from "../properties.ts";
import { mapReaders, readersOf } from "../shared.ts";
import { expressionsOf, isVolatile, mapInputs, outerColumns, referencedColumns } from "../walk.ts";

type Needed = ReadonlySet<ColumnId>;

function positionsOf(columns: readonly Column[], needed: Needed): number[] {
  const positions: number[] = [];
  for (let i = 0; i < columns.length; i++) if (needed.has(columns[i].id)) positions.push(i);
  return positions;
}

function pick<T>(items: readonly T[], positions: readonly number[]): T[] {
  return positions.map((position) => items[position]);
}

function withOwn(plan: LogicalPlan, needed: Needed = new Set()): Set<ColumnId> {
  const all = new Set(needed);
  for (const expr of expressionsOf(plan)) referencedColumns(expr, all);
  return all;
}

/** For an input that is read by position. */
function pruneExactly(plan: LogicalPlan, columns: readonly Column[]): LogicalPlan {
  return select(pruneTo(plan, new Set(columns.map(({ id }) => id))), columns);
}

/** For an input that is kept in memory. */
function pruneTightly(plan: LogicalPlan, needed: Needed): LogicalPlan {
  const pruned = pruneTo(plan, needed);
  return select(
    pruned,
    columnsOf(pruned).filter(({ id }) => needed.has(id)),
  );
}

function pruneJoin(plan: Join, needed: Needed): LogicalPlan {
  const added = plan.mark === null ? columnsOf(plan.right) : [plan.mark.column];
  if (!added.some(({ id }) => needed.has(id)) && keepsLeftRows(plan)) return pruneTo(plan.left, needed);
  const all = withOwn(plan, needed);
  const right = pruneTightly(plan.right, all);
  if (plan.lateral) for (const id of outerColumns(right)) all.add(id);
  return { ...plan, left: pruneTo(plan.left, all), right };
}

function pruneUnion(plan: Union, needed: Needed): Union {
  const kept = positionsOf(plan.columns, needed);
  const inputs = plan.inputs.map((input) => pruneExactly(input, pick(columnsOf(input), kept)));
  return { ...plan, inputs, columns: pick(plan.columns, kept) };
}

function pruneWith(plan: With, needed: Needed): LogicalPlan {
  const input = pruneTo(plan.input, needed);
  const readers = readersOf(input, plan.id);
  if (readers.length === 0) return input;
  const kept = [...new Set(readers.flatMap((reader) => reader.positions))].sort((a, b) => a - b);
  return {
    ...plan,
    definition: pruneExactly(plan.definition, pick(columnsOf(plan.definition), kept)),
    input: mapReaders(input, plan.id, (reader) => ({
      ...reader,
      positions: reader.positions.map((position) => kept.indexOf(position)),
    })),
  };
}

/** Yields at least the needed columns, in their order. `needed` may name columns of other plans. */
export function pruneTo(plan: LogicalPlan, needed: Needed): LogicalPlan {
  const isNeeded = ({ column }: { readonly column: Column }): boolean => needed.has(column.id);
  switch (plan.kind) {
    case "scan":
    case "sharedScan": {
      const kept = positionsOf(plan.columns, needed);
      return { ...plan, columns: pick(plan.columns, kept), positions: pick(plan.positions, kept) };
    }
    case "values": {
      const kept = positionsOf(plan.columns, needed);
      if (kept.length === plan.columns.length) return plan;
      return { ...plan, columns: pick(plan.columns, kept), rows: plan.rows.map((row) => pick(row, kept)) };
    }
    case "project": {
      const outputs = plan.outputs.filter((output) => isNeeded(output) || isVolatile(output.expr));
      return project(pruneTo(plan.input, withOwn({ ...plan, outputs })), outputs);
    }
    case "aggregate": {
      const pruned = { ...plan, aggregates: plan.aggregates.filter(isNeeded) };
      if (columnsOf(pruned).length === 0) return { kind: "values", columns: [], rows: [[]] };
      return { ...pruned, input: pruneTo(plan.input, withOwn(pruned)) };
    }
    case "window": {
      const pruned = { ...plan, calls: plan.calls.filter(isNeeded) };
      if (pruned.calls.length === 0) return pruneTo(plan.input, needed);
      return { ...pruned, input: pruneTightly(plan.input, withOwn(pruned, needed)) };
    }
    case "sort":
    case "topN":
      return { ...plan, input: pruneTightly(plan.input, withOwn(plan, needed)) };
    case "join":
      return pruneJoin(plan, needed);
    case "union":
      return pruneUnion(plan, needed);
    case "with":
      return pruneWith(plan, needed);
    case "recursive":
      return mapInputs(plan, pruneColumns);
    default:
      return { ...plan, input: pruneTo(plan.input, withOwn(plan, needed)) };
  }
}

/** Drops the columns that nothing reads, and with them the windows, CTEs and joins that only add columns. */
export function pruneColumns(plan: LogicalPlan): LogicalPlan {
  return pruneExactly(plan, columnsOf(plan));
}
