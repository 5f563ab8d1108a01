import type { SelectStmt, ViewStmt } from "libpg-query";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { namesOf, nodeAs, required } from "../../sql/ast.ts";
import { bindQuery, findRelation } from "../../sql/index.ts";
import { freeRelations } from "../../sql/relations.ts";
import { modifierOf, spellType } from "../../types/registry.ts";
import { type Field, sameType } from "../../types/type.ts";
import { type Command, checkWritable, type StatementContext, utility } from "../command.ts";
import { dependentsOf, type TempRelation, type TempSchema, type TempView, withRelation } from "../temp/schema.ts";
import { TEMP_SCHEMA } from "../temp/table.ts";
import { intoClauseOf } from "./create-table.ts";
import { checkColumns, claimName, isTemporary, newName, notA, renamed } from "./targets.ts";

/** Names each relation's schema, so that the view means the same under any search path, and beside later tables. */
async function qualified(
  select: SelectStmt,
  context: StatementContext,
): Promise<Pick<TempView, "query" | "dependencies">> {
  const query = structuredClone(select);
  const dependencies: string[] = [];
  for (const name of freeRelations(query)) {
    const relation = await findRelation(name, context);
    name.schemaname = relation?.schema;
    if (relation?.schema === TEMP_SCHEMA) dependencies.push(relation.name);
  }
  return { query, dependencies };
}

function columnChange(old: Field, now: Field | undefined): string | undefined {
  if (now === undefined) return "cannot drop columns from view";
  if (now.name !== old.name) return `cannot change name of view column "${old.name}" to "${now.name}"`;
  if (sameType(now.type, old.type) && modifierOf(now.type) === modifierOf(old.type)) return undefined;
  return `cannot change data type of view column "${old.name}" from ${spellType(old.type)} to ${spellType(now.type)}`;
}

function checkReplaceable(old: TempRelation, view: TempView, schema: TempSchema): void {
  if (old.kind !== "view") throw notA("view", old);
  for (const [index, column] of old.columns.entries()) {
    const change = columnChange(column, view.columns[index]);
    if (change !== undefined) throw new SqlError(SqlState.invalidTableDefinition, change);
  }
  const readers = [old, ...dependentsOf(schema, [old]).map((dependent) => dependent.view)];
  if (readers.some(({ name }) => view.dependencies.includes(name))) {
    const message = `infinite recursion detected in rules for relation "${view.name}"`;
    throw new SqlError(SqlState.invalidObjectDefinition, message);
  }
}

async function defineView(statement: ViewStmt, context: StatementContext): Promise<TempView> {
  const select = required(nodeAs(statement.query, "SelectStmt"));
  if (statement.options) throw notSupported("a view option");
  if (statement.withCheckOption !== "NO_CHECK_OPTION") throw notSupported("WITH CHECK OPTION");
  if (intoClauseOf(select)) throw new SqlError(SqlState.featureNotSupported, "views must not contain SELECT INTO");
  const { fields } = await bindQuery(select, { ...context, parameterTypes: undefined });
  const columns = renamed(fields, namesOf(statement.aliases), "CREATE VIEW specifies more column names than columns");
  checkColumns(columns);
  const body = await qualified(select, context);
  let target = required(statement.view);
  if (!isTemporary(target) && body.dependencies.length > 0) {
    const message = `view "${target.relname}" will be a temporary view`;
    context.notify("NOTICE", { code: SqlState.successfulCompletion, message });
    target = { ...target, relpersistence: "t" };
  }
  const { timeZone } = context.environment;
  return { kind: "view", schema: TEMP_SCHEMA, name: newName(target, "view"), columns, timeZone, ...body };
}

export function createView(statement: ViewStmt, context: StatementContext): Command {
  return utility("CREATE VIEW", async () => {
    checkWritable("CREATE VIEW", context);
    const view = await defineView(statement, context);
    const { transactions } = context;
    const old = transactions.temp.get(view.name);
    if (old !== undefined && statement.replace) checkReplaceable(old, view, transactions.temp);
    else claimName(view.name, false, context);
    transactions.temp = withRelation(transactions.temp, view);
  });
}
