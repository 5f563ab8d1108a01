// information_schema: constraints.
import { quoteIdentifier } from "../../../types/string/identifier.ts";
import type { TableConstraint } from "../objects.ts";
import { listed, merged, type Provider, type Providers, type Row } from "../provider.ts";
import type { Snapshot } from "../snapshot.ts";
import { accessible, named, tableNamed, yesOrNo } from "./standard.ts";

const TYPES = { primary: "PRIMARY KEY", unique: "UNIQUE", foreign: "FOREIGN KEY", check: "CHECK", notNull: "CHECK" };

/** Unlike in Postgres, the right to read a table is enough to see its keys: that is all that a BI tool's login has. */
function perConstraint(rows: (constraint: TableConstraint, snapshot: Snapshot) => readonly Row[]): Provider {
  return listed((snapshot) =>
    accessible(snapshot, "table")
      .flatMap(({ constraints }) => constraints)
      .flatMap((constraint) => {
        const name = named("constraint", constraint.table.schema.name, constraint.name, snapshot);
        return rows(constraint, snapshot).map((row) => merged(name, row));
      }),
  );
}

function keyColumns(constraint: TableConstraint, snapshot: Snapshot): Row[] {
  const { columns, table, index } = constraint;
  const referred = constraint.kind === "foreign" ? constraint.references.columns : undefined;
  return (index ? columns : []).map((column, at) => ({
    column_name: column,
    ordinal_position: at + 1,
    position_in_unique_constraint:
      referred && (index?.indexed.parts.findIndex((part) => part.column === referred[at]) ?? 0) + 1,
    ...tableNamed(table, snapshot),
  }));
}

function reference(constraint: TableConstraint, snapshot: Snapshot): Row[] {
  const { kind, index } = constraint;
  if (kind !== "foreign" || index === undefined) return [];
  const { matchFull, onUpdate = "NO ACTION", onDelete = "NO ACTION" } = constraint;
  const rules = { match_option: matchFull ? "FULL" : "NONE", update_rule: onUpdate, delete_rule: onDelete };
  return [{ ...named("unique_constraint", index.schema.name, index.name, snapshot), ...rules }];
}

export const STANDARD_CONSTRAINTS: Providers = {
  table_constraints: perConstraint((constraint, snapshot) => [
    {
      constraint_type: TYPES[constraint.kind],
      is_deferrable: yesOrNo(constraint.kind === "foreign" && constraint.deferrable !== undefined),
      initially_deferred: yesOrNo(constraint.kind === "foreign" && constraint.deferrable === "deferred"),
      enforced: yesOrNo(!(constraint.kind === "foreign" && constraint.notEnforced)),
      nulls_distinct: constraint.kind === "unique" ? yesOrNo(!constraint.nullsNotDistinct) : null,
      ...tableNamed(constraint.table, snapshot),
    },
  ]),
  key_column_usage: perConstraint(keyColumns),
  referential_constraints: perConstraint(reference),
  constraint_column_usage: perConstraint((constraint, snapshot) =>
    (constraint.kind === "foreign" ? constraint.references : constraint).columns.map((column) => ({
      column_name: column,
      ...tableNamed(constraint.target ?? constraint.table, snapshot),
    })),
  ),
  constraint_table_usage: perConstraint(({ table, target = table, index }, snapshot) =>
    index ? [tableNamed(target, snapshot)] : [],
  ),
  check_constraints: perConstraint((constraint) => {
    if (constraint.kind === "check") return [{ check_clause: constraint.condition.sql }];
    const { kind, columns } = constraint;
    return kind === "notNull" ? [{ check_clause: `${quoteIdentifier(columns[0])} IS NOT NULL` }] : [];
  }),
};
