import type { RangeVar } from "libpg-query";
import type { ColumnNote, RelationName } from "../../catalog/description.ts";
import type { Table } from "../../catalog/relation.ts";
import { constant } from "../../plan/build.ts";
import type { Column, Expr } from "../../plan/expr.ts";
import type { LogicalPlan, RowRules } from "../../plan/logical.ts";
import { itemOver } from "../from/item.ts";
import type { RangeItem } from "../namespace.ts";
import type { Scope } from "../scope.ts";
import { scanOf } from "./steps.ts";

/** A primary key, a unique constraint or a unique index. */
export interface UniqueKey {
  readonly name: string;
  readonly isConstraint: boolean;
  /** Over the target's `inputs`, as is the predicate of a partial index. */
  readonly parts: readonly Expr[];
  readonly predicate?: Expr;
  /** The parts as errors spell them. */
  readonly labels: readonly string[];
  /** Whether a row with a NULL in the key differs from every other. */
  readonly nullsDistinct: boolean;
}

/** A table that can be written to, with its rules bound. The lists without names go by the columns' positions. */
export interface TargetTable extends RowRules {
  /** In the store. */
  readonly id: string;
  /** They refer to no column. */
  readonly defaults: readonly (Expr | undefined)[];
  /** Where the default is no more than the next value of a sequence. */
  readonly sequences: readonly (RelationName | undefined)[];
  readonly identity: readonly ColumnNote["identity"][];
  /** The position of the designated timestamp, which no statement may change; -1 without one. */
  readonly timestamp: number;
  readonly keys: readonly UniqueKey[];
}

export function defaultOf({ defaults, inputs }: TargetTable, position: number): Expr {
  return defaults[position] ?? constant(null, inputs[position].type);
}

/** The table that a statement changes, as an item that its expressions can name. */
export interface TargetItem {
  readonly target: TargetTable;
  readonly table: Table;
  readonly item: RangeItem;
  /** The rows before the change. */
  readonly old: readonly Column[];
  readonly rowId: Column;
  readonly scan: LogicalPlan;
}

export function bindTarget(name: RangeVar, scope: Scope): TargetItem {
  const { relations, columns: factory } = scope.statement;
  const table = relations.get(name) as Table;
  const target = relations.targetOf(table);
  const all = table.columns.map((column) => factory.create(column.name, column.type));
  const columns = all.map((column, position) => ({
    ...column,
    hidden: table.columns[position].hidden,
    origin: { relation: table, position },
  }));
  const { alias, relname = "" } = name;
  const traits = { relation: table, schema: table.schema, fields: target.inputs, aliased: alias !== undefined };
  const item = itemOver(columns, { name: alias?.aliasname ?? relname, ...traits }, scope);
  const old = all.slice(0, target.inputs.length);
  return { target, table, item, old, rowId: all[all.length - 1], scan: scanOf(table, all) };
}

/** Changing rows needs the right to read them only if the statement looks at their values. */
export function noteReading({ table }: TargetItem, name: RangeVar, scope: Scope): void {
  const { uses, relations } = scope.statement;
  if (uses.some(({ item }) => item?.relation === table)) relations.reads.set(table, name.location);
}
