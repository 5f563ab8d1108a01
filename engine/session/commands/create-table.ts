import type { CreateStmt, CreateTableAsStmt, IntoClause, OnCommitAction, SelectStmt } from "libpg-query";
import { notSupported, SqlError, SqlState } from "../../errors.ts";
import { namesOf, required } from "../../sql/ast.ts";
import { bindQuery } from "../../sql/index.ts";
import type { Field } from "../../types/type.ts";
import { type Command, checkWritable, type StatementContext, utility } from "../command.ts";
import { withRelation } from "../temp/schema.ts";
import { type TableDefinition, TempTable } from "../temp/table.ts";
import { insertRows } from "./insert.ts";
import { bindSource } from "./prepare.ts";
import type { RunnableQuery } from "./query.ts";
import { defineTable } from "./table-definition.ts";
import { checkColumns, claimName, newTableName, renamed } from "./targets.ts";

function onCommitOf(action: OnCommitAction | undefined): TableDefinition["onCommit"] {
  if (action === "ONCOMMIT_DROP") return "drop";
  return action === "ONCOMMIT_DELETE_ROWS" ? "delete" : "preserve";
}

/** Takes each clause by the name of its feature. */
function refuseClauses(clauses: Readonly<Record<string, unknown>>): void {
  for (const [feature, clause] of Object.entries(clauses)) if (clause) throw notSupported(feature);
}

function addTable(definition: TableDefinition, { transactions }: StatementContext): TempTable {
  const table = new TempTable(definition);
  transactions.temp = withRelation(transactions.temp, table);
  return table;
}

export function createTable(statement: CreateStmt, context: StatementContext): Command {
  return utility("CREATE TABLE", async () => {
    checkWritable("CREATE TABLE", context);
    const name = newTableName(required(statement.relation), "CREATE TABLE", context);
    refuseClauses({
      "table partitioning": statement.partspec ?? statement.partbound,
      "table inheritance": statement.inhRelations,
      "CREATE TABLE ... OF": statement.ofTypename,
      "a storage option": statement.options ?? statement.accessMethod ?? statement.tablespacename,
    });
    if (!claimName(name, statement.if_not_exists, context)) return;
    const definition = await defineTable(name, statement.tableElts ?? [], { ...context, parameterTypes: undefined });
    addTable({ ...definition, onCommit: onCommitOf(statement.oncommit) }, context);
  });
}

function definitionInto({ rel, colNames, onCommit }: IntoClause, fields: readonly Field[]): TableDefinition {
  const columns = renamed(fields, namesOf(colNames), "too many column names were specified");
  checkColumns(columns);
  const record = columns.find(({ type }) => type.name === "record");
  if (record) throw new SqlError(SqlState.invalidTableDefinition, `column "${record.name}" has pseudo-type record`);
  const name = required(rel?.relname);
  return { name, columns, defaults: [], notNull: [], keys: [], checks: [], onCommit: onCommitOf(onCommit) };
}

function tableFromQuery(
  tag: string,
  { into = {}, if_not_exists }: CreateTableAsStmt,
  query: RunnableQuery,
  context: StatementContext,
): Command {
  return {
    parameterTypes: query.parameterTypes,
    async run(execution) {
      checkWritable(tag, context);
      refuseClauses({ "a storage option": into.options ?? into.accessMethod ?? into.tableSpaceName });
      if (!claimName(newTableName(required(into.rel), tag, context), if_not_exists, context)) return { tag };
      const table = addTable(definitionInto(into, query.fields), context);
      return { tag: into.skipData ? tag : `SELECT ${await insertRows(table, query, execution, context)}` };
    },
  };
}

export async function createTableAs(statement: CreateTableAsStmt, context: StatementContext): Promise<Command> {
  if (statement.objtype === "OBJECT_MATVIEW") throw notSupported("CREATE MATERIALIZED VIEW");
  const query = await bindSource(statement.query, context);
  if (query === undefined) throw new SqlError(SqlState.wrongObjectType, "prepared statement is not a SELECT");
  return tableFromQuery("CREATE TABLE AS", statement, query, context);
}

/** In a set operation, INTO stands in the first SELECT. */
export function intoClauseOf(select: SelectStmt): IntoClause | undefined {
  let first = select;
  while (first.larg) first = first.larg;
  return first.intoClause;
}

/** Undefined for a SELECT without INTO. */
export function selectInto(select: SelectStmt, context: StatementContext): Promise<Command> | undefined {
  const into = intoClauseOf(select);
  return into && bindQuery(select, context).then((query) => tableFromQuery("SELECT INTO", { into }, query, context));
}
