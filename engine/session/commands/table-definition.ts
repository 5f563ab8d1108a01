// Reads the columns and constraints of CREATE TABLE.

import type { ColumnDef, Constraint, Node } from "libpg-query";
import { generatedName } from "../../catalog/names.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { referencedColumns } from "../../plan/walk.ts";
import { listOf, namesOf, required } from "../../sql/ast.ts";
import { deparse } from "../../sql/deparse.ts";
import { errorAt, notSupportedAt, positioned } from "../../sql/error.ts";
import { bindExpression, bindType } from "../../sql/index.ts";
import { isOrdered, typeName } from "../../types/registry.ts";
import type { Field } from "../../types/type.ts";
import type { StatementContext } from "../command.ts";
import type { TableDefinition, UniqueKey } from "../temp/table.ts";
import { bindCheck } from "./insert.ts";
import { checkColumns } from "./targets.ts";

const UNSUPPORTED_CONSTRAINTS: Partial<Record<NonNullable<Constraint["contype"]>, string>> = {
  CONSTR_IDENTITY: "an identity column",
  CONSTR_GENERATED: "a generated column",
  CONSTR_EXCLUSION: "an exclusion constraint",
  CONSTR_ATTR_DEFERRABLE: "a deferrable constraint",
  CONSTR_ATTR_DEFERRED: "a deferrable constraint",
  CONSTR_ATTR_NOT_ENFORCED: "a constraint that is not enforced",
};

/** Those that sort by code point, as all text does here. */
const COLLATIONS = ["default", "C", "POSIX", "ucs_basic", "pg_c_utf8"];

async function fieldOf({ colname, typeName, collClause }: ColumnDef, context: StatementContext): Promise<Field> {
  const spelled = namesOf(typeName?.names).join(".");
  if (/^((small|big)?serial|serial[248])$/.test(spelled)) throw notSupported(`type ${spelled}`);
  const collation = namesOf(collClause?.collname).at(-1) ?? "default";
  if (!COLLATIONS.includes(collation)) throw notSupported(`collation "${collation}"`);
  return { name: required(colname), type: await bindType(required(typeName), context) };
}

/** A column's own constraints, spelled as the table's. */
function constraintsOf(element: Node): Constraint[] {
  if ("Constraint" in element) return [element.Constraint];
  if (!("ColumnDef" in element)) throw notSupported("CREATE TABLE ... LIKE");
  const keys = [{ String: { sval: element.ColumnDef.colname } }];
  return listOf(element.ColumnDef.constraints, "Constraint").map((constraint) => ({ ...constraint, keys }));
}

export function checkSupported({ contype, deferrable, without_overlaps, is_enforced, location }: Constraint): void {
  const feature = UNSUPPORTED_CONSTRAINTS[required(contype)];
  if (feature !== undefined) throw notSupportedAt(location, feature);
  if (deferrable) throw notSupportedAt(location, "a deferrable constraint");
  if (without_overlaps) throw notSupportedAt(location, "WITHOUT OVERLAPS");
  if (contype === "CONSTR_CHECK" && !is_enforced) throw notSupportedAt(location, "a constraint that is not enforced");
}

export function checkKeyColumns(columns: readonly Field[], { contype, location }: Constraint): void {
  for (const [index, column] of columns.entries()) {
    if (columns.indexOf(column) < index) {
      const kind = contype === "CONSTR_PRIMARY" ? "primary key" : "unique";
      throw errorAt(location, SqlState.duplicateColumn, `column "${column.name}" appears twice in ${kind} constraint`);
    }
    if (isOrdered(column.type)) continue;
    const message = `data type ${typeName(column.type)} has no default operator class for access method "btree"`;
    throw new SqlError(SqlState.undefinedObject, message);
  }
}

class Constraints {
  private readonly table: Pick<TableDefinition, "name" | "columns">;
  private readonly all: readonly Constraint[];
  private readonly names: Set<string | undefined>;

  constructor(table: Pick<TableDefinition, "name" | "columns">, all: readonly Constraint[]) {
    this.table = table;
    this.all = all;
    this.names = new Set(all.map(({ conname }) => conname));
  }

  defaults(): (Node | undefined)[] {
    const defaults: (Node | undefined)[] = this.table.columns.map(() => undefined);
    for (const constraint of this.ofType("CONSTR_DEFAULT")) {
      const [position] = this.positions(constraint);
      if (defaults[position]) throw this.columnConflict("multiple default values specified", constraint);
      defaults[position] = constraint.raw_expr;
    }
    return defaults;
  }

