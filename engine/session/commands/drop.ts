import type { DropStmt, Node, TruncateStmt } from "libpg-query";
import type { Relation } from "../../catalog/relation.ts";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { quoteIdentifier } from "../../functions/string/quote.ts";
import { itemsOf, listOf, namesOf, required } from "../../sql/ast.ts";
import { bindRelation, findRelation } from "../../sql/index.ts";
import { type Command, checkWritable, type StatementContext, utility } from "../command.ts";
import { type Dependent, dependentsOf, type TempRelation, withoutRelations, withRelation } from "../temp/schema.ts";
import { TempTable } from "../temp/table.ts";
import { changeable, changeableTable, notA } from "./targets.ts";

function describe({ kind, name }: Relation): string {
  return `${kind} ${quoteIdentifier(name)}`;
}

/** Undefined, with a notice, if it is missing and the statement says IF EXISTS. */
async function findDropped(
  object: Node,
  kind: Relation["kind"],
  { missing_ok }: DropStmt,
  context: StatementContext,
): Promise<TempRelation | undefined> {
  const [name, schema] = namesOf(itemsOf(object)).reverse();
  const relation = await findRelation({ schemaname: schema, relname: name }, context);
  if (relation === undefined) {
    const message = `${kind} "${name}" does not exist`;
    if (!missing_ok) throw new SqlError(SqlState.undefinedTable, message);
    context.notify("NOTICE", { code: SqlState.successfulCompletion, message: `${message}, skipping` });
    return undefined;
  }
  if (relation.kind === kind) return changeable(relation, "DROP", context);
  throw notA(kind, relation, `Use DROP ${relation.kind.toUpperCase()} to remove a ${relation.kind}.`);
}

function stillNeeded(dropped: readonly TempRelation[], dependents: readonly Dependent[]): SqlError {
  const [what, pronoun] = dropped.length === 1 ? [describe(dropped[0]), "it"] : ["desired object(s)", "them"];
  const message = `cannot drop ${what} because other objects depend on ${pronoun}`;
  return new SqlError(SqlState.dependentObjectsStillExist, message, {
    detail: dependents.map(({ view, on }) => `${describe(view)} depends on ${describe(on)}`).join("\n"),
    hint: "Use DROP ... CASCADE to drop the dependent objects too.",
  });
}

function reportCascade(dependents: readonly Dependent[], { notify }: StatementContext): void {
  const code = SqlState.successfulCompletion;
  const lines = dependents.map(({ view }) => `drop cascades to ${describe(view)}`);
  if (lines.length === 1) notify("NOTICE", { code, message: lines[0] });
  else notify("NOTICE", { code, message: `drop cascades to ${lines.length} other objects`, detail: lines.join("\n") });
}

export function drop(statement: DropStmt, context: StatementContext): Command {
  const kind = required(statement.removeType).replace("OBJECT_", "").replaceAll("_", " ").toLowerCase();
  const tag = `DROP ${kind.toUpperCase()}`;
  if (kind !== "table" && kind !== "view") throw notSupported(tag);
  return utility(tag, async () => {
    checkWritable(tag, context);
    const dropped: TempRelation[] = [];
    for (const object of statement.objects ?? []) {
      const relation = await findDropped(object, kind, statement, context);
      if (relation !== undefined) dropped.push(relation);
    }
    const { transactions } = context;
    const dependents = dependentsOf(transactions.temp, dropped);
    if (dependents.length > 0) {
      if (statement.behavior !== "DROP_CASCADE") throw stillNeeded(dropped, dependents);
      reportCascade(dependents, context);
    }
    transactions.temp = withoutRelations(transactions.temp, dropped);
  });
}

export function truncate({ relations }: TruncateStmt, context: StatementContext): Command {
  return utility("TRUNCATE TABLE", async () => {
    checkWritable("TRUNCATE TABLE", context);
    for (const name of listOf(relations, "RangeVar")) {
      const relation = await bindRelation({ ...name, location: undefined }, context);
      const { definition } = changeableTable(relation, "TRUNCATE", context);
      context.transactions.temp = withRelation(context.transactions.temp, new TempTable(definition));
    }
  });
}
