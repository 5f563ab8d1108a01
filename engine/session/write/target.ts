// Binds the rules of a table that is written to, once for each version of its definition.
import { type DeclaredTable, identitySequence } from "../../catalog/declarations/declarations.ts";
import { nextValueExpression } from "../../catalog/declarations/expression.ts";
import {
  type ColumnNote,
  type Expression,
  type IndexDescription,
  type RelationName,
  TEMP_SCHEMA,
} from "../../catalog/description.ts";
import { indexesOf, isKey, spellPart } from "../../catalog/indexes.ts";
import { kindOf, type Relation } from "../../catalog/relation.ts";
import { type CatalogNeed, suppliedNeeds } from "../../catalog/system/shipment.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { nextValueOf } from "../../functions/general/sequences.ts";
import { castTo, reference } from "../../plan/build.ts";
import type { Column, Expr } from "../../plan/expr.ts";
import { required } from "../../sql/ast.ts";
import type { ExpressionOptions } from "../../sql/index.ts";
import type { TargetTable, UniqueKey } from "../../sql/write/target.ts";
import type { TableLayout } from "../../storage/tables/layout.ts";
import type { StatementContext } from "../command.ts";
import { checkAllowed, checkLasting } from "../declare/access.ts";
import { openSequences } from "../sequences.ts";
import { bindStored } from "../tables/expressions.ts";
import { declarationsOf, type Own, ownTable } from "../tables/own.ts";

interface Known {
  readonly target: TargetTable;
  readonly columns: TableLayout["columns"];
  readonly needs: readonly CatalogNeed[];
}

/** Only for a table whose rules can name another relation: the declarations that they were bound among. */
const known = new WeakMap<DeclaredTable, Known & { readonly among?: object }>();

function inputsOf({ columns }: TableLayout): Column[] {
  return columns.map(({ name, type }, id) => ({ id, name, type }));
}

function sequenceFor(note: ColumnNote | undefined, own: Own, context: StatementContext): RelationName | undefined {
  const { declaration } = own;
  if (note?.identity) return identitySequence(declarationsOf(declaration.schema, context), declaration, note.name);
  const [sequence] = note?.default?.sequences ?? [];
  return sequence && note?.default?.sql === nextValueExpression(sequence).sql ? sequence : undefined;
}

async function bindKey(
  index: IndexDescription,
  table: { readonly name: string; readonly columns: readonly Column[] },
  context: StatementContext,
): Promise<Omit<UniqueKey, "isConstraint">> {
  const { name, parts, predicate, nullsNotDistinct } = index;
  const bound = parts.map(({ column, expression }) =>
    expression
      ? bindStored(expression, { clause: "index expressions", table }, context)
      : reference(required(table.columns.find((input) => input.name === column))),
  );
  return {
    name,
    parts: await Promise.all(bound),
    predicate: predicate && (await bindStored(predicate, { clause: "index predicates", table }, context)),
    labels: parts.map((part) => spellPart(part, true)),
    nullsDistinct: !nullsNotDistinct,
  };
}

async function bindRules(own: Own, context: StatementContext): Promise<TargetTable> {
  const { schema, name, columnNotes = [], constraints = [] } = own.declaration;
  const inputs = inputsOf(own.layout);
  const table = { name, columns: inputs };
  const notes = inputs.map((column) => columnNotes.find((note) => note.name === column.name));
  const sequences = notes.map((note) => sequenceFor(note, own, context));
  const bind = (stored: Expression | undefined, options: ExpressionOptions): Promise<Expr> | undefined =>
    stored && bindStored(stored, options, context);
  const defaults = inputs.map((storedIn, at) => {
    const sequence = sequences[at];
    if (sequence)
      return storedIn.type.name === "int8" ? nextValueOf(sequence) : castTo(nextValueOf(sequence), storedIn.type);
    return notes[at]?.generated ? undefined : bind(notes[at]?.default, { clause: "DEFAULT expressions", storedIn });
  });
  const generated = inputs.map(
    (storedIn, at) =>
      notes[at]?.generated && bind(notes[at].default, { clause: "column generation expressions", storedIn, table }),
  );
  const checks = constraints
    .filter((constraint) => constraint.kind === "check")
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .map(async (check) => ({
      name: check.name,
      expr: await bindStored(check.condition, { clause: "check constraints", table }, context),
    }));
  const keys = indexesOf(own.declaration)
    .filter(({ unique }) => unique)
    .map(async (index) => ({
      ...(await bindKey(index, table, context)),
      isConstraint: constraints.some((constraint) => isKey(constraint) && constraint.name === index.name),
    }));
  const bound = await Promise.all([
    Promise.all(defaults),
    Promise.all(generated),
    Promise.all(checks),
    Promise.all(keys),
  ]);
  return {
    schema,
    name,
    id: own.layout.id,
    inputs,
    sequences,
    identity: notes.map((note) => note?.identity),
    notNull: [...inputs.keys()].filter((at) => notes[at]?.notNull),
    timestamp: own.layout.columns.findIndex(({ id }) => id === own.layout.timestamp),
    defaults: bound[0],
    generated: bound[1],
    checks: bound[2],
    keys: bound[3],
  };
}

export async function targetOf(own: Own, context: StatementContext): Promise<TargetTable> {
  const { declaration, layout } = own;
  const among = declarationsOf(declaration.schema, context);
  if (declaration.schema !== TEMP_SCHEMA) await openSequences(context);
  const kept = known.get(declaration);
  if (kept?.columns === layout.columns && (kept.among ?? among) === among) {
    await context.catalog.supply?.(kept.needs);
    return kept.target;
  }
  const target = await bindRules(own, context);
  const shipment = context.environment.catalog;
  const needs = shipment?.listing ? suppliedNeeds(shipment) : [];
  const namesOthers = needs.length > 0 || target.identity.some(Boolean);
  known.set(declaration, { target, columns: layout.columns, needs, among: namesOthers ? among : undefined });
  return target;
}

/** Each of `privileges` is named after a command, such as INSERT. */
export function checkChangeable(
  relation: Relation,
  command: string,
  privileges: readonly string[],
  context: StatementContext,
): void {
  if (relation.schema === TEMP_SCHEMA) return;
  checkLasting(command, context);
  for (const privilege of privileges) checkAllowed(privilege, [[relation, undefined]], context);
}

/** A reader, or a read-only server, hears first why it could never run the command. */
export function changeableTable(relation: Relation, command: string, context: StatementContext): Own {
  const own = ownTable(relation, context);
  if (own !== undefined) return own;
  checkChangeable(relation, command, [command === "MERGE" ? "UPDATE" : command], context);
  const { remote } = context.transactions;
  if (remote && relation.kind === "table" && relation.remote?.definition) return remote.target(relation, command);
  const kind = kindOf(relation);
  if (kind === "sequence") throw new SqlError(SqlState.wrongObjectType, `cannot change sequence "${relation.name}"`);
  if (kind === "view") throw notSupported(`${command} on a view`);
  throw new SqlError(SqlState.featureNotSupported, `${command} on a table that is read from files is not supported`, {
    hint: "CREATE TABLE ... AS makes a copy that can be changed.",
  });
}