  notNull(): number[] {
    const positions = this.ofType("CONSTR_NOTNULL", "CONSTR_PRIMARY").flatMap((each) => this.positions(each));
    const conflict = this.ofType("CONSTR_NULL").find((each) => positions.includes(this.positions(each)[0]));
    if (conflict) throw this.columnConflict("conflicting NULL/NOT NULL declarations", conflict);
    return [...new Set(positions)].sort((a, b) => a - b);
  }

  /** The primary key comes first. */
  keys(): UniqueKey[] {
    const primary = this.ofType("CONSTR_PRIMARY");
    if (primary.length > 1) {
      const message = `multiple primary keys for table "${this.table.name}" are not allowed`;
      throw errorAt(primary[1].location, SqlState.invalidTableDefinition, message);
    }
    return [...primary, ...this.ofType("CONSTR_UNIQUE")].map((constraint) => this.key(constraint));
  }

  /** In the order of their names, which is how Postgres tests them. */
  async checks(context: StatementContext): Promise<TableDefinition["checks"]> {
    const checks = [];
    for (const { conname, raw_expr } of this.ofType("CONSTR_CHECK")) {
      const condition = required(raw_expr);
      const { expr, inputs } = await bindCheck(condition, this.table, context);
      const used = [...referencedColumns(expr)].map((id) => required(inputs.find((input) => input.id === id)).name);
      const name = conname ?? this.freshName(used.length === 1 ? used : [], "check");
      const [plain, prettyCondition] = [false, true].map((pretty) =>
        deparse(expr, inputs, context.environment, pretty),
      );
      const shown = { kind: "check", name, columns: used, condition: plain, prettyCondition } as const;
      checks.push({ name, condition, shown });
    }
    return checks.sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  private key(constraint: Constraint): UniqueKey {
    const { contype, conname, keys, nulls_not_distinct } = constraint;
    const primary = contype === "CONSTR_PRIMARY";
    const positions = this.positions(constraint);
    checkKeyColumns(
      positions.map((position) => this.table.columns[position]),
      constraint,
    );
    const name = conname ?? (primary ? this.freshName([], "pkey") : this.freshName(namesOf(keys), "key"));
    return { name, positions, primary, nullsDistinct: !nulls_not_distinct };
  }

  private ofType(...types: Constraint["contype"][]): Constraint[] {
    return this.all.filter(({ contype }) => types.includes(contype));
  }

  private positions({ keys, location }: Constraint): number[] {
    return namesOf(keys).map((name) => {
      const position = this.table.columns.findIndex((column) => column.name === name);
      if (position >= 0) return position;
      throw errorAt(location, SqlState.undefinedColumn, `column "${name}" named in key does not exist`);
    });
  }

  private columnConflict(what: string, { keys, location }: Constraint): SqlError {
    const message = `${what} for column "${namesOf(keys)[0]}" of table "${this.table.name}"`;
    return errorAt(location, SqlState.syntaxError, message);
  }

  private freshName(columns: readonly string[], label: string): string {
    const name = generatedName(this.table.name, columns, label, this.names);
    this.names.add(name);
    return name;
  }
}

export async function defineTable(
  name: string,
  elements: readonly Node[],
  context: StatementContext,
): Promise<Omit<TableDefinition, "onCommit">> {
  const all = elements.flatMap(constraintsOf);
  const columns: Field[] = [];
  for (const element of elements) if ("ColumnDef" in element) columns.push(await fieldOf(element.ColumnDef, context));
  checkColumns(columns);
  const constraints = new Constraints({ name, columns }, all);
  let parts: Pick<TableDefinition, "defaults" | "notNull" | "keys">;
  try {
    all.forEach(checkSupported);
    const foreignKey = all.find(({ contype }) => contype === "CONSTR_FOREIGN");
    if (foreignKey) throw notSupportedAt(foreignKey.location, "a foreign key");
    parts = { keys: constraints.keys(), notNull: constraints.notNull(), defaults: constraints.defaults() };
  } catch (error) {
    throw positioned(error, context.text);
  }
  const defaultTexts: (string | undefined)[] = [];
  for (const [position, node] of parts.defaults.entries()) {
    if (node === undefined) continue;
    const { expr } = await bindExpression(
      node,
      { clause: "DEFAULT expressions", storedIn: columns[position] },
      context,
    );
    if (expr.kind !== "constant" || expr.value !== null)
      defaultTexts[position] = deparse(expr, [], context.environment);
  }
  return { name, columns, ...parts, defaultTexts, checks: await constraints.checks(context) };
}
